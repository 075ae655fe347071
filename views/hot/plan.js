// Follows an update from the edited modules up through their importers, to the modules that accept it.

/**
 * Returns the `stale` modules, which are out of date, and the `accepted` ones among them, each with the claims that
 * acceptors have on it. Returns undefined if the page has to reload. The `invalidated` modules pass an earlier update on.
 * The server no longer has the `removed` files, so no update passes through them.
 */
export async function planUpdate(graph, acceptors, { changed, invalidated, removed }) {
  const [used, importers] = [graph.used(), graph.importers()]
  const exists = ({ current, file }) => current && !removed.includes(file)
  const importersOf = ({ file }) => importers.get(file)?.filter(exists) ?? []
  /** The modules that no acceptor may claim, because a side effect would be repeated. */
  const refused = new Set()

  const claimsOn = async (module) => {
    if (acceptors.length === 0 || refused.has(module) || !canRunAgain(module)) return []
    const version = { exports: await import(module.current.url), hot: module.current.hot }
    return acceptors.filter((acceptor) => acceptor.claims(version)).map((acceptor) => ({ acceptor, version }))
  }

  /** Returns `plan` with what follows from more stale modules, and from the modules that pass an update on. */
  const extend = async (plan, starts, passing = []) => {
    const [stale, accepted] = [new Set([...plan.stale, ...starts]), new Map(plan.accepted)]
    const passOn = (module) => {
      for (const importer of importersOf(module)) {
        if (!used.has(importer) || !importer.current.accepts(module.file)) stale.add(importer)
        else if (!accepted.has(module)) accepted.set(module, [])
      }
    }
    if (passing.some((module) => graph.isEntry(module))) return undefined
    passing.forEach(passOn)
    // A set's iterator also visits the items that are added meanwhile.
    for (const module of stale) {
      if (plan.stale.has(module)) continue
      if (!module.wasUsed) return undefined
      if (used.has(module) && module.current.selfCallbacks) {
        accepted.set(module, [])
        continue
      }
      const claims = used.has(module) ? await claimsOn(module) : []
      if (claims.length > 0) accepted.set(module, claims)
      else if (graph.isEntry(module)) return undefined
      if (!claims.some(({ acceptor }) => acceptor.standsInForImporters)) passOn(module)
    }
    return { stale, accepted }
  }

  /** An importer that an acceptor stands in for runs again only if that is harmless, as it is for a subclass. */
  const withHarmlessImporters = async (plan) => {
    const tried = new Set()
    for (;;) {
      const claimed = [...plan.accepted].filter(([, claims]) => claims.length > 0)
      const next = claimed
        .flatMap(([module]) => importersOf(module))
        .find((module) => !plan.stale.has(module) && !tried.has(module))
      if (!next) return plan
      tried.add(next)
      const wider = await extend(plan, [next])
      if (wider && [...wider.stale].every((module) => plan.stale.has(module) || canRunAgain(module))) plan = wider
    }
  }

  const repeatsSideEffect = (start, { stale }) => {
    const reached = new Set([start])
    for (const { current } of reached)
      for (const other of current.imports.map((file) => graph.get(file))) if (stale.has(other)) reached.add(other)
    return [...reached].some((module) => !canRunAgain(module))
  }

  for (;;) {
    const needed = await extend({ stale: new Set(), accepted: new Map() }, changed.filter(exists), invalidated)
    if (!needed) return undefined
    const plan = await withHarmlessImporters(needed)
    const [unsafe] =
      [...plan.accepted].find(([module, claims]) => claims.length > 0 && repeatsSideEffect(module, plan)) ?? []
    if (unsafe) refused.add(unsafe)
    else {
      const inRunOrder = [...used].filter((module) => plan.accepted.has(module))
      return { stale: plan.stale, accepted: new Map(inRunOrder.map((module) => [module, plan.accepted.get(module)])) }
    }
  }
}

/** The latest instance differs from the current one if it threw, perhaps after a side effect. */
function canRunAgain({ current, latest }) {
  return current.leavesNothingBehind && latest.leavesNothingBehind
}
