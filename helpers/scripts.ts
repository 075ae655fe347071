import { type Attributes, openTag } from './attributes.ts'
import type { CatalogItem } from './catalog.ts'
import { importMapTag, needsImportMap } from './import-map.ts'
import { checks, forParts, lines, preloadTags, type Scope, stylesheetTags } from './tags.ts'

/** A script's tags, after those of the stylesheets that it imports and the chunks that it starts with. */
export function scriptTags(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { catalog, nonces, page } = scope
  const { module, imports = [], styles = [] } = item.entry
  const own = forParts(item, attributes)
  const scripts = item.links.map((link, index) => {
    const source = { type: module && 'module', src: link.url, ...checks(link), nonce: nonces.script }
    return `${openTag('script', source, own(index))}</script>`
  })
  const sheets = styles
    .filter((name) => page?.isFirst(name) ?? true)
    .map((name) => stylesheetTags(catalog.get(name), scope))
  if (!module) return lines(...sheets, ...scripts)
  return lines(
    ...sheets,
    afterImportMap(scope, lines(...imports.map((name) => modulePreload(catalog.get(name), scope)), ...scripts)),
  )
}

/** Preloads a file; for a module, all that it needs to start. */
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

function afterImportMap({ catalog, nonces, page }: Scope, html: string): string {
  if (!page) return html
  const map = page.hasImportMap || !needsImportMap(catalog) ? '' : page.noteImportMap(importMapTag(catalog, nonces))
  return lines(map, page.noteModule(html))
}
