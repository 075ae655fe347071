// Keeps the links of imported stylesheets in step with the imports. The live-reload client swaps their content.

/** `before` and `after` are lists of stylesheets, by what loads them. `onError` is called if a new one does not load. */
export function updateSheets(base, before, after, onError) {
  const wanted = new Set([...after.values()].flat())
  for (const file of [...before.values()].flat())
    if (!wanted.has(file)) for (const link of linksOf(base, file)) link.remove()
  for (const [start, files] of after) {
    if (String(files) === String(before.get(start))) continue
    addMissingSheets(base, files, onError)
    putInOrder(files.map((file) => linksOf(base, file).at(-1)))
  }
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
  for (const [index, link] of links.slice(1).entries())
    if (links[index].compareDocumentPosition(link) & Node.DOCUMENT_POSITION_PRECEDING) links[index].after(link)
}

function linksOf(base, file) {
  const url = new URL(file, base).href
  return [...document.querySelectorAll('link[rel~=stylesheet]')].filter(({ href }) => href.split('?')[0] === url)
}
