import { jsonForHtml, openTag } from './attributes.ts'
import type { Catalog } from './catalog.ts'
import { sha256 } from './sha256.ts'
import type { Nonces } from './tags.ts'
import { isUrl } from './urls.ts'

export interface ImportMapOptions {
  /** More entries: a URL or an asset's name for each specifier. */
  imports?: Record<string, string>
}

/** The map covers the whole manifest, so it stays valid when a script such as Turbo swaps pages. */
function importMapJson(catalog: Catalog, { imports }: ImportMapOptions = {}): string {
  const make = (): string => {
    const targets = { ...catalog.manifest.externals, ...imports }
    const names = [...chunkNames(catalog), ...Object.values(targets).filter((target) => !isUrl(target))]
    const links = names.map((name) => catalog.get(name).link).filter(({ integrity }) => integrity)
    const urlOf = (target: string): string => (isUrl(target) ? target : catalog.get(target).link.url)
    const map = {
      imports: Object.fromEntries(Object.entries(targets).map(([name, target]) => [name, urlOf(target)])),
      integrity: Object.fromEntries(links.map(({ url, integrity }) => [url, integrity])),
    }
    return jsonForHtml(map)
  }
  return imports ? make() : catalog.remember('import map', make)
}

export function importMapTag(catalog: Catalog, nonces: Nonces, options?: ImportMapOptions): string {
  const map = `${openTag('script', { type: 'importmap', nonce: nonces.script })}${importMapJson(catalog, options)}</script>`
  if (!nonces.style || !lazyKinds(catalog).includes('css')) return map
  return `${map}\n${styleNonceTag(nonces)}`
}

/** An inert tag that carries the nonce for the stylesheets of lazy chunks. Turbo keeps it between pages. */
export function styleNonceTag({ style }: Nonces): string {
  return style ? `${openTag('script', { type: 'text/plain', 'data-style-nonce': true, nonce: style })}</script>` : ''
}

export function importMapHash(catalog: Catalog, options?: ImportMapOptions): string {
  const make = (): string => `'sha256-${sha256(importMapJson(catalog, options))}'`
  return options?.imports ? make() : catalog.remember('import map hash', make)
}

/** Whether the map has entries. Lazy chunks also count, so development, which has no hashes, matches production. */
export function needsImportMap(catalog: Catalog): boolean {
  return lazyKinds(catalog) !== '' || importMapJson(catalog) !== '{"imports":{},"integrity":{}}'
}

function lazyKinds(catalog: Catalog): string {
  return catalog.remember('lazy kinds', () => {
    const lazy = Object.values(catalog.manifest.assets).flatMap((entry) => entry.lazy ?? [])
    return [...new Set(lazy.map((name) => name.split('.').at(-1)))].join()
  })
}

function chunkNames({ manifest }: Catalog): string[] {
  const names = Object.values(manifest.assets).flatMap(({ imports = [], lazy = [] }) => [...imports, ...lazy])
  return [...new Set(names)].filter((name) => name.endsWith('.js')).sort()
}
