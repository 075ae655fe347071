/**
 * Follows an update from the `changed` modules up through their importers. Returns the `stale` modules, which are out of
 * date, and the `accepted` ones among them at which the update stops, each with the claims that acceptors have on it. Returns
 * undefined if the page has to reload.
 *
 * The `invalidated` modules pass an earlier update on. The server no longer has the `removed` files, so no update passes
 * through them.
 */
export async function planUpdate(graph, acceptors, { changed, invalidated, removed }) {
  const [used, importers] = [graph.used(), graph.importers()]
  const exists = ({ current, file }) => current && !removed.includes(file)
  const stale = new Set(changed.filter(exists))
  const accepted = new Map()
  const passOn = (module) => {
    for (const importer of importers.get(module.file)?.filter(exists) ?? []) {
      if (!used.has(importer) || !importer.current.accepts(module.file)) stale.add(importer)
      else if (!accepted.has(module)) accepted.set(module, [])
    }
  }

  if (invalidated.some((module) => graph.isEntry(module))) return undefined
  invalidated.forEach(passOn)
  // A set's iterator also visits the items that are added meanwhile.
  for (const module of stale) {
    if (used.has(module) && module.current.selfCallbacks) {
      accepted.set(module, [])
      continue
    }
    if (!module.wasUsed || module.current.declines) return undefined
    const claims = used.has(module) ? await claimsOn(module.current, acceptors) : []
    if (claims.length > 0) accepted.set(module, claims)
    else if (graph.isEntry(module)) return undefined
    if (!claims.some(({ acceptor }) => acceptor.standsInForImporters)) passOn(module)
  }
  const inRunOrder = [...used].filter((module) => accepted.has(module))
  return { stale, accepted: new Map(inRunOrder.map((module) => [module, accepted.get(module)])) }
}

async function claimsOn({ url, hot }, acceptors) {
  if (acceptors.length === 0) return []
  const version = { exports: await import(url), hot }
  return acceptors.filter((acceptor) => acceptor.claims(version)).map((acceptor) => ({ acceptor, version }))
}
