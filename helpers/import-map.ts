import { jsonForHtml, openTag } from './attributes.ts'
import type { Catalog } from './catalog.ts'
import { sha256 } from './sha256.ts'
import type { Nonces } from './tags.ts'
import { isUrl } from './urls.ts'

export interface ImportMapOptions {
  /** More entries: a URL or an asset's name for each specifier. */
  imports?: Record<string, string>
}

/** The map is the same on every page, so it stays valid when a script such as Turbo swaps pages. */
function importMapJson(catalog: Catalog, { imports }: ImportMapOptions = {}): string {
  const make = (): string => {
    const targets = { ...catalog.manifest.externals, ...imports }
    const assets = Object.values(targets).filter((target) => !isUrl(target))
    // An external has no tag, and so no preloads that could carry the hashes of its static imports.
    const names = [
      ...mappedChunks(catalog),
      ...assets.flatMap((name) => [name, ...(catalog.get(name).entry.imports ?? [])]),
    ]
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
  return `${openTag('script', { type: 'importmap', nonce: nonces.script })}${importMapJson(catalog, options)}</script>`
}

/** An inert tag that carries the nonce for the stylesheets of lazy chunks. Turbo keeps it between pages. */
export function styleNonceTag({ style }: Nonces): string {
  return style ? `${openTag('script', { type: 'text/plain', 'data-style-nonce': true, nonce: style })}</script>` : ''
}

export function importMapHash(catalog: Catalog, options?: ImportMapOptions): string {
  const make = (): string => `'sha256-${sha256(importMapJson(catalog, options))}'`
  return options?.imports ? make() : catalog.remember('import map hash', make)
}

export function needsImportMap(catalog: Catalog): boolean {
  return importMapJson(catalog) !== '{"imports":{},"integrity":{}}'
}

/** An entry without `mapped` is from a release whose chunks hold no hashes, and needs them all in the map. */
function mappedChunks({ manifest }: Catalog): string[] {
  const names = Object.values(manifest.assets).flatMap(
    ({ mapped, imports = [], lazy = [] }) => mapped ?? [...imports, ...lazy],
  )
  return [...new Set(names)].filter((name) => name.endsWith('.js')).sort()
}
