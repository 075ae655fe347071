// Everything that reads a stylesheet's text gets its tokens here. Code that runs at every start, such as the list of
// languages and the plugins' entry, must import this module and its users dynamically.

import { type CSSToken, TokenType, tokenizer } from '@csstools/css-tokenizer'
import type { Span } from './text-edits.ts'

export { type CSSToken, TokenType }

/** Sass and Less add `//` comments to CSS. In Sass, a string or a URL may also contain any expression, in `#{}`. */
export type StyleSyntax = 'css' | 'sass' | 'less'

export function syntaxOf(path: string): StyleSyntax {
  const extension = /\.(s[ac]ss|less)(\.[^\\/]*)?$/i.exec(path)?.[1]?.toLowerCase()
  return extension === undefined ? 'css' : extension === 'less' ? 'less' : 'sass'
}

/** Yields the tokens from `offset` on, the last of which is `EOF`. */
export function* tokensOf(text: string, syntax: StyleSyntax = 'css', offset = 0): Generator<CSSToken> {
  let reader = tokenizer({ css: text.slice(offset) })
  for (let token = reader.nextToken(); ; token = reader.nextToken()) {
    if (token[0] === TokenType.EOF) return yield token
    token[2] += offset
    token[3] += offset
    const corrected = syntax === 'css' ? undefined : inPreprocessor(text, token, syntax)
    yield corrected ?? token
    if (!corrected) continue
    offset = corrected[3] + 1
    reader = tokenizer({ css: text.slice(offset) })
  }
}

/** The tokens without whitespace, comments and `EOF`. */
export function significantTokens(text: string, syntax?: StyleSyntax): CSSToken[] {
  return [...tokensOf(text, syntax)].filter(
    ([type]) => type !== TokenType.Whitespace && type !== TokenType.Comment && type !== TokenType.EOF,
  )
}

/** The range from the start of one token to the end of another. */
export function spanOf(first: CSSToken, last = first): Span {
  return { start: first[2], end: last[3] + 1 }
}

/** Returns the token that Sass or Less reads at this place, if CSS reads a different one. */
function inPreprocessor(text: string, [type, written, start]: CSSToken, syntax: StyleSyntax): CSSToken | undefined {
  if (type === TokenType.Delim && text.startsWith('//', start)) {
    const lineEnd = text.indexOf('\n', start)
    const end = lineEnd < 0 ? text.length : lineEnd
    return [TokenType.Comment, text.slice(start, end), start, end - 1, undefined]
  }
  if (syntax !== 'sass' || !written.includes('#{')) return undefined
  if (type === TokenType.String || type === TokenType.BadString) {
    const end = endOfInterpolated(text, start + 1, written.charAt(0))
    return [TokenType.String, text.slice(start, end), start, end - 1, { value: text.slice(start + 1, end - 1) }]
  }
  if (type !== TokenType.BadURL) return undefined
  const end = endOfInterpolated(text, start, ')')
  return [TokenType.BadURL, text.slice(start, end), start, end - 1, undefined]
}

/** The offset after the first `closer` that is neither escaped nor inside `#{}`. */
function endOfInterpolated(text: string, offset: number, closer: string): number {
  for (let index = offset; index < text.length; index++) {
    if (text[index] === closer) return index + 1
    if (text[index] === '\\') index++
    else if (text.startsWith('#{', index)) index = closingBrace(text, index + 1)
  }
  return text.length
}

function closingBrace(text: string, opening: number): number {
  let depth = 0
  for (const [type, , start] of tokensOf(text, 'sass', opening)) {
    if (type === TokenType.OpenCurly) depth++
    else if (type === TokenType.CloseCurly && --depth === 0) return start
  }
  return text.length
}
