import type { DefaultTreeAdapterMap, Token } from 'parse5'
import type { Context } from '../../api/plugin.ts'

type Node = DefaultTreeAdapterMap['node']
export type Element = DefaultTreeAdapterMap['element']

export type HtmlLocation = Token.Location

/** An element, comment or text node, with its location in the source. */
export interface Piece {
  at: HtmlLocation
  element?: Element
  comment?: string
  text?: string
}

export interface Html {
  code: string
  /** In the order of the source. */
  pieces: Piece[]
  fail(at: HtmlLocation, message: string, hint?: string): never
}

/** Omit `file` if the code is the current hook's input. */
export async function parseHtml(code: string, context: Context, file?: string): Promise<Html> {
  const { parse } = await import('parse5')
  // The parser moves and copies misnested elements, so the tree's order is not the source's.
  const pieces = new Map<number, Piece>()
  const waiting: Node[] = [parse(code, { sourceCodeLocationInfo: true, scriptingEnabled: false })]
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    const at = node.sourceCodeLocation
    if (at && 'tagName' in node) pieces.set(at.startOffset, { at, element: node })
    if (at && 'data' in node) pieces.set(at.startOffset, { at, comment: node.data })
    if (at && 'value' in node) pieces.set(at.startOffset, { at, text: node.value })
    if ('content' in node) waiting.push(node.content)
    if ('childNodes' in node) for (const child of node.childNodes) waiting.push(child)
  }
  return {
    code,
    pieces: [...pieces.values()].sort((a, b) => a.at.startOffset - b.at.startOffset),
    fail: (at, message, hint) =>
      context.fail(message, { location: { file, line: at.startLine, column: at.startCol }, hint }),
  }
}

function attribute({ attrs }: Element, name: string): string | undefined {
  return attrs.find((candidate) => candidate.name === name)?.value
}

export function typeOf(element: Element): string {
  return attribute(element, 'type')?.trim().toLowerCase() ?? ''
}

/** Returns the script or stylesheet that an element loads, if any. */
export function loadedBy(element: Element): { extension: '.js' | '.css'; url: string } | undefined {
  const src = attribute(element, 'src')
  const href = attribute(element, 'href')
  if (element.tagName === 'script' && src !== undefined) return { extension: '.js', url: src }
  const isSheet = element.tagName === 'link' && /(^|\s)stylesheet(\s|$)/i.test(attribute(element, 'rel') ?? '')
  return isSheet && href !== undefined ? { extension: '.css', url: href } : undefined
}

/** Returns the attributes that still apply to the built file's tag. */
export function carriedOver(element: Element): Record<string, string | true> {
  const isStale = ({ name, value }: Element['attrs'][number]): boolean =>
    ['src', 'href', 'integrity'].includes(name) ||
    (name === 'rel' && value === 'stylesheet') ||
    (name === 'type' && typeOf(element) !== 'module')
  return Object.fromEntries(
    element.attrs.filter((one) => !isStale(one)).map(({ name, value }) => [name, value || true]),
  )
}
