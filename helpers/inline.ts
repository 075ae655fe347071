import { type Attributes, openTag } from './attributes.ts'
import type { Catalog, CatalogItem } from './catalog.ts'
import { textOf } from './content.ts'
import { afterImportMap, importedStyles } from './scripts.ts'
import { lines, type Scope } from './tags.ts'
import { encodePath, wayFrom } from './urls.ts'

export function inlineScriptTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { module } = item.entry
  // `\u0073` is an "s" in a string, a pattern and a name alike. `<script` matters after a `<!--`.
  item.tags.inline ??= inlineText(item, scope.catalog).replace(/(?<=<\/?)s(?=cript)/gi, (s) =>
    s === 's' ? '\\u0073' : '\\u0053',
  )
  const tag = `${openTag('script', { type: module && 'module', nonce: scope.nonces.script }, attributes)}${item.tags.inline}</script>`
  return lines(...importedStyles(item, scope), module ? afterImportMap(scope, tag) : tag)
}

export function inlineStyleTag(item: CatalogItem, { catalog, nonces }: Scope, attributes?: Attributes): string {
  item.tags.inline ??= inlineText(item, catalog).replace(/<\/(?=style)/gi, '<\\/')
  return `${openTag('style', { nonce: nonces.style }, attributes)}${item.tags.inline}</style>`
}

/** In a page, a relative URL would start at the page. So each gets the asset's own address. */
function inlineText({ name, entry }: CatalogItem, catalog: Catalog): string {
  const urls = new Map<string, string>()
  for (const file of entry.references ?? []) {
    const way = wayFrom(entry.file, file)
    for (const spelling of [way, encodePath(way)]) urls.set(spelling.replace(/^\.\//, ''), catalog.urlOf(file))
  }
  const text = textOf(catalog.content(name)).replace(/\n(\/\/|\/\*)# sourceMappingURL=.*\n$/, '')
  if (urls.size === 0) return text
  // A script's own strings may well equal a file's name. Its references start with a dot.
  const relative = entry.type === 'text/css' ? /(?<=["(])[^\s"()?#]+/g : /(?<=["'`])\.\.?\/[^"'`?#\n]+/g
  return text.replace(relative, (way) => urls.get(way.replace(/^\.\//, '')) ?? way)
}
