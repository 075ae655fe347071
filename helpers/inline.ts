import { type Attributes, openTag } from './attributes.ts'
import type { Catalog, CatalogItem, Content } from './catalog.ts'
import { textOf } from './content.ts'
import { replaceUrls } from './css.ts'
import { withoutDebugId } from './debug-id.ts'
import { afterImportMap, importedStyles, modulePreload, workersHint } from './scripts.ts'
import { lines, type Scope } from './tags.ts'
import { absolute, encodePath, relativeUrl } from './urls.ts'

export function inlineScriptTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { module, imports = [] } = item.entry
  // `\u0073` means "s" in strings, regexes and identifiers. `<script` is escaped too: it is unsafe after `<!--`.
  item.tags.inline ??= inlineText(item, scope.catalog).replace(/(?<=<\/?)s(?=cript)/gi, (s) =>
    s === 's' ? '\\u0073' : '\\u0053',
  )
  const own = { type: module && 'module', nonce: scope.nonces.script, ...workersHint(item, scope) }
  const tag = `${openTag('script', own, attributes)}${item.tags.inline}</script>`
  const preloads = imports.map((name) => modulePreload(scope.catalog.get(name), scope))
  return lines(
    ...importedStyles(item, scope, attributes),
    module ? afterImportMap(scope, lines(...preloads, tag)) : tag,
  )
}

export function inlineStyleTag(item: CatalogItem, { catalog, nonces }: Scope, attributes?: Attributes): string {
  item.tags.inline ??= inlineText(item, catalog).replace(/<\/(?=style)/gi, '<\\/')
  return `${openTag('style', { nonce: nonces.style }, attributes)}${item.tags.inline}</style>`
}

/** A built file as it is used away from its own URL. Only a stylesheet under an `origin` differs from the file. */
export function portableContent(name: string, catalog: Catalog): Content {
  const content = catalog.content(name)
  if (!catalog.origin || content.type !== 'text/css') return content
  return { ...content, bytes: new TextEncoder().encode(inlineText(catalog.get(name), catalog)) }
}

/** Returns a function that makes a URL in this file work in a page. */
export function referencedUrls(item: CatalogItem, catalog: Catalog): (written: string) => string {
  const urls = urlsByPath(item, catalog)
  return (written) => {
    const url = written.replace(/^[^?#]+/, (path) => urls.get(path.replace(/^\.\//, '')) ?? path)
    return withOrigin(url, item, catalog)
  }
}

/** Once inlined, relative URLs would resolve against the page, so they are replaced with the assets' full URLs. */
function inlineText(item: CatalogItem, catalog: Catalog): string {
  const isCss = item.entry.type === 'text/css'
  const urls = urlsByPath(item, catalog)
  const built = withoutDebugId(textOf(catalog.content(item.name)).replace(/\n(\/\/|\/\*)# sourceMappingURL=.*\n$/, ''))
  // An ordinary string in a script may equal a file name, so only paths that start with a dot are replaced.
  const relative = isCss ? /(?<=["(])[^\s"()?#]+/g : /(?<=["'`])\.\.?\/[^"'`?#\n]+/g
  const text = urls.size === 0 ? built : built.replace(relative, (path) => urls.get(path.replace(/^\.\//, '')) ?? path)
  return isCss && catalog.origin ? replaceUrls(text, (url) => withOrigin(url, item, catalog)) : text
}

/** The URLs of the files that an asset refers to, by their paths as it spells them. */
function urlsByPath({ entry }: CatalogItem, catalog: Catalog): Map<string, string> {
  const urls = new Map<string, string>()
  for (const file of entry.references ?? []) {
    const path = relativeUrl(entry.file, file)
    for (const spelling of [path, encodePath(path)]) urls.set(spelling.replace(/^\.\//, ''), catalog.urlOf(file))
  }
  return urls
}

/** Completes a URL that is no asset's, such as `/photos/1.jpg`. Its own spelling stays, as it may contain CSS escapes. */
function withOrigin(url: string, { path }: CatalogItem, { origin }: Catalog): string {
  if (!origin || /^(#|[a-z][a-z\d+.-]*:)/i.test(url)) return url
  return url.startsWith('/') ? absolute(url, origin) : path.replace(/[^/]*$/, '') + url
}
