import { type Attributes, openTag } from './attributes.ts'
import type { CatalogItem } from './catalog.ts'
import { importMapTag, needsImportMap } from './import-map.ts'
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
  const sheets = importedStyles(item, scope)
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

export function importedStyles({ entry }: CatalogItem, scope: Scope): string[] {
  const fresh = entry.styles?.filter((name) => scope.page?.isFirst(name) ?? true) ?? []
  return fresh.map((name) => stylesheetTags(scope.catalog.get(name), scope))
}

/** Preloads a file. For a module, also preloads its static imports and its stylesheets. */
export function preloadAll(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { catalog, page } = scope
  const { module, imports = [], styles = [], file } = item.entry
  if (!module)
    return page?.isFirst(`preload ${file} ${JSON.stringify(attributes)}`) === false
      ? ''
      : preloadTags(item, scope, attributes)
  const modules = [item, ...imports.map((name) => catalog.get(name))].map((chunk) =>
    modulePreload(chunk, scope, attributes),
  )
  return lines(...styles.map((name) => preloadAll(catalog.get(name), scope)), afterImportMap(scope, lines(...modules)))
}

function modulePreload({ link }: CatalogItem, { nonces, page }: Scope, attributes?: Attributes): string {
  if (page?.isFirst(link.url) === false) return ''
  return openTag('link', { rel: 'modulepreload', href: link.url, ...checks(link), nonce: nonces.script }, attributes)
}

export function afterImportMap({ catalog, nonces, page }: Scope, html: string): string {
  if (!page) return html
  const map = page.hasImportMap || !needsImportMap(catalog) ? '' : page.noteImportMap(importMapTag(catalog, nonces))
  return lines(map, page.noteModule(html))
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
