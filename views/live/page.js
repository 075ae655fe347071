import { fetchPage, morphInto } from './morph.js'
import { Overlay } from './overlay.js'
import { LiveScripts } from './scripts.js'
import { UsedViews } from './views.js'

const DOWN = 'The server is not answering. This page reloads when it is back.'
const STOPPED = {
  message: 'The server has stopped',
  hint: `Look in the terminal where you started it. After an edit, the usual cause is an error in the server's code, such as a syntax error in a route.

If it is only slow to restart, wait. This page reloads when the server is back.`,
}
/** An ordinary restart is over sooner. */
const STOPPED_AFTER_MS = 3000
const POSTED = 'This page is out of date. It answers a form, so it is not reloaded for you.'

/** Reads what the server wrote on the client's tag. A tag that was written by hand has none of it. */
export function readTag({ dataset: { state, failure, views, listens, method = 'GET', code } }) {
  const parse = (json) => json && JSON.parse(json)
  return { state: parse(state), failure: parse(failure), views: parse(views), listens, method, code }
}

/** Keeps the open page up to date with the states that the server sends. */
export class LivePage {
  #base
  #tag
  #overlay = new Overlay()
  #usedViews = new UsedViews()
  #scripts
  /** The state that the page was rendered in, with the changes that were applied since. */
  #shown
  /** The state that the server sent last. */
  #heard
  /** The stylesheets that have changed since the document was loaded. */
  #swapped = new Set()
  /** Why the last rendering of the page failed. */
  #failure
  /** The URL at which reloading would send a form again. */
  #postedUrl
  #isDown = false
  #stoppedTimer
  #isLeaving = false
  #morphing = Promise.resolve()
  /** How many morphs are under way. Until they end, it is not known which views the page will use. */
  #morphs = 0

