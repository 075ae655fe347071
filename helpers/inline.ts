import { type Attributes, openTag } from './attributes.ts'
import type { Catalog, CatalogItem } from './catalog.ts'
import { textOf } from './content.ts'
import { afterImportMap, importedStyles, workersHint } from './scripts.ts'
import { lines, type Scope } from './tags.ts'
import { encodePath, relativeUrl } from './urls.ts'

export function inlineScriptTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { module } = item.entry
  // `\u0073` means "s" in strings, regexes and identifiers. `<script` is escaped too: it is unsafe after `<!--`.
  item.tags.inline ??= inlineText(item, scope.catalog).replace(/(?<=<\/?)s(?=cript)/gi, (s) =>
    s === 's' ? '\\u0073' : '\\u0053',
  )
  const own = { type: module && 'module', nonce: scope.nonces.script, ...workersHint(item, scope) }
  const tag = `${openTag('script', own, attributes)}${item.tags.inline}</script>`
  return lines(...importedStyles(item, scope, attributes), module ? afterImportMap(scope, tag) : tag)
}

export function inlineStyleTag(item: CatalogItem, { catalog, nonces }: Scope, attributes?: Attributes): string {
  item.tags.inline ??= inlineText(item, catalog).replace(/<\/(?=style)/gi, '<\\/')
  return `${openTag('style', { nonce: nonces.style }, attributes)}${item.tags.inline}</style>`
}

/** Once inlined, relative URLs would resolve against the page, so they are replaced with the assets' full URLs. */
function inlineText({ name, entry }: CatalogItem, catalog: Catalog): string {
  const urls = new Map<string, string>()
  for (const file of entry.references ?? []) {
    const path = relativeUrl(entry.file, file)
    for (const spelling of [path, encodePath(path)]) urls.set(spelling.replace(/^\.\//, ''), catalog.urlOf(file))
  }
  const text = textOf(catalog.content(name)).replace(/\n(\/\/|\/\*)# sourceMappingURL=.*\n$/, '')
  if (urls.size === 0) return text
  // An ordinary string in a script may equal a file name, so only paths that start with a dot are replaced.
  const relative = entry.type === 'text/css' ? /(?<=["(])[^\s"()?#]+/g : /(?<=["'`])\.\.?\/[^"'`?#\n]+/g
  return text.replace(relative, (path) => urls.get(path.replace(/^\.\//, '')) ?? path)
}
