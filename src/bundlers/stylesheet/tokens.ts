import { type CSSToken, TokenType, tokenizer } from '@csstools/css-tokenizer'
import type { Span } from '../../base/text-edits.ts'

export const CLOSERS = new Map<TokenType, TokenType>([
  [TokenType.OpenCurly, TokenType.CloseCurly],
  [TokenType.OpenSquare, TokenType.CloseSquare],
  [TokenType.OpenParen, TokenType.CloseParen],
  [TokenType.Function, TokenType.CloseParen],
])

export const BOUNDARIES = new Set([TokenType.Semicolon, TokenType.OpenCurly, TokenType.CloseCurly])

/** Returns the function that reads the next token. An array of all tokens would keep the garbage collector busy. */
export function tokensFrom(css: string, offset: number): () => CSSToken {
  const tokens = tokenizer({ css: css.slice(offset) })
  return () => {
    const token = tokens.nextToken()
    if (token[0] === TokenType.EOF) return token
    token[2] += offset
    token[3] += offset
    return token
  }
}

/** The tokens of a stretch that has no comment, without its whitespace. */
export function tokensIn(css: string, start: number, end: number): CSSToken[] {
  const next = tokensFrom(css.slice(0, end), start)
  const tokens: CSSToken[] = []
  for (let token = next(); token[0] !== TokenType.EOF; token = next())
    if (token[0] !== TokenType.Whitespace) tokens.push(token)
  return tokens
}

export function separatesWords(css: string, { start, end }: Span): boolean {
  return /[^\s,:;(){}[\]]/.test(css[start - 1] ?? '') && /[^\s,:;){}[\]+]/.test(css[end] ?? '')
}

/** A custom property's value may contain a `{}` block. */
export function isCustomProperty([name, colon]: CSSToken[]): boolean {
  return Boolean(name?.[1].startsWith('--')) && colon?.[0] === TokenType.Colon
}
