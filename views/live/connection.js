const RETRY_MS = 250

/**
 * Calls `hear` with each state that the server sends, and with `'down'` while it cannot be reached. Each tab has its own
 * connection, so one that is paused at a breakpoint holds up no other.
 */
export function listen(base, hear) {
  let failures = 0
  const openLater = () => {
    // Each failure is a line in the console, so a server that stays down is asked less often.
    setTimeout(open, failures > 40 ? 8 * RETRY_MS : RETRY_MS)
  }
  const open = () => {
    const source = new EventSource(`${base}_live/events`)
    source.onmessage = ({ data }) => {
      failures = 0
      hear(JSON.parse(data))
    }
    // The server has made room for another tab. Each state is complete, so a hidden tab loses nothing by waiting.
    source.addEventListener('full', () => {
      source.close()
      if (document.hidden) document.addEventListener('visibilitychange', open, { once: true })
      else openLater()
    })
    // The browser's own retries give up on a proxy's error page.
    source.onerror = () => {
      source.close()
      // Leaving the page ends the connection too.
      if (++failures > 1) hear('down')
      openLater()
    }
  }
  open()
}
