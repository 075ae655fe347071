/** The browser's list of a page's requests ends here, unless the page has made it longer. */
const TIMING_BUFFER = 250

/** Tells which changes to scripts concern the open document, and hands those of modules to the hot runtime. */
export class LiveScripts {
  #base
  /** Shared with views/hot/runtime.js, which may load before this or after it. */
  #channel
  #fetched = new Set()
  /** Whether some requests may have been made before anything recorded them. */
  #hasGap = performance.getEntriesByType('resource').length >= TIMING_BUFFER
  #observer = new PerformanceObserver((list) => this.#noteFetched(list.getEntries()))

  /** `reload` is called when the runtime finds that an update cannot be applied. */
  constructor(base, reload) {
    this.#base = base
    const key = Symbol.for(`fastify-assets hot ${base}`)
    window[key] ??= {}
    this.#channel = Object.assign(window[key], { reload, edits: 0 })
    this.#observer.observe({ type: 'resource', buffered: true })
  }

  /** Whether the document has loaded a script that differs between two states, and that cannot be replaced. */
  needReload(before, after) {
    if (!before || !after) return false
    const changed = (kind) => Object.keys(after[kind]).filter((file) => after[kind][file] !== before[kind][file])
    // A module that was fetched but is unknown to the runtime has not run, perhaps because another one threw.
    const modules = changed('modules').filter((file) => !this.#channel.knows?.(file))
    const scripts = changed('scripts')
    if (modules.length + scripts.length === 0) return false
    const tags = document.querySelectorAll('script[src], link[rel=modulepreload]')
    this.#noteFetched([...this.#observer.takeRecords(), ...[...tags].map((tag) => ({ name: tag.src ?? tag.href }))])
    return (this.#hasGap && scripts.length > 0) || [...modules, ...scripts].some((file) => this.#fetched.has(file))
  }

  replaceModules(before, after) {
    if (!after) return
    if (JSON.stringify(before) !== JSON.stringify(after)) this.#channel.edits++
    this.#channel.changes = after
    this.#channel.onChanges?.()
  }

  /** Calls the listeners that modules have added with `import.meta.hot.on`. */
  emit(event, payload) {
    this.#channel.emit?.(event, payload)
  }

  #noteFetched(requests) {
    for (const { name } of requests) {
      if (!name.startsWith(this.#base)) continue
      const path = name.slice(this.#base.length).replace(/[?#].*/, '')
      this.#fetched.add(decodeURIComponent(path.replace(/%(?![\da-f]{2})/gi, '%25')))
    }
  }
}
