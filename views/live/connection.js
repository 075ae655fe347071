const RETRY_MS = 250

/**
 * Calls `hear` with each state that the server sends, and with `'down'` while it cannot be reached. HTTP/1.1 allows six
 * connections to a host. So one tab holds the connection, and tells the others.
 */
export function listen(base, hear) {
  if (!navigator.locks) return listenWhileVisible(base, hear)
  const channel = new BroadcastChannel(base)
  let reconnect
  channel.onmessage = ({ data }) => {
    // A tab that has just loaded may be newer than what this one last heard, so it hears the server anew.
    if (data !== 'joined') hear(data)
    else reconnect?.()
  }
  channel.postMessage('joined')
  navigator.locks.request(base, () => {
    const relay = (news) => {
      channel.postMessage(news)
      hear(news)
    }
    let close = connect(base, relay)
    reconnect = () => {
      close()
      close = connect(base, relay)
    }
    return new Promise(() => {})
  })
}

/** Locks need HTTPS or localhost. */
function listenWhileVisible(base, hear) {
  let close
  const follow = () => {
    close?.()
    close = document.hidden ? undefined : connect(base, hear)
  }
  document.addEventListener('visibilitychange', follow)
  follow()
}

function connect(base, hear) {
  let source
  let timer
  let failures = 0
  const open = () => {
    source = new EventSource(`${base}_live/events`)
    source.onmessage = ({ data }) => {
      failures = 0
      hear(JSON.parse(data))
    }
    // The browser's own retries give up on a proxy's error page.
    source.onerror = () => {
      source.close()
      // Leaving the page ends the connection too.
      if (++failures > 1) hear('down')
      // Each failure is a line in the console, so a server that stays down is asked less often.
      timer = setTimeout(open, failures > 40 ? 8 * RETRY_MS : RETRY_MS)
    }
  }
  open()
  return () => {
    clearTimeout(timer)
    source.close()
  }
}
