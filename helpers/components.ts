import { type Attributes, openTag } from './attributes.ts'
import type { Catalog, CatalogItem } from './catalog.ts'
import { styleNonceTag } from './import-map.ts'
import { ISLAND_ELEMENT, LOADER } from './manifest.ts'
import { modulePreload, preloadsOf, workersHint } from './scripts.ts'
import { checks, lines, type Scope } from './tags.ts'

export interface IslandOptions extends Attributes {
  /** When the component is fetched and mounted. Default: `'eager'`. */
  load?: 'eager' | 'visible' | 'idle'
}

/** A component that a page loads at once. An island also needs the script that mounts it. */
export interface Use {
  name: string
  isIsland: boolean
}

const LOADS = ['eager', 'visible', 'idle']

/**
 * A marker is a template, which is inert and may stand anywhere, in a table too. It holds nothing that belongs to one response
 * or release. A comment would not do: some browsers drop those as htmx parses a fragment.
 */
function marker(use: Use, scope: Scope): string {
  scope.page?.noteUse(() => {
    const { sheets, scripts } = assetsOf([use], scope.catalog)
    return [...sheets, ...scripts].flatMap((item) => preloadsOf(item, scope))
  })
  return `${openTag('template', { 'data-assets': `${use.isIsland ? 'island' : 'use'} ${use.name}` })}</template>`
}

/** Returns undefined for any other tag. A name that needed escaping is left to the loader. */
export function readMarker(tag: string): Use | undefined {
  const [, kind, name] = /^<template data-assets="(use|island) ([^"<>&]+)"><\/template>$/.exec(tag) ?? []
  return name === undefined ? undefined : { name, isIsland: kind === 'island' }
}

/**
 * What stays of a marker in a page whose head has its tags. Unlike an element, it does not count for `:nth-child`. The loader
 * reads it too, since a cache may hand that page to a script.
 */
export function markerAsComment({ name, isIsland }: Use): string {
  return `<!--assets ${isIsland ? 'island' : 'use'} ${name}-->`
}

export function use(name: string, scope: Scope): string {
  return marker({ name: scope.catalog.component(name).name, isIsland: false }, scope)
}

export function islandTag(written: string, scope: Scope, props: object = {}, options: IslandOptions = {}): string {
  const { load = 'eager', ...attributes } = options
  const { name, script } = scope.catalog.component(written)
  if (!script) throw new Error(`The component "${name}" has only a stylesheet. Bring it in with assets.use().`)
  if (!LOADS.includes(load))
    throw new Error(`"load" must be "eager", "visible" or "idle", not ${JSON.stringify(load)}.`)
  if (typeof props !== 'object') throw new Error(`The props of "${name}" must be an object, not a ${typeof props}.`)
  const own = { name, props: JSON.stringify(props ?? {}), load: load !== 'eager' && load }
  const element = `${openTag('assets-island', attributes, own)}</assets-island>`
  return load === 'eager' ? marker({ name, isIsland: true }, scope) + element : element
}

/** Returns nothing in a project without components. */
export function loaderTag(scope: Scope): string {
  const { catalog, nonces } = scope
  if (!catalog.has(LOADER)) return ''
  const item = catalog.get(LOADER)
  const source = { src: item.link.url, ...checks(item.link), nonce: nonces.script, async: true }
  // Turbo would run a later release's loader in the open page.
  const data = { assetsLoader: true, turboEval: 'false' }
  return lines(styleNonceTag(nonces), `${openTag('script', { ...source, ...workersHint(item, scope), data })}</script>`)
}

/** The tags for the head of a whole page. `has` tells whether the head links a URL already. */
export function componentTags(uses: Use[], scope: Scope, has: (url: string) => boolean): string {
  const { catalog, nonces } = scope
  const { sheets, scripts } = assetsOf(uses, catalog)
  const order = catalog.loader?.styleOrder ?? []
  const chunks = new Set(scripts.flatMap(({ entry }) => entry.imports ?? []))
  const isNew = ({ link }: CatalogItem): boolean => !has(link.url)
  const link = ({ name, link }: CatalogItem): string => {
    const data = { order: order.indexOf(name) }
    return openTag('link', { rel: 'stylesheet', href: link.url, ...checks(link), nonce: nonces.style, data })
  }
  const script = ({ link }: CatalogItem): string => {
    const data = { turboEval: 'false' }
    return `${openTag('script', { type: 'module', src: link.url, ...checks(link), nonce: nonces.script, data })}</script>`
  }
  const preloads = [...chunks].map((name) => catalog.get(name)).filter(isNew)
  return lines(
    ...sheets.filter(isNew).map(link),
    ...preloads.map((item) => modulePreload(item, scope)),
    ...scripts.map(script),
  )
}

/** The order is the release's, and does not depend on that of `uses`. A name that the release lacks is left to the loader. */
function assetsOf(uses: Use[], catalog: Catalog): { sheets: CatalogItem[]; scripts: CatalogItem[] } {
  const { components = {}, styleOrder = [] } = catalog.loader ?? {}
  const sheets = new Set<string>()
  const scripts = new Set<string>()
  for (const { name, isIsland } of uses) {
    const { script, mounter, styles = [] } = (Object.hasOwn(components, name) && components[name]) || {}
    for (const sheet of styles) sheets.add(sheet)
    if (script) scripts.add(script)
    if (script && isIsland) scripts.add(ISLAND_ELEMENT)
    if (mounter && isIsland) scripts.add(mounter)
  }
  return {
    sheets: styleOrder.filter((name) => sheets.has(name)).map((name) => catalog.get(name)),
    scripts: [...scripts].sort().map((name) => catalog.get(name)),
  }
}
