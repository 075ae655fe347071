// Keeps the links of imported stylesheets in step with the imports. The live-reload client swaps their content.

/** `before` and `after` are the graph's `sheetLists`. `onError` is called if a new stylesheet does not load. */
export function updateSheets(base, before, after, onError) {
  const linksIn = (lists) => [...new Set([...lists.values()].flat())].flatMap((file) => linksOf(base, file))
  const wanted = new Set([...linksIn(after.eager), ...linksIn(after.lazy)])
  for (const link of [...linksIn(before.eager), ...linksIn(before.lazy)]) if (!wanted.has(link)) link.remove()

  const changed = ['eager', 'lazy'].flatMap((kind) =>
    [...after[kind]].filter(([start, files]) => String(files) !== String(before[kind].get(start) ?? [])),
  )
  for (const [, files] of changed) {
    addMissingSheets(base, files, onError)
    putInOrder(files.map((file) => linksOf(base, file).at(-1)))
  }
  if (changed.length === 0) return
  // A fresh page has the entries' links from the start, and adds a lazy module's to the end of its head.
  const last = inDocumentOrder(linksIn(after.eager)).findLast((link) => document.head.contains(link))
  last?.after(...inDocumentOrder(linksIn(after.lazy)).filter((link) => isBefore(link, last)))
}

export function addMissingSheets(base, files, onError) {
  const links = files.map((file) => linksOf(base, file).at(-1))
  for (const [index, file] of files.entries()) {
    if (links[index]) continue
    const nonce = document.querySelector('[data-style-nonce], link[rel=stylesheet][nonce]')?.nonce ?? ''
    const properties = { rel: 'stylesheet', href: base + file, nonce, onerror: onError }
    const link = Object.assign(document.createElement('link'), properties)
    const [previous, next] = [links[index - 1], links.find(Boolean)]
    if (previous) previous.after(link)
    else if (next) next.before(link)
    else (document.querySelector('body link[rel=stylesheet]') ? document.body : document.head).append(link)
    links[index] = link
  }
}

function putInOrder(links) {
  for (const [index, link] of links.slice(1).entries()) if (isBefore(link, links[index])) links[index].after(link)
}

function inDocumentOrder(links) {
  return links.sort((a, b) => (isBefore(a, b) ? -1 : 1))
}

function isBefore(link, other) {
  return other.compareDocumentPosition(link) & Node.DOCUMENT_POSITION_PRECEDING
}

function linksOf(base, file) {
  const url = new URL(file, base).href
  return [...document.querySelectorAll('link[rel~=stylesheet]')].filter(({ href }) => href.split('?')[0] === url)
}
