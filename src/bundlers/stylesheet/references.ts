import { type CSSToken, significantTokens, spanOf, TokenType } from '../../base/css-tokens.ts'
import type { Span } from '../../base/text-edits.ts'
import { ASSET_SCHEME } from '../../plugin-host/context.ts'

/** A reference to a file in a stylesheet. */
export interface Reference extends Span {
  url: string
  /** The form of the replacement: a `url()`, a bare string, or a `url()` with a data URI. */
  form: 'url' | 'string' | 'data'
  /** For `image-url()` and similar functions: a load path subfolder to search as well. */
  folder?: string
  /** The offset of the declaration that contains the reference. */
  declaration?: number
}

// Functions in which a bare string is a URL.
const STRING_URLS = /^((-webkit-)?image-set|image|src)$/
const ASSET_FUNCTION = /^(asset|image|font|video|audio|javascript|stylesheet)[-_](url|path|data[-_]ur[li])$/

/** Returns the reference that starts at this token, if any. `within` is the name of the enclosing function. */
export function referenceAt(tokens: CSSToken[], index: number, within?: string): Reference | undefined {
  const [token, argument] = [tokens[index], tokens[index + 1]]
  if (!token) return undefined
  const { start, end } = spanOf(token)
  if (token[0] === TokenType.URL) return parseUrl(token[4].value, { start, end, form: 'url' })
  if (token[0] === TokenType.String) {
    const isUrl = STRING_URLS.test(within ?? '') || within === 'url' || token[4].value.startsWith(ASSET_SCHEME)
    return isUrl ? parseUrl(token[4].value, { start, end, form: 'string' }) : undefined
  }
  if (token[0] === TokenType.BadURL) {
    // `url(image-path("a.png"))` is not a valid URL, and its token ends at the inner closing parenthesis.
    const inside = significantTokens(token[1].slice(4))
    const inner = inside[0]?.[0] === TokenType.Function ? referenceAt(inside, 0) : undefined
    return inner && argument?.[0] === TokenType.CloseParen
      ? { ...inner, start, end: argument[3] + 1, form: 'url' }
      : undefined
  }
  return token[0] === TokenType.Function ? referenceInCall(tokens, index, token[4].value.toLowerCase()) : undefined
}

/** Parses `url("a.png")` or an asset function, which may have an unquoted name or, as in Rails 3, a second argument. */
function referenceInCall(tokens: CSSToken[], index: number, name: string): Reference | undefined {
  const [, kind, variant] = ASSET_FUNCTION.exec(name) ?? []
  if (!kind && name !== 'url') return undefined
  let last = index + 1
  while (last < tokens.length && !/^\)$|\($/.test(tokens[last]?.[1] ?? '')) last++
  const [opener, closer] = [tokens[index], tokens[last]]
  const inside = tokens.slice(index + 1, last)
  const [first, second] = inside
  if (!opener || !first || closer?.[0] !== TokenType.CloseParen) return undefined
  const span = spanOf(opener, closer)
  const written = first[0] === TokenType.String ? first[4].value : inside.map(([, text]) => text).join('')
  if (!kind) return second ? undefined : parseUrl(written, { ...span, form: 'url' })
  const form = variant === 'url' ? 'url' : variant === 'path' ? 'string' : 'data'
  return parseUrl(`${ASSET_SCHEME}${kind}:${written}`, { ...span, form })
}

const EXTENSIONS: Record<string, string> = { javascript: '.js', stylesheet: '.css' }

function parseUrl(written: string, place: Omit<Reference, 'url'>): Reference {
  const url = written.trim()
  if (!url.startsWith(ASSET_SCHEME)) return { ...place, url }
  const [, kind = '', name = ''] =
    /^(?:(asset|image|font|video|audio|javascript|stylesheet):)?(.*)/s.exec(url.slice(ASSET_SCHEME.length)) ?? []
  // As in Rails, these two kinds need no extension.
  const extension = EXTENSIONS[kind] ?? ''
  const complete = isExternal(name)
    ? name
    : name.replace(/^[^?#]*/, (path) => (path.endsWith(extension) ? path : path + extension))
  return { ...place, url: complete, folder: kind === '' || kind === 'asset' ? '' : `${kind}s` }
}

/** Whether a URL is not relative: it has a scheme, starts at the root, or points into the same document. */
export function isExternal(url: string): boolean {
  return /^([a-z][a-z\d+.-]*:|[/#?]|$)/i.test(url)
}
