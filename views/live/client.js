// Runs in each page in development: shows errors and warnings, swaps stylesheets, and reloads for any other change.
;(() => {
  const { src, dataset } = document.currentScript
  const base = new URL('..', src).href
  const rendered = dataset.state && JSON.parse(dataset.state)
  const key = Symbol.for(`fastify-assets ${base}`)
  // Turbo runs this again for each body that it swaps in.
  if (window[key]) return rendered && window[key](rendered)
  window[key] = update

  // A page that was rendered during an error lacks something.
  let shown = rendered?.errors.length ? { page: '', styles: {} } : rendered
  let overlay
  let overlaid = '[]'
  let notice
  let noticed = '[]'
  if (rendered) showErrors(rendered.errors)
  if (rendered) showWarnings(rendered.warnings)
  if (!rendered || 'listens' in dataset) listen()

  function update(state) {
    showErrors(state.errors)
    showWarnings(state.warnings)
    if (state.errors.length > 0) return
    shown ??= state
    if (state.page !== shown.page) return reload(state.page)
    for (const [file, checksum] of Object.entries(state.styles)) {
      if (shown.styles[file] !== checksum) swap(base + file, checksum)
    }
    shown = state
  }

  /** A page that comes from a cache or a service worker stays as old as it is, however often it is reloaded. */
  function reload(wanted) {
    const attempt = `${location.href} ${shown.page} ${wanted}`
    try {
      if (sessionStorage.getItem(base) === attempt && Date.now() - sessionStorage.getItem(`${base} at`) < 5000) {
        shown = { ...shown, page: wanted }
        return console.warn('This page is out of date, and reloading did not renew it. Does a cache hold it?')
      }
      sessionStorage.setItem(base, attempt)
      sessionStorage.setItem(`${base} at`, Date.now())
    } catch {
      // A sandboxed frame has no storage.
    }
    location.reload()
  }

  /** The old sheet goes only once the new one applies, so nothing flashes. */
  function swap(url, checksum) {
    const links = [...document.querySelectorAll('link[rel~=stylesheet]')].filter(
      ({ href }) => href.split('?')[0] === url,
    )
    const last = links.at(-1)
    if (!last) return
    const fresh = Object.assign(last.cloneNode(), { href: `${url}?${checksum}`, nonce: last.nonce })
    fresh.onload = () => {
      for (const link of links) link.remove()
    }
    last.after(fresh)
  }

  /** HTTP/1.1 allows six connections to a host. So one tab holds the connection, and tells the others. */
  function listen() {
    if (!navigator.locks) return listenWhileVisible()
    const channel = new BroadcastChannel(base)
    let reconnect
    channel.onmessage = ({ data }) => {
      // A tab that has just loaded may be newer than what this one last heard, so it hears the server anew.
      if (data !== 'joined') update(data)
      else reconnect?.()
    }
    channel.postMessage('joined')
    navigator.locks.request(base, () => {
      const hear = (state) => {
        channel.postMessage(state)
        update(state)
      }
      let close = connect(hear)
      reconnect = () => {
        close()
        close = connect(hear)
      }
      return new Promise(() => {})
    })
  }

  /** Locks need HTTPS or localhost. */
  function listenWhileVisible() {
    let close
    const follow = () => {
      close?.()
      close = document.hidden ? undefined : connect(update)
    }
    document.addEventListener('visibilitychange', follow)
    follow()
  }

  function connect(hear) {
    let source
    let timer
    const open = () => {
      source = new EventSource(`${base}_live/events`)
      source.onmessage = ({ data }) => hear(JSON.parse(data))
      // The browser retries a lost connection, but gives up on a proxy's error page.
      source.onerror = () => {
        if (source.readyState === EventSource.CLOSED) timer = setTimeout(open, 1000)
      }
    }
    open()
    return () => {
      clearTimeout(timer)
      source.close()
    }
  }

  function showErrors(errors) {
    if (JSON.stringify(errors) === overlaid) return
    overlaid = JSON.stringify(errors)
    overlay?.remove()
    if (errors.length === 0) return
    const close = element('button', 'Close')
    const sections = errors.map(({ message, frame, hint }) =>
      element('section', element('h2', message), frame && element('pre', frame), hint && element('p', hint)),
    )
    const dialog = element('dialog', element('header', 'The assets do not build', close), ...sections)
    dialog.ariaLabel = 'Build errors'
    close.onclick = () => dialog.close()
    overlay = mount('assets-error', dialog)
    dialog.showModal()
  }

  /** The page works for now, so this does not cover it. */
  function showWarnings(warnings) {
    if (JSON.stringify(warnings) === noticed) return
    for (const { message, hint } of warnings)
      if (!noticed.includes(JSON.stringify(message))) console.warn(`${message}\n${hint}`)
    noticed = JSON.stringify(warnings)
    notice?.remove()
    if (warnings.length === 0) return
    const close = element('button', 'Close')
    const sections = warnings.map(({ message, hint }) => element('section', element('h2', message), element('p', hint)))
    const aside = element('aside', element('header', 'This will not work in production', close), ...sections)
    aside.role = 'status'
    close.onclick = () => notice.remove()
    notice = mount('assets-warning', aside)
  }

  function element(tag, ...children) {
    const node = document.createElement(tag)
    node.append(...children.filter(Boolean))
    return node
  }

  /** A shadow root keeps the page's styles out. */
  function mount(tag, content) {
    const host = element(tag)
    const shadow = host.attachShadow({ mode: 'open' })
    shadow.adoptedStyleSheets = [overlayStyles()]
    shadow.append(content)
    document.documentElement.append(host)
    return host
  }

  /** A constructed sheet needs no nonce. */
  function overlayStyles() {
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(`
      :host { all: initial }
      dialog { box-sizing: border-box; width: min(880px, 94vw); margin-top: 8vh; padding: 24px 28px; border: 0;
        border-top: 4px solid #ff6b6b; border-radius: 10px; background: #1b1d24; color: #e8e9ee; font: 15px/1.5 system-ui, sans-serif }
      dialog::backdrop { background: #000a }
      header { display: flex; justify-content: space-between; align-items: center; color: #a9adbb }
      button { padding: 4px 12px; border: 1px solid #4a4e5c; border-radius: 6px; background: none; color: inherit; font: inherit; cursor: pointer }
      h2 { margin: 16px 0 12px; color: #ff8f8f; font-size: 18px; white-space: pre-wrap }
      pre { overflow: auto; margin: 0; padding: 14px 16px; border-radius: 6px; background: #101116; font: 13px/1.6 ui-monospace, monospace }
      p { margin: 12px 0 0; white-space: pre-wrap }
      aside { position: fixed; right: 16px; bottom: 16px; z-index: 2147483647; box-sizing: border-box; overflow: auto;
        width: min(560px, 100vw - 32px); max-height: 45vh; padding: 14px 18px; border-top: 4px solid #ffc857; border-radius: 10px;
        background: #1b1d24; color: #e8e9ee; font: 13px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; box-shadow: 0 4px 24px #0006 }
      aside h2 { margin: 12px 0 0; color: #ffd98a; font-size: 14px }
      aside p { margin-top: 4px }`)
    return sheet
  }
})()
