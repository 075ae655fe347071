/** One run of a module, and what it has asked for through `import.meta.hot`. */
export class Instance {
  /** Undefined unless it accepts itself. */
  selfCallbacks
  /** For each call that accepts dependencies: their files, and a callback that gets a list of modules. */
  dependencyCallbacks = []
  /** Its `import.meta.hot`. */
  hot
  /** It must not run twice, so an update that reaches it reloads the page. */
  declines = false
  #accepted
  #dispose
  #prune
  #listeners = []

  /** `imports` has the files of the modules and the stylesheets that it imports, in order. */
  constructor(base, url, { imports, lazy = [], accepted = {} }) {
    const [path, query] = url.slice(base.length).split('?')
    this.url = url
    this.file = decodeURIComponent(path)
    this.count = Number(new URLSearchParams(query).get('t'))
    this.imports = imports
    this.lazy = lazy
    this.#accepted = accepted
  }

  /** Its `import.meta.hot`, which means what it means in Vite. */
  context(data, invalidate) {
    return {
      data,
      accept: (dependencies, callback) => this.#accept(dependencies, callback),
      dispose: (callback) => {
        this.#dispose = () => callback(data)
      },
      prune: (callback) => {
        this.#prune = () => callback(data)
      },
      invalidate,
      decline: () => {
        this.declines = true
      },
      on: (event, listener) => void this.#listeners.push({ event, listener }),
      off: (event, listener) => {
        this.#listeners = this.#listeners.filter((other) => other.event !== event || other.listener !== listener)
      },
      // Code that was written for Vite may call these. There is no server plugin to hear `send`.
      send() {},
      acceptExports() {},
    }
  }

  accepts(file) {
    return this.dependencyCallbacks.some(({ files }) => files.includes(file))
  }

  async dispose() {
    const callback = this.#dispose
    this.#dispose = undefined
    this.#listeners = []
    await callback?.()
  }

  async prune() {
    await this.dispose()
    await this.#prune?.()
  }

  emit(name, payload) {
    return this.#listeners.filter(({ event }) => event === name).map(async ({ listener }) => listener(payload))
  }

  #accept(dependencies, callback) {
    if (typeof dependencies === 'function' || !dependencies) {
      this.selfCallbacks ??= []
      if (dependencies) this.selfCallbacks.push(dependencies)
      return
    }
    const isList = Array.isArray(dependencies)
    const files = [dependencies].flat().map((name) => this.#accepted[name])
    this.dependencyCallbacks.push({ files, callback: (modules) => callback?.(isList ? modules : modules[0]) })
  }
}
