import { escapeHtml, jsonForHtml, openTag } from './attributes.ts'
import type { Catalog } from './catalog.ts'
import { sha256 } from './sha256.ts'
import type { Nonces } from './tags.ts'
import { isUrl } from './urls.ts'

export interface ImportMapOptions {
  /** More entries: a URL or an asset's name for each specifier. */
  imports?: Record<string, string>
}

const EMPTY = '{"imports":{},"integrity":{}}'
const HASH = 'import map hash'

/**
 * `chunks` are those that entries start with. Their preloads have hashes too, but WebKit ignores those, and Chromium fetches a
 * refused chunk again without the check.
 */
function mapJson(catalog: Catalog, chunks: string[], { imports }: ImportMapOptions = {}): string {
  const targets = { ...catalog.manifest.externals, ...imports }
  const assets = Object.values(targets).filter((target) => !isUrl(target))
  const names = [...chunks, ...assets.flatMap((name) => [name, ...(catalog.get(name).entry.imports ?? [])])]
  const links = names.map((name) => catalog.get(name).link).filter(({ integrity }) => integrity)
  const urlOf = (target: string): string => (isUrl(target) ? target : catalog.get(target).link.url)
  return jsonForHtml({
    imports: Object.fromEntries(Object.entries(targets).map(([name, target]) => [name, urlOf(target)])),
    integrity: Object.fromEntries(links.map(({ url, integrity }) => [url, integrity])),
  })
}

/** The map that holds for every page of the release. */
function importMapJson(catalog: Catalog, options?: ImportMapOptions): string {
  const make = (): string =>
    mapJson(catalog, [...mappedChunks(catalog), ...staticChunks(catalog).values()].sort(), options)
  return options?.imports ? make() : catalog.remember('import map', make)
}

export function importMapTag(catalog: Catalog, nonces: Nonces, options?: ImportMapOptions): string {
  return `${openTag('script', { type: 'importmap', nonce: nonces.script })}${importMapJson(catalog, options)}</script>`
}

/**
 * The map for a finished page, without the chunks of other pages. `preloaded` has the page's preloads, as they are written.
 * An app that uses the map's hash needs the same map everywhere.
 */
export function pageImportMapTag(catalog: Catalog, nonces: Nonces, preloaded: string[]): string {
  if (catalog.hasRemembered(HASH) || staticChunks(catalog).size === 0) return importMapTag(catalog, nonces)
  const own = preloaded.flatMap((href) => staticChunks(catalog).get(href) ?? [])
  const json = mapJson(catalog, [...mappedChunks(catalog), ...own])
  // Turbo would add the next page's map to the document, whose CSP does not know its nonce.
  const tag = openTag('script', { type: 'importmap', nonce: nonces.script, data: { turboEval: 'false' } })
  return json === EMPTY ? '' : `${tag}${json}</script>`
}

/** An inert tag that carries the nonce for the stylesheets of lazy chunks. Turbo keeps it between pages. */
export function styleNonceTag({ style }: Nonces): string {
  return style ? `${openTag('script', { type: 'text/plain', 'data-style-nonce': true, nonce: style })}</script>` : ''
}

export function importMapHash(catalog: Catalog, options?: ImportMapOptions): string {
  const make = (): string => `'sha256-${sha256(importMapJson(catalog, options))}'`
  return options?.imports ? make() : catalog.remember(HASH, make)
}

export function needsImportMap(catalog: Catalog): boolean {
  return importMapJson(catalog) !== EMPTY
}

/** The lazy chunks whose hashes no importer holds. An entry without `mapped` is from a release in which none does. */
function mappedChunks(catalog: Catalog): string[] {
  return catalog.remember('mapped chunks', () => {
    const names = Object.values(catalog.manifest.assets).flatMap(({ mapped, lazy = [] }) => mapped ?? lazy)
    return [...new Set(names)].filter((name) => name.endsWith('.js'))
  })
}

/** The chunks that entries start with and that have a hash, by the `href` of their preloads. */
function staticChunks(catalog: Catalog): Map<string, string> {
  return catalog.remember('static chunks', () => {
    const { assets } = catalog.manifest
    const names = Object.values(assets).flatMap(({ imports = [] }) => imports.filter((name) => !assets[name]?.fixed))
    return new Map(names.map((name) => [escapeHtml(catalog.get(name).link.url), name]))
  })
}
