import { planUpdate } from './plan.js'
import { updateSheets } from './sheets.js'

/** Modules that import each other may pass an update back and forth for ever. */
const MOST_INVALIDATIONS = 20
/** A server limits the length of a URL. */
const FILES_PER_REQUEST = 50

/** Applies the server's changes to the modules of this page, one update at a time. */
export class Updater {
  /** See `addAcceptor`. */
  acceptors = []
  /** Whether an `import()` has failed. Only a reload lets it succeed. */
  hasFailedImport = false
  #base
  #graph
  #channel
  #queue = Promise.resolve()
  #renewals = 0
  #editsSeen = 0
  /** The modules that have passed their update on to their importers. */
  #invalidated = new Set()
  #invalidations = 0
  /** The modules of the last update and its error, if it failed. The next update takes them along. */
  #failure

  constructor(base, graph, channel) {
    this.#base = base
    this.#graph = graph
    this.#channel = channel
  }

  /** Changes whenever a module may have got another URL. */
  get epoch() {
    return (this.#channel.edits ?? 0) + this.#renewals
  }

  schedule() {
    this.#queue = this.#queue.then(() => this.#run()).catch((error) => this.#reload(error))
  }

  invalidate(module, message) {
    // As in Vite, a module that has never been updated has nothing to pass on.
    if (!module.wasUpdated) return
    this.#graph.emit('vite:invalidate', { path: this.#pathOf(module), message })
    this.#invalidated.add(module)
    this.schedule()
  }

  async #run() {
    const { modules: counts = {}, removed = [] } = this.#channel.changes ?? {}
    const changed = this.#graph.all().filter(({ file, count }) => counts[file] > count && !removed.includes(file))
    const invalidated = [...this.#invalidated]
    this.#invalidated.clear()
    if (this.hasFailedImport && this.#channel.edits > this.#editsSeen) return this.#reload()
    this.#editsSeen = this.#channel.edits ?? 0
    if (changed.length + invalidated.length > 0) {
      this.#invalidations = changed.length > 0 ? 0 : this.#invalidations + 1
      const stale = [...changed, ...(this.#failure?.stale ?? [])]
      const plan = await planUpdate(this.#graph, this.acceptors, { changed: stale, invalidated, removed })
      if (!plan || this.#invalidations > MOST_INVALIDATIONS) return this.#reload()
      await this.#apply(plan, { ...counts })
    }
    await this.#prune(removed)
  }

  async #apply({ stale, accepted }, counts) {
    const graph = this.#graph
    const updates = [...accepted.keys()].map((module) => {
      const path = this.#pathOf(module)
      return { type: 'js-update', path, acceptedPath: path, timestamp: Date.now() }
    })
    if (updates.length > 0) await graph.emit('vite:beforeUpdate', { type: 'update', updates })
    Object.assign(counts, await this.#renew([...stale].filter(({ file, count }) => !(counts[file] > count))))
    const sheets = graph.sheetLists()
    for (const module of stale) {
      Object.assign(module, { count: counts[module.file], wasUpdated: true })
      // An import that overtook the news may have run the new code already.
      for (const instance of [module.current, module.latest])
        if (instance.count !== module.count) await instance.dispose().catch(reportError)
    }

    const exports = await this.#import(stale, accepted)
    if (!exports) return
    const before = new Map([...accepted.keys()].map((module) => [module, module.current]))
    const listeners = graph.all().filter((module) => !stale.has(module))
    // A module that did not run again is loaded lazily, or is no longer imported.
    for (const module of stale) module.current = module.latest.count >= module.count ? module.latest : undefined
    updateSheets(this.#base, sheets, graph.sheetLists(), () => this.#reload())

    for (const [module, claims] of accepted) {
      const after = { exports: exports.get(module.file), hot: module.latest.hot }
      for (const callback of before.get(module).selfCallbacks ?? []) attempt(() => callback(after.exports))
      for (const { acceptor, version } of claims)
        attempt(() => acceptor.replace(version, after, () => this.invalidate(module)))
    }
    for (const { files, callback } of listeners.flatMap(({ current }) => current.dependencyCallbacks)) {
      // An update stops at a module that accepts itself.
      const modules = files.map((file) => (before.get(graph.get(file))?.selfCallbacks ? undefined : exports.get(file)))
      if (modules.some(Boolean)) attempt(() => callback(modules))
    }
    if (updates.length > 0) await graph.emit('vite:afterUpdate', { type: 'update', updates })
  }

  /** Returns the new exports by file, or undefined if a module threw. The old callbacks then stay, and wait for the fix. */
  async #import(stale, accepted) {
    const earlier = this.#failure
    const exports = new Map()
    try {
      for (const { file, count } of accepted.keys()) exports.set(file, await import(`${this.#base}${file}?t=${count}`))
      this.#failure = undefined
      return exports
    } catch (error) {
      this.#failure = { stale, error }
      const hasRun = [...stale].some(({ latest, count }) => latest.count >= count)
      // The browser does not try a module again that failed to load, or that threw in an earlier update.
      const isFinal = !hasRun || error === earlier?.error
      // A module that did not ask for updates may throw only because it ran twice, as `customElements.define` does.
      const isUnasked = [...accepted.values()].some((claims) => claims.length > 0)
      if (isFinal || isUnasked) this.#reload(error)
      else reportError(error)
    }
  }

  /** Asks the server for new URLs for modules that have not changed, and returns their counts. */
  async #renew(modules) {
    const counts = {}
    for (let start = 0; start < modules.length; start += FILES_PER_REQUEST) {
      const known = modules.slice(start, start + FILES_PER_REQUEST).map(({ file, count }) => [file, count])
      // As a module, so that a CSP which allows the page's modules allows this request too.
      Object.assign(counts, (await import(`${this.#base}_live/renew.js?${new URLSearchParams(known)}`)).default)
      this.#renewals++
    }
    return counts
  }

  async #prune(removed) {
    const modules = removed.flatMap((file) => this.#graph.find(file) ?? []).filter(({ latest }) => !latest.isPruned)
    if (modules.length === 0 || this.#failure) return
    await this.#graph.emit('vite:beforePrune', { type: 'prune', paths: modules.map((module) => this.#pathOf(module)) })
    for (const module of modules) {
      module.current = undefined
      module.latest.isPruned = true
      await module.latest.prune().catch(reportError)
    }
  }

  #reload(cause) {
    if (cause) console.warn('The page reloads, because an update failed:', cause)
    this.#channel.reload?.()
  }

  #pathOf({ file }) {
    return new URL(file, this.#base).pathname
  }
}

/** One callback that throws must not keep the update from the others. */
function attempt(callback) {
  try {
    callback()
  } catch (error) {
    reportError(error)
  }
}
