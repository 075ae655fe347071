import { type CSSToken, TokenType } from '../../base/css-tokens.ts'
import type { TextEdit } from '../../base/text-edits.ts'
import { referenceAt } from './references.ts'

/** Whether a declaration is an old IE hack, such as `*zoom: 1`, `color: red\9`, `top: 0 !ie` or `expression()`. */
export function isHack(tokens: CSSToken[]): boolean {
  const [first, second, third] = tokens
  if (first?.[0] === TokenType.Delim)
    return second?.[0] === TokenType.Ident && third?.[0] === TokenType.Colon && first[1] !== '$'
  if (first?.[0] === TokenType.Hash) return second?.[0] === TokenType.Colon
  if (first?.[1].startsWith('--')) return false
  return tokens.some(([type, text], index) => {
    if (type === TokenType.Function) return text.toLowerCase() === 'expression('
    if (type === TokenType.Delim) return text === '!' && tokens[index + 1]?.[1].toLowerCase() !== 'important'
    return type !== TokenType.String && type !== TokenType.URL && /\\[09]\s?$/.test(text)
  })
}

/** `@media screen\9` never matches. A plain name says the same, whatever a later tool makes of the escape. */
export function mediaHacks(tokens: CSSToken[]): TextEdit[] {
  return tokens
    .filter((token) => token[0] === TokenType.Ident && /[\s,\ufffd]/.test(token[4].value))
    .map(([, , start, end]) => ({ start, end: end + 1, text: 'old-ie ' }))
}

/** Whether a declaration is invalid in every browser, regardless of its property. */
export function isMalformed(tokens: CSSToken[]): boolean {
  if (tokens[0]?.[0] !== TokenType.Ident || tokens[1]?.[0] !== TokenType.Colon) return true
  let depth = 0
  return tokens.some(([type, text], index) => {
    // The token for `url(image-path("a.png"))` ends at the inner parenthesis, which leaves the outer one open.
    const isCall = type === TokenType.BadURL && referenceAt(tokens, index) !== undefined
    if (isCall || type === TokenType.Function || type === TokenType.OpenParen || type === TokenType.OpenSquare) depth++
    else if (type === TokenType.CloseParen || type === TokenType.CloseSquare) depth--
    else if (type === TokenType.BadURL || type === TokenType.BadString) return true
    return depth < 0 || (text === '!' && depth === 0 && index !== tokens.length - 2)
  })
}
