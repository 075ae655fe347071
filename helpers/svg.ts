import { type Attributes, escapeHtml, openTag } from './attributes.ts'
import type { Catalog, CatalogItem } from './catalog.ts'
import { replaceUrls, tokensOf } from './css.ts'
import { referencedUrls } from './inline.ts'
import { sha256 } from './sha256.ts'
import { elementsOf, parseSvg, type SvgElement } from './svg-parse.ts'
import { extractStyles } from './svg-styles.ts'
import type { Scope } from './tags.ts'

/** What all uses of one SVG file share. */
interface Prepared {
  attributes: Record<string, string>
  /** The root's own `<title>`, which `inner` leaves out. */
  ownTitle: string
  inner: string
  css: string
  /** Starts each id and marks the stylesheet's elements. It comes from the file's checksum. */
  scope: string
  hasIds: boolean
}

const ID_LIST = /^aria-(activedescendant|controls|describedby|details|errormessage|flowto|labelledby|owns)$/
const VOID_ELEMENT = /^(area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/

export function svgTag(item: CatalogItem, { catalog, nonces }: Scope, { title, ...given }: Attributes = {}): string {
  // Kept as JSON, in which one replacement renames the scope everywhere.
  item.tags.preparedSvg ??= JSON.stringify(prepare(item, catalog))
  const json = item.tags.preparedSvg
  const shared: Prepared = JSON.parse(json)
  // A browser takes the first element with an id, and draws no gradient, mask or clip from a copy inside `display: none`. So each
  // use has its own ids.
  const { attributes, ownTitle, inner, css }: Prepared = shared.hasIds
    ? JSON.parse(json.replaceAll(shared.scope, scopeOf(shared.scope + (given.id || catalog.uniqueValue()))))
    : shared
  const label = title ? `<title>${escapeHtml(String(title))}</title>` : ''
  // Inside an SVG, HTML decodes the entities of a `<style>` too.
  const style = css && `${openTag('style', { nonce: nonces.style })}${escapeHtml(css)}</style>`
  return `${rootTag(attributes, given, label !== '')}${label || ownTitle}${inner}${style}</svg>`
}

function scopeOf(text: string): string {
  return `s${sha256(text).replace(/\W/g, '').slice(0, 8)}`
}

function rootTag(fromFile: Record<string, string>, given: Attributes, hasTitle: boolean): string {
  // In the written tag, `aria: { label }` and `'aria-label'` look the same.
  const written = [...openTag('svg', given).matchAll(/ ([^\s=>]+)(?:="([^"]*)")?/g)]
  const values = new Map(written.map(([, name = '', value = '']) => [name.toLowerCase(), value]))
  const isLabelled = hasTitle || Boolean(values.get('aria-label') || values.get('aria-labelledby'))
  const isExposed = isLabelled || values.get('role') === 'img' || values.get('aria-hidden') === 'false'

  const own: Attributes = { ...fromFile, 'aria-hidden': !isExposed && 'true', ...(isExposed && { role: 'img' }) }
  if (isLabelled) Object.assign(own, { 'aria-label': false, 'aria-labelledby': false })
  // With one of the two, the `viewBox` decides the other.
  if ('width' in given || 'height' in given) Object.assign(own, { width: false, height: false })
  const replaced = new Set([...values.keys(), ...Object.keys(given).map((name) => name.toLowerCase())])
  const kept = Object.fromEntries(Object.entries(own).filter(([name]) => !replaced.has(name.toLowerCase())))
  const classes = given.class === false ? [] : [fromFile.class, given.class].flat().filter(Boolean)
  return openTag('svg', kept, given, { class: classes.length > 0 && classes.join(' ') })
}

function prepare(item: CatalogItem, catalog: Catalog): Prepared {
  const { bytes } = catalog.content(item.name)
  // An asset that is missing or did not build has been reported already.
  if (!item.entry.checksum) return { attributes: {}, ownTitle: '', inner: '', css: '', scope: '', hasIds: false }
  const root = parseSvg(bytes)
  if (!root)
    throw new Error(`svgTag needs an SVG, and "${item.name}" has no <svg> as its root. For other images, use imageTag.`)

  const scope = scopeOf(item.entry.checksum)
  const styles = extractStyles(root, scope)
  const { css, hasIds } = rewriteReferences(root, styles, scope, referencedUrls(item, catalog))
  const { attributes } = root
  const size = [attributes.width, attributes.height].map((length) => Number(length?.replace(/px$/, '')))
  // Without a `viewBox`, another size would crop the drawing instead of scaling it.
  if (size.every((length) => length > 0)) attributes.viewBox ??= `0 0 ${size.join(' ')}`
  const title = root.children.find((node) => typeof node !== 'string' && node.name === 'title')
  const inner = root.children.filter((node) => node !== title).map(serialize)
  return { attributes, ownTitle: title ? serialize(title) : '', inner: inner.join('').trim(), css, scope, hasIds }
}

/**
 * Renames the ids that the file refers to, and drops the others, such as `Layer_1`. A sprite's symbols keep theirs, since the
 * page refers to them. `urlOf` gives the URL for a reference to another file.
 */
function rewriteReferences(
  root: SvgElement,
  styles: string,
  scope: string,
  urlOf: (written: string) => string,
): { css: string; hasIds: boolean } {
  const elements = elementsOf(root)
  const defined = new Set(elements.map(({ attributes }) => attributes.id))
  const renamed = new Map<string, string>()
  const rename = (id: string): string => {
    // No hyphen, which an animation's `begin` would read as a minus.
    if (defined.has(id) && !renamed.has(id)) renamed.set(id, `${scope}_${renamed.size}`)
    return renamed.get(id) ?? id
  }
  const rewriteUrl = (url: string): string => {
    if (!url.startsWith('#')) return urlOf(url)
    const id = [url.slice(1), percentDecoded(url.slice(1))].find((spelling) => defined.has(spelling))
    return id === undefined ? url : `#${rename(id)}`
  }

  for (const { attributes } of elements) {
    for (const [name, value] of Object.entries(attributes)) {
      if (/^(xlink:href|href|src)$/.test(name)) attributes[name] = rewriteUrl(value.trim())
      else if (ID_LIST.test(name)) attributes[name] = value.replace(/\S+/g, rename)
      else if (/^(begin|end)$/.test(name)) attributes[name] = value.replace(/[^\s;.]+(?=\.[a-z])/gi, rename)
      else if (/url\(/i.test(value)) attributes[name] = replaceUrls(value, rewriteUrl)
    }
  }
  const css = renameIdSelectors(replaceUrls(styles, rewriteUrl), rename)

  for (const { name, attributes } of elements) {
    const id = renamed.get(attributes.id ?? '')
    if (id) attributes.id = id
    else if (name !== 'symbol') delete attributes.id
  }
  return { css, hasIds: renamed.size > 0 }
}

/** `#fff` is an id if a block follows, and otherwise a colour. */
function renameIdSelectors(css: string, rename: (id: string) => string): string {
  let isSelector = false
  const backwards = tokensOf(css)
    .reverse()
    .map((token) => {
      if (/^[{};]$/.test(token)) isSelector = token === '{'
      if (!isSelector || /^["']/.test(token)) return token
      return token.replace(/(?<=#)(?:[^.#\\]|\\.)+/g, (written) => {
        const id = written.replace(/\\(.)/g, '$1')
        return rename(id) === id ? written : rename(id)
      })
    })
  return backwards.reverse().join('')
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** Inside `<foreignObject>` HTML ignores the slash of `<div/>`, so every element gets its end tag. */
function serialize(node: SvgElement | string): string {
  if (typeof node === 'string') return escapeHtml(node)
  const { name, attributes, children } = node
  return openTag(name, attributes) + (VOID_ELEMENT.test(name) ? '' : `${children.map(serialize).join('')}</${name}>`)
}
