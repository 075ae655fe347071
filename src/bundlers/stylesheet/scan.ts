import { type CSSToken, TokenType, tokenize } from '@csstools/css-tokenizer'
import type { Span } from '../comments.ts'
import { type Reference, referenceAt } from './references.ts'

/** A rule that is legal only at the top of a stylesheet, or that must keep its place among those. */
export interface HeadRule extends Span {
  kind: 'charset' | 'import' | 'layer' | 'namespace'
  /** The rest of the rule, without blank space and comments. */
  tokens: CSSToken[]
}

export interface Scan {
  head: HeadRule[]
  references: Reference[]
  comments: Span[]
  /** Declarations that only old Internet Explorers read. */
  hacks: Span[]
  /** What would swallow or damage the rules of the next file. */
  fault?: { message: string; offset: number }
}

const CLOSERS = new Map<TokenType, TokenType>([
  [TokenType.OpenCurly, TokenType.CloseCurly],
  [TokenType.OpenSquare, TokenType.CloseSquare],
  [TokenType.OpenParen, TokenType.CloseParen],
  [TokenType.Function, TokenType.CloseParen],
])

// Lightning CSS recurses, and would take the process down with it.
const MAX_DEPTH = 200

/** One pass over a stylesheet's tokens, statement by statement. */
export function scan(css: string): Scan {
  const result: Scan = { head: [], references: [], comments: [], hacks: [] }
  const open: CSSToken[] = []
  let statement: CSSToken[] = []
  let inHead = true
  const fault = (message: string, token: CSSToken): Scan => ({ ...result, fault: { message, offset: token[2] } })

  const finish = (last: CSSToken): void => {
    const [first, ...rest] = statement
    const keyword = first?.[0] === TokenType.AtKeyword ? first[4].value.toLowerCase() : undefined
    const isRule = last[0] === TokenType.OpenCurly
    const end = last[0] === TokenType.Semicolon ? last[3] + 1 : (statement.at(-1)?.[3] ?? 0) + 1
    if (first && !isRule && open.length === 0 && isHeadRule(keyword, inHead)) {
      result.head.push({ kind: keyword, tokens: rest, start: first[2], end })
    } else if (first) {
      inHead = false
      if (!isRule && !keyword && open.length > 0 && isHack(statement)) result.hacks.push({ start: first[2], end })
      else if (!isRule && !keyword) collectReferences(statement, result.references)
    }
    statement = []
  }

  for (const token of tokenize({ css })) {
    const [type, text, start, end] = token
    if (type === TokenType.Whitespace) continue
    if (type === TokenType.Comment) {
      if (text.length < 4 || !text.endsWith('*/')) return fault('this comment is never closed', token)
      result.comments.push({ start, end: end + 1 })
      continue
    }
    if (type === TokenType.BadString) return fault('this string is not closed on its line', token)
    const inner = open.at(-1)
    const inValue = inner !== undefined && inner[0] !== TokenType.OpenCurly
    if (type === TokenType.EOF) {
      if (inner) return fault(`this "${inner[1]}" is never closed`, inner)
      if (statement[0] && statement[0][0] !== TokenType.AtKeyword) return fault('this rule has no block', statement[0])
      finish(token)
    } else if (
      !inValue &&
      (type === TokenType.Semicolon || type === TokenType.OpenCurly || type === TokenType.CloseCurly)
    ) {
      if (type === TokenType.CloseCurly && !inner) return fault('this "}" closes nothing', token)
      finish(token)
    } else if (type !== TokenType.CDO && type !== TokenType.CDC) statement.push(token)

    if (CLOSERS.has(type) && !(inValue && type === TokenType.OpenCurly)) open.push(token)
    else if (inner && CLOSERS.get(inner[0]) === type) open.pop()
    if (open.length > MAX_DEPTH) return fault(`brackets are nested more than ${MAX_DEPTH} deep`, token)
  }
  return result
}

function isHeadRule(keyword: string | undefined, inHead: boolean): keyword is HeadRule['kind'] {
  return keyword === 'charset' || keyword === 'import' || keyword === 'namespace' || (keyword === 'layer' && inHead)
}

/** `*zoom: 1`, `color: red\9`, `top: 0 !ie`, `expression()`. Lightning CSS would drop valid neighbours along with them. */
function isHack(tokens: CSSToken[]): boolean {
  const [first, second, third] = tokens
  if (first?.[0] === TokenType.Delim)
    return second?.[0] === TokenType.Ident && third?.[0] === TokenType.Colon && first[1] !== '$'
  if (first?.[1].startsWith('--')) return false
  return tokens.some(([type, text], index) => {
    if (type === TokenType.Function) return text.toLowerCase() === 'expression('
    if (type === TokenType.Delim) return text === '!' && tokens[index + 1]?.[1].toLowerCase() !== 'important'
    return type !== TokenType.String && type !== TokenType.URL && /\\[09]\s?$/.test(text)
  })
}

function collectReferences(tokens: CSSToken[], references: Reference[]): void {
  // Internet Explorer resolves these against the page, not the stylesheet.
  if (/^(-ms-)?behavior$/i.test(tokens[0]?.[1] ?? '')) return
  const functions: string[] = []
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as CSSToken
    const reference = referenceAt(tokens, index, functions.at(-1))
    if (reference) {
      references.push({ ...reference, declaration: tokens[0]?.[2] ?? 0 })
      while ((tokens[index + 1]?.[2] ?? Infinity) < reference.end) index++
    } else if (token[0] === TokenType.Function) functions.push(token[4].value.toLowerCase())
    else if (token[0] === TokenType.OpenParen) functions.push('')
    else if (token[0] === TokenType.CloseParen) functions.pop()
  }
}
