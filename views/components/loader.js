// Runs on each page of a project that has components. It loads those that the page's markers name. The package's
// build minifies it, and a project's build fills in the list.

// `files` has a path and an integrity hash for each file, with the stylesheets first, in the order of the cascade. For each
// name, `list` has three lists of positions in `files`: the stylesheets, the script, and the script that mounts it as an
// island. A script's chunks are in the order in which they run, so its entry is last. The empty name is the islands' element.
const [files, list] = COMPONENT_LIST
const components = new Map(list)

// Not `document.currentScript`, which an injected element with that name would replace.
const ownTag = document.querySelector('script[data-assets-loader]')
const styleNonce = document.querySelector('script[data-style-nonce]')?.nonce ?? ''
const urlOf = (position) => new URL(files[position][0], ownTag.src).href
const requests = []
const preloads = []
const islands = document.getElementsByTagName('assets-island')
let hasIslands = false

// Components run after the page's own modules, as their tags in a whole page do.
const parsed = new Promise((resolve) => {
  if (performance.timing.domContentLoadedEventStart) resolve()
  else document.addEventListener('DOMContentLoaded', resolve)
})

/** Resolves when the file has arrived and has passed its integrity check. `create` returns its tag, in the document. */
function request(position, create) {
  requests[position] ??= new Promise((resolve, reject) => {
    const tag = create({ integrity: files[position][1], crossOrigin: '' })
    tag.onload = resolve
    tag.onerror = () => {
      requests[position] = undefined
      tag.remove()
      reject(new Error(`Cannot load ${urlOf(position)}`))
    }
  })
  return requests[position]
}

const element = (name, properties) => Object.assign(document.createElement(name), properties)

function loadStylesheet(position) {
  const links = [...document.querySelectorAll('head link[rel=stylesheet]')]
  if (links.some(({ href }) => href.split('?')[0].endsWith(`/${files[position][0]}`))) return requests[position]
  // A script has replaced the head, or this is the first use.
  requests[position] = undefined
  return request(position, (checks) => {
    const link = element('link', { ...checks, rel: 'stylesheet', nonce: styleNonce, href: urlOf(position) })
    link.dataset.order = position
    const later = links.find(({ dataset }) => dataset.order > position)
    return (later?.parentNode ?? document.head).insertBefore(link, later)
  })
}

// These two stand outside the head, from which Turbo would remove them.

function preload(position) {
  const [href, integrity] = [urlOf(position), files[position][1]]
  // For a module that the page has fetched already, Firefox would fire an error.
  if (preloads[position] || performance.getEntriesByName(href).length) return
  preloads[position] = element('link', { rel: 'modulepreload', integrity, crossOrigin: '', nonce: ownTag.nonce, href })
  document.documentElement.append(preloads[position])
}

/** Only a script tag checks the hash in every browser. Trusted Types forbid the tag, and leave it to `import()`. */
function run(position) {
  return request(position, (checks) => {
    const script = element('script', { ...checks, type: 'module', nonce: ownTag.nonce, src: urlOf(position) })
    return document.documentElement.appendChild(script)
  }).catch((error) => error instanceof TypeError || Promise.reject(error))
}

/** Resolves to the component's module. `asIsland` adds the module that mounts it. */
async function load(name, asIsland) {
  let scripts
  try {
    if (!components.has(name)) throw new Error(`This page's release has no component "${name}"`)
    const [sheets, script, mounter] = components.get(name)
    scripts = (asIsland ? [script, mounter] : [script]).filter((positions) => positions.length)
    // Development has no hashes.
    const checked = scripts.flat().filter((position) => files[position][1])
    await Promise.all([parsed.then(() => checked.forEach(preload)), ...sheets.map(loadStylesheet)])
    for (const position of checked) await run(position)
  } catch (error) {
    document.dispatchEvent(new CustomEvent('assets:missing', { bubbles: true, detail: { name } }))
    throw error
  }
  return Promise.all(scripts.map((positions) => import(urlOf(positions.at(-1)))))
}

/** The markers of `use` and `islandTag`. In a page that it has finished, the server has turned them into comments. */
function markersIn(root) {
  const nodes = document.createNodeIterator(root, NodeFilter.SHOW_ELEMENT | NodeFilter.SHOW_COMMENT)
  const markers = []
  for (let node = nodes.nextNode(); node; node = nodes.nextNode()) {
    const text = node.localName === 'template' ? `assets ${node.dataset.assets}` : node.nodeValue
    const [, kind, name] = /^assets (use|island) (.+)/.exec(text) ?? []
    if (name) markers.push([name, kind === 'island', node])
  }
  return markers
}

function loadFor(root) {
  for (const [name, asIsland, marker] of markersIn(root)) {
    // Before the next paint, so that it never counts for `:nth-child`.
    marker.remove()
    load(name, asIsland)
  }
  if (hasIslands || !islands.length) return
  hasIslands = true
  load('').then(([{ default: define }]) => define(load))
}

/** Makes Turbo wait for the next page's components, as it waits for the stylesheets in that page's head. */
function beforeRender(event) {
  const sheets = markersIn(event.detail.newBody).flatMap(([name]) => components.get(name)?.[0] ?? [])
  if (!sheets.length) return
  event.preventDefault()
  Promise.allSettled(sheets.map(loadStylesheet)).then(event.detail.resume)
}

// After a deploy, a script may bring another page's loader into this document. The first one stays in charge.
if (!ownTag.hasStarted) {
  ownTag.hasStarted = true
  document.addEventListener('turbo:before-render', beforeRender)
  new MutationObserver((changes) => {
    for (const { addedNodes } of changes) addedNodes.forEach(loadFor)
  }).observe(document, { subtree: true, childList: true })
  loadFor(document)
}