  constructor(base, tag) {
    this.#base = base
    this.#tag = tag
    this.#scripts = new LiveScripts(base, () => this.#giveUpUpdate())
    this.#failure = tag.failure
    this.#usedViews.add(tag.views)
    if (tag.method !== 'GET') this.#postedUrl = currentUrl()
    if (!tag.state) return
    // A page that was rendered during a build error lacks something.
    this.#shown = tag.state.errors.length > 0 ? { ...tag.state, page: '' } : tag.state
    this.#showProblems(tag.state)
    document.addEventListener('assets:missing', () => {
      if (this.#heard?.changes?.newComponents > tag.state.changes?.newComponents) this.#giveUpUpdate()
    })
  }

  /** Turbo and htmx swap in a new body, which has a tag of its own. */
  navigate(tag) {
    this.#usedViews.add(tag.views)
    if (!tag.state) return
    this.#tag = tag
    this.#failure = tag.failure
    this.#postedUrl = tag.method === 'GET' ? undefined : currentUrl()
    // The body may be an old copy from the library's history, so its state is not the server's.
    if (this.#heard) this.#shown = { ...this.#shown, views: tag.state.views }
    this.#apply(this.#heard ?? tag.state)
    // The library has also put back the links that the server wrote, or those of that copy.
    for (const file of this.#swapped) swapStylesheet(this.#base + file, this.#shown.styles[file])
  }

  /** Takes a state from the server, or `'down'`. */
  update(state) {
    if (this.#isDown !== (state === 'down')) this.#setDown(state === 'down')
    if (this.#isDown) return this.#overlay.showStatus(DOWN)
    this.#heard = state
    if (state.errors.length > 0) this.#scripts.emit('vite:error', { type: 'error', err: state.errors[0] })
    this.#apply(state)
  }

  #setDown(isDown) {
    this.#isDown = isDown
    this.#scripts.emit(isDown ? 'vite:ws:disconnect' : 'vite:ws:connect', {})
    clearTimeout(this.#stoppedTimer)
    if (isDown) this.#stoppedTimer = setTimeout(() => this.#overlay.showStopped(STOPPED), STOPPED_AFTER_MS)
    else this.#overlay.showStopped(undefined)
  }

  #apply(state) {
    this.#overlay.showStatus(this.#isDown ? DOWN : '')
    this.#showProblems(state)
    if (state.errors.length > 0 || this.#isLeaving) return
    this.#shown ??= state
    if (!this.#failure && this.#morphs === 0 && this.#usedViews.canIgnore(this.#shown.views, state.viewEdits))
      this.#shown = { ...this.#shown, views: state.views }
    const shown = this.#shown
    const needsReload =
      state.started > shown.started ||
      state.page !== shown.page ||
      this.#scripts.needReload(shown.changes, state.changes)
    const hasNewViews = state.views !== shown.views

    if (currentUrl() === this.#postedUrl) this.#overlay.showStatus(needsReload || hasNewViews ? POSTED : '')
    else if (needsReload || (hasNewViews && (this.#tag.listens !== 'morph' || this.#tag.failure)))
      return this.#reload(state)
    else if (hasNewViews) this.#morphLater(state)

    for (const [file, version] of Object.entries(state.styles)) {
      if (shown.styles[file] === version) continue
      this.#swapped.add(file)
      swapStylesheet(this.#base + file, version)
    }
    this.#shown = { ...this.#shown, styles: state.styles }
    // Until the page has heard from the server, the state may be that of an old copy of a body.
    if (needsReload || !this.#heard) return
    this.#scripts.replaceModules(shown.changes, state.changes)
    this.#shown = { ...this.#shown, changes: state.changes }
  }

  /** A change turns out not to be applicable. From here on the page is out of date, as after any other that needs a reload. */
  #giveUpUpdate() {
    this.#shown = { ...this.#shown, page: '' }
    if (!this.#isDown) this.#apply(this.#heard)
  }

  #showProblems({ errors, warnings }) {
    if (errors.length === 0 && this.#failure) this.#overlay.showErrors('The page does not render', [this.#failure])
    else this.#overlay.showErrors('The assets do not build', errors)
    this.#overlay.showWarnings(warnings)
  }

  #morphLater(state) {
    this.#shown = { ...this.#shown, views: state.views }
    this.#morphs++
    this.#morphing = this.#morphing
      .then(() => this.#morph(state))
      .finally(() => this.#morphs--)
      .catch(() => {
        // The CSP may forbid the request. But if the server has gone down, a reload would leave the browser's error page.
        setTimeout(() => this.#isDown || this.#reload(state), 1000)
      })
  }

  async #morph(state) {
    const url = currentUrl()
    const next = await fetchPage()
    if (url !== currentUrl()) return
    const script = next?.querySelector('script[data-code][src$="/_live/client.js"]')
    const tag = script && readTag(script)
    if (!tag || (!tag.failure && tag.code !== this.#tag.code)) return this.#reload(state)
    // A broken view leaves the page as it is under the overlay, so that nothing that was entered is lost.
    this.#failure = tag.failure
    this.#showProblems(tag.state)
    if (tag.failure) return
    this.#usedViews.add(tag.views)
    morphInto(next)
    window.htmx?.process(document.body)
    document.dispatchEvent(new Event('assets:morph'))
  }

  /** A page that comes from a cache or a service worker stays as old as it is, however often it is reloaded. */
  #reload(wanted) {
    const stamps = [this.#shown, wanted].map(({ started, page, views, changes }) => [started, page, views, changes])
    const attempt = `${location.href} ${JSON.stringify(stamps)}`
    const key = this.#base
    try {
      if (sessionStorage.getItem(key) === attempt && Date.now() - sessionStorage.getItem(`${key} at`) < 5000) {
        this.#shown = { ...wanted, styles: this.#shown.styles }
        return console.warn('This page is out of date, and reloading did not renew it. Does a cache hold it?')
      }
      sessionStorage.setItem(key, attempt)
      sessionStorage.setItem(`${key} at`, Date.now())
    } catch {
      // A sandboxed frame has no storage.
    }
    // The reload gets the newest state, so later news would only start it again. The page may refuse to leave, though.
    this.#isLeaving = true
    setTimeout(() => {
      this.#isLeaving = false
    }, 1000)
    this.#scripts.emit('vite:beforeFullReload', { type: 'full-reload' })
    location.reload()
  }
}

function currentUrl() {
  return location.href.split('#')[0]
}

/** The old sheet goes only once the new one applies, so nothing flashes. */
function swapStylesheet(url, version) {
  const links = [...document.querySelectorAll('link[rel~=stylesheet]')].filter(({ href }) => href.split('?')[0] === url)
  const last = links.at(-1)
  const applied = links.filter((link) => !link.sheet?.disabled)
  if (!last || (applied.length === 1 && applied[0].href === `${url}?v=${version}`)) return
  const fresh = Object.assign(last.cloneNode(), { href: `${url}?v=${version}`, nonce: last.nonce })
  if (isTracked(fresh)) delete fresh.dataset.turboTrack
  fresh.onload = () => {
    for (const link of links) {
      if (!isTracked(link)) link.remove()
      else if (link.sheet) link.sheet.disabled = true
    }
  }
  last.after(fresh)
}

/** Turbo loads the next page in full unless it has the same tracked tags, so these must stay as the server wrote them. */
function isTracked(link) {
  return link.dataset.turboTrack === 'reload'
}
