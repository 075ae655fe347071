// What the client shows on top of the page: errors, warnings and the server's status.

const STYLES = `
  :host { all: initial }
  dialog, article { box-sizing: border-box; width: min(880px, 94vw); margin-top: 8vh; padding: 24px 28px; border: 0;
    border-top: 4px solid #ff6b6b; border-radius: 10px; background: #1b1d24; color: #e8e9ee; font: 15px/1.5 system-ui, sans-serif }
  dialog::backdrop, article::backdrop { background: #000a }
  header { display: flex; justify-content: space-between; align-items: center; color: #a9adbb }
  button { padding: 4px 12px; border: 1px solid #4a4e5c; border-radius: 6px; background: none; color: inherit; font: inherit; cursor: pointer }
  h2 { margin: 16px 0 12px; color: #ff8f8f; font-size: 18px; white-space: pre-wrap }
  pre { overflow: auto; margin: 0; padding: 14px 16px; border-radius: 6px; background: #101116; font: 13px/1.6 ui-monospace, monospace }
  p { margin: 12px 0 0; white-space: pre-wrap }
  aside { position: fixed; right: 16px; bottom: 16px; z-index: 2147483647; box-sizing: border-box; overflow: auto;
    width: min(560px, 100vw - 32px); max-height: 45vh; padding: 14px 18px; border-top: 4px solid #ffc857; border-radius: 10px;
    background: #1b1d24; color: #e8e9ee; font: 13px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; box-shadow: 0 4px 24px #0006 }
  aside h2 { margin: 12px 0 0; color: #ffd98a; font-size: 14px }
  aside p { margin-top: 4px }
  section + section { margin-top: 20px; border-top: 1px solid #343845 }
  mark { display: inline-block; min-width: 100%; background: #ff6b6b26; color: #fff }
  ol { margin: 12px 0 0; padding: 0; list-style: none; color: #a9adbb; font: 13px/1.6 ui-monospace, monospace; overflow-wrap: anywhere }
  output { position: fixed; inset: auto auto 12px 12px; margin: 0; border: 0; z-index: 2147483647; padding: 5px 12px; border-radius: 14px;
    background: #1b1d24dd; color: #e8e9ee; font: 12px/1.5 system-ui, sans-serif; pointer-events: none }`

export class Overlay {
  /** What each of the elements shows, by its tag. */
  #shown = new Map()
  #warned = new Set()

  showErrors(title, errors) {
    const dialog = this.#show('assets-error', errors, () => {
      const close = element('button', 'Close')
      const heading = errors.length > 1 ? `${title}: ${errors.length} errors` : title
      const box = element('dialog', element('header', heading, close), ...errors.map(errorSection))
      box.ariaLabel = title
      close.onclick = () => box.close()
      return box
    })
    dialog?.showModal()
  }

  /** The page works for now, so this does not cover it. */
  showWarnings(warnings) {
    for (const { message, hint } of warnings) if (!this.#warned.has(message)) console.warn(`${message}\n${hint}`)
    this.#warned = new Set(warnings.map(({ message }) => message))
    this.#show('assets-warning', warnings, () => {
      const close = element('button', 'Close')
      const sections = warnings.map(({ message, hint }) =>
        element('section', element('h2', message), element('p', hint)),
      )
      const aside = element('aside', element('header', 'This will not work in production', close), ...sections)
      aside.role = 'status'
      close.onclick = () => aside.getRootNode().host.remove()
      return aside
    })
  }

  /** A popover covers the page without taking the focus, which a slow restart must not cost. `undefined` removes it. */
  showStopped(problem) {
    const box = this.#show('assets-stopped', problem ? [problem] : [], () => {
      const close = element('button', 'Close')
      close.onclick = () => close.getRootNode().host.remove()
      const article = element('article', element('header', 'This page is out of date', close), errorSection(problem))
      return Object.assign(article, { popover: 'manual', role: 'alert' })
    })
    box?.showPopover?.()
  }

  /** An empty text removes it. */
  showStatus(text) {
    const output = this.#show('assets-status', text, () =>
      Object.assign(element('output', text), { popover: 'manual' }),
    )
    // A popover lies above an open dialog's backdrop.
    output?.showPopover?.()
  }

  /** Returns the content if it is new. A shadow root keeps the page's styles out. */
  #show(tag, data, render) {
    const json = JSON.stringify(data)
    const old = this.#shown.get(tag)
    if (old?.json === json) return undefined
    // Closing gives the focus back to the element that had it.
    old?.host.shadowRoot?.querySelector('dialog')?.close()
    old?.host.remove()
    const host = element(tag)
    this.#shown.set(tag, { json, host })
    if (data.length === 0) return undefined
    const shadow = host.attachShadow({ mode: 'open' })
    // A constructed sheet needs no nonce.
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(STYLES)
    shadow.adoptedStyleSheets = [sheet]
    document.documentElement.append(host)
    return shadow.appendChild(render())
  }
}

function errorSection({ message, frame, hint, stack = [] }) {
  const rows = frame?.split('\n').flatMap((row) => [row.startsWith('> ') ? element('mark', row) : row, '\n'])
  return element(
    'section',
    element('h2', message),
    rows && element('pre', ...rows),
    hint && element('p', hint),
    stack.length > 0 && element('ol', ...stack.map((call) => element('li', `at ${call}`))),
  )
}

function element(tag, ...children) {
  const node = document.createElement(tag)
  node.append(...children.filter(Boolean))
  return node
}
