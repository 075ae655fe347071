const isSheet = (file) => file.endsWith('.css')

/**
 * The modules that have run in this page. Each is a record with:
 *
 * - `current`: the instance that the page uses, or undefined once it has been dropped;
 * - `latest`: the instance that ran last, which differs during an update and after one that failed;
 * - `count`: the count in the newest URL that the page has tried;
 * - `wasUsed`: whether an entry that ran to its end has ever led to it.
 */
export class ModuleGraph {
  #modules = new Map()
  /** What each entry imports. */
  #entries = []

  add(instance) {
    const { file, count } = instance
    if (!this.#modules.has(file)) this.#modules.set(file, { file, data: {} })
    const module = this.#modules.get(file)
    if (!module.current) Object.assign(module, { current: instance, count })
    module.latest = instance
    return module
  }

  addEntry(imports) {
    this.#entries.push(imports)
  }

  knows(file) {
    return this.#modules.has(file)
  }

  /** Returns undefined unless the module is in the page now. */
  get(file) {
    const module = this.#modules.get(file)
    return module?.current && module
  }

  /** Also returns a module that has been dropped. */
  find(file) {
    return this.#modules.get(file)
  }

  all() {
    return [...this.#modules.values()].filter(({ current }) => current)
  }

  isEntry({ file }) {
    return this.#entries.some((imports) => imports.includes(file))
  }

  /** The modules that the entries lead to, each after those that it imports. */
  used() {
    const files = this.#inRunOrder(this.#entries.flat(), ({ imports, lazy }) => [...imports, ...lazy])
    const used = new Set(files.flatMap((file) => this.get(file) ?? []))
    for (const module of used) module.wasUsed = true
    return used
  }

  /** By the imported file. */
  importers() {
    const importers = new Map()
    for (const module of this.all()) {
      for (const file of [...module.current.imports, ...module.current.lazy]) {
        if (!importers.has(file)) importers.set(file, [])
        importers.get(file).push(module)
      }
    }
    return importers
  }

  sheetsOf(imports) {
    return this.#inRunOrder(imports, (instance) => instance.imports).filter(isSheet)
  }

  /** The stylesheets of each entry, and those that each loaded lazy module adds to them, in the order of the cascade. */
  sheetLists() {
    const eager = new Map(this.#entries.map((imports) => [String(imports), this.sheetsOf(imports)]))
    const linked = new Set([...eager.values()].flat())
    const loaded = [...this.used()].flatMap(({ current }) => current.lazy.filter((file) => this.get(file)))
    const addedBy = (file) => this.sheetsOf([file]).filter((sheet) => !linked.has(sheet))
    return { eager, lazy: new Map([...new Set(loaded)].map((file) => [file, addedBy(file)])) }
  }

  async emit(event, payload) {
    const calls = this.all().flatMap(({ current }) => current.emit(event, payload))
    await Promise.all(calls.map((call) => call.catch(reportError)))
  }

  #inRunOrder(starts, importsOf) {
    const [order, seen] = [[], new Set()]
    // Iterative, because a long chain of imports could overflow the call stack.
    const stack = starts.map((file) => ({ file })).reverse()
    for (let top = stack.pop(); top; top = stack.pop()) {
      const { file, isDone } = top
      if (isDone) order.push(file)
      if (seen.has(file)) continue
      seen.add(file)
      const instance = this.get(file)?.current
      stack.push(
        { file, isDone: true },
        ...(instance ? importsOf(instance) : []).map((next) => ({ file: next })).reverse(),
      )
    }
    return order
  }
}
