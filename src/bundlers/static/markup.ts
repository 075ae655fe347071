import { type DefaultTreeAdapterMap, parse } from 'parse5'
import { referenceAt } from '../stylesheet/references.ts'
import { scan } from '../stylesheet/scan.ts'
import type { FileReference } from './file-reference.ts'

type Node = DefaultTreeAdapterMap['node']
type Element = DefaultTreeAdapterMap['element']

// SVG also takes these properties as attributes.
const CSS_ATTRIBUTES = /^(style|fill|stroke|filter|mask|clip-path|cursor|marker-(start|mid|end))$/
// The other relations lead to pages, or to whole sites.
const LOADING_RELATION = /stylesheet|icon|manifest|preload|prefetch|image/i

/** The URLs in HTML, SVG or other XML. */
export function referencesInMarkup(text: string): FileReference[] {
  const found: FileReference[] = []
  // The parser copies misnested elements.
  const seen = new Set<number>()
  const waiting: Node[] = [parse(text, { sourceCodeLocationInfo: true, scriptingEnabled: false })]
  let hasBase = false
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    if ('content' in node) waiting.push(node.content)
    if ('childNodes' in node) for (const child of node.childNodes) waiting.push(child)
    const at = node.sourceCodeLocation
    if (!at || seen.has(at.startOffset)) continue
    seen.add(at.startOffset)
    const source = (): string => text.slice(at.startOffset, at.endOffset)
    if ('tagName' in node) {
      hasBase ||= node.tagName === 'base' && node.attrs.some(({ name }) => name === 'href')
      found.push(...referencesInAttributes(text, node))
    } else if ('value' in node && node.parentNode?.nodeName === 'style') {
      const css = source().replace(/<!\[CDATA\[|\]\]>/g, (mark) => ' '.repeat(mark.length))
      for (const reference of referencesInCss(css)) found.push(shifted(reference, at.startOffset))
    } else if ('data' in node) {
      const link = /(?<=^<\?xml-stylesheet\b.*\bhref=["'])[^"']+/s.exec(source())
      if (link)
        found.push(shifted({ url: link[0], start: link.index, end: link.index + link[0].length }, at.startOffset))
    }
  }
  // With a base, relative URLs do not start at this file.
  return found.filter(({ url }) => !hasBase || url.startsWith('/'))
}

export function referencesInCss(css: string): FileReference[] {
  const { head, references } = scan(css)
  const imports = head.flatMap(({ kind, tokens }) => (kind === 'import' && referenceAt(tokens, 0, 'url')) || [])
  // Asset functions mean nothing in a file that is not compiled.
  const urls = [...imports, ...references].filter(({ folder }) => folder === undefined)
  return urls.map(({ url, start, end }) => ({
    url,
    start: start + (/^url\(/i.test(css.slice(start, start + 4)) ? 4 : 0),
    end,
  }))
}

function referencesInAttributes(text: string, { tagName, attrs, sourceCodeLocation }: Element): FileReference[] {
  const relation = attrs.find(({ name }) => name === 'rel')?.value ?? ''
  return attrs.flatMap(({ name, prefix, value }) => {
    const at = sourceCodeLocation?.attrs?.[prefix ? `${prefix}:${name}` : name]
    if (!at) return []
    const range = { start: text.indexOf('=', at.startOffset) + 1, end: at.endOffset }
    const isLink =
      name === 'content' ||
      /^(a|area|iframe|frame)$/.test(tagName) ||
      (tagName === 'link' && !LOADING_RELATION.test(relation))
    return urlsIn(tagName, name, value).map((url) => ({ url, ...range, isLink }))
  })
}

function urlsIn(element: string, attribute: string, value: string): string[] {
  if (CSS_ATTRIBUTES.test(attribute)) {
    const css = attribute === 'style' ? `a{${value}}` : `a{b:${value}}`
    return value.includes('(') ? referencesInCss(css).map(({ url }) => url) : []
  }
  // A candidate is a URL, which may contain commas, and then its descriptors up to the next comma.
  if (/^(image)?srcset$/.test(attribute))
    return [...value.matchAll(/([^\s,]\S*?)(?:,+(?=\s|$)|\s[^,]*|$)/g)].map(([, url = '']) => url)
  const isUrl =
    /^((xlink:)?href|src|poster)$/.test(attribute) || /^(object data|meta content)$/.test(`${element} ${attribute}`)
  return isUrl && element !== 'base' ? [value.trim()] : []
}

function shifted(reference: FileReference, offset: number): FileReference {
  return { ...reference, start: reference.start + offset, end: reference.end + offset }
}
