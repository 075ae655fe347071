import { type Attributes, openTag } from './attributes.ts'
import type { CatalogItem } from './catalog.ts'
import { importMapTag, needsImportMap, styleNonceTag } from './import-map.ts'
import type { Preload } from './page.ts'
import { checks, forParts, lines, preloadTags, type Scope, stylesheetTags } from './tags.ts'

/** Renders a script's tags, preceded by its imported stylesheets and by preloads for its static imports. */
export function scriptTags(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { catalog, nonces } = scope
  const { module, imports = [] } = item.entry
  const own = forParts(item, attributes)
  const scripts = item.links.map((link, index) => {
    const source = { type: module && 'module', src: link.url, ...checks(link), nonce: nonces.script }
    return `${openTag('script', { ...source, ...workersHint(item, scope) }, own(index))}</script>`
  })
  const sheets = importedStyles(item, scope, attributes)
  if (!module) return lines(...sheets, ...scripts)
  return lines(
    ...sheets,
    afterImportMap(scope, lines(...imports.map((name) => modulePreload(catalog.get(name), scope)), ...scripts)),
  )
}

/** A build works under any host and mount path, so the code that starts a worker reads this from the page. */
export function workersHint(item: CatalogItem, { catalog }: Scope): Attributes {
  return { 'data-assets-workers': catalog.workersPath(item) }
}

/** The links get the script's `data` attributes, so that Turbo tracks them if it tracks the script. */
export function importedStyles({ entry }: CatalogItem, scope: Scope, attributes: Attributes = {}): string[] {
  const { catalog, nonces, page } = scope
  const data = Object.fromEntries(Object.entries(attributes).filter(([name]) => /^data(-|$)/.test(name)))
  const needed = entry.styles?.filter((name) => page?.needs(name) ?? true) ?? []
  const links = needed.map((name) => stylesheetTags(catalog.get(name), scope, data))
  const hasLazyStyles = entry.lazy?.some((name) => name.endsWith('.css'))
  return hasLazyStyles && page?.needs('style nonce') ? [...links, styleNonceTag(nonces)] : links
}

/** Preloads a file. For a module, also preloads its static imports and its stylesheets. */
export function preloadAll(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { catalog, page } = scope
  const { module, imports = [], styles = [], file } = item.entry
  if (!module)
    return page?.needs(`preload ${file} ${JSON.stringify(attributes)}`) === false
      ? ''
      : preloadTags(item, scope, attributes)
  const modules = [item, ...imports.map((name) => catalog.get(name))].map((chunk) =>
    modulePreload(chunk, scope, attributes),
  )
  return lines(...styles.map((name) => preloadAll(catalog.get(name), scope)), afterImportMap(scope, lines(...modules)))
}

export function modulePreload({ link }: CatalogItem, { nonces, page }: Scope, attributes?: Attributes): string {
  if (page?.needs(link.url) === false) return ''
  return openTag('link', { rel: 'modulepreload', href: link.url, ...checks(link), nonce: nonces.script }, attributes)
}

export function afterImportMap({ catalog, nonces, page }: Scope, html: string): string {
  const needsMap = needsImportMap(catalog) && page?.needs('import map')
  return needsMap ? lines(importMapTag(catalog, nonces), html) : html
}

/** Lists the files that a browser fetches immediately when it sees a script's or stylesheet's tags. */
export function preloadsOf(item: CatalogItem, { catalog, nonces }: Scope, attributes: Attributes = {}): Preload[] {
  const { module, imports = [], styles = [] } = item.entry
  if (attributes.nomodule || attributes.disabled || (attributes.media ?? 'all') !== 'all') return []
  return [item, ...[...imports, ...styles].map((name) => catalog.get(name))].map(({ entry, link }) => {
    const as = entry.type === 'text/css' ? 'style' : 'script'
    // A module is always fetched with CORS.
    const usual = as === 'script' && (module || attributes.type === 'module') ? 'anonymous' : link.crossorigin
    const { integrity, crossorigin, nonce } = {
      integrity: link.integrity,
      crossorigin: usual,
      nonce: nonces[as],
      ...(entry === item.entry && attributes),
    }
    const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined)
    return {
      url: link.url,
      as,
      integrity: text(integrity),
      nonce: text(nonce),
      crossorigin: [true, ''].includes(crossorigin as string) ? 'anonymous' : text(crossorigin),
    }
  })
}
