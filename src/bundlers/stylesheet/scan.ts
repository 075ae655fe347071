import { type CSSToken, TokenType, tokenizer } from '@csstools/css-tokenizer'
import type { Span, TextEdit } from '../../base/text-edits.ts'
import { isHack, isMalformed, mediaHacks } from './hacks.ts'
import { type Reference, referenceAt } from './references.ts'

/** A rule that is valid only at the top of a stylesheet, or that must stay in order with such rules. */
export interface HeadRule extends Span {
  kind: 'charset' | 'import' | 'layer' | 'namespace'
  /** The tokens after the keyword, without whitespace and comments. */
  tokens: CSSToken[]
}

export interface Scan {
  head: HeadRule[]
  references: Reference[]
  comments: Span[]
  /** Edits that stop Lightning CSS from misreading code that browsers accept or ignore. */
  hacks: TextEdit[]
  /** Malformed declarations that are not deliberate hacks. `hacks` includes the edits that remove them. */
  mistakes: Span[]
  /** The stylesheet contains more than comments and head rules. */
  hasRules: boolean
  /** The first unbalanced bracket, quote or comment. `fatal` means that the scan stopped there. */
  fault?: { message: string; offset: number; fatal?: boolean }
}

const CLOSERS = new Map<TokenType, TokenType>([
  [TokenType.OpenCurly, TokenType.CloseCurly],
  [TokenType.OpenSquare, TokenType.CloseSquare],
  [TokenType.OpenParen, TokenType.CloseParen],
  [TokenType.Function, TokenType.CloseParen],
])

/** A same-length stand-in for `url(` when the URL has modifiers, or Lightning CSS would drop the declaration. */
export const MASKED_URL = '_u_('

const BOUNDARIES = new Set([TokenType.Semicolon, TokenType.OpenCurly, TokenType.CloseCurly])

// Lightning CSS is recursive, and a stack overflow in it would crash the process.
const MAX_DEPTH = 200
// Lightning CSS takes twice as long for each nested level of these functions.
const MATH = /^(calc|min|max|clamp|abs|sign|round|mod|rem|hypot|pow|sqrt|exp|log|a?sin|a?cos|a?tan2?)\($/i
const MAX_MATH_DEPTH = 16

/** Scans a stylesheet's tokens in one pass, statement by statement. */
export function scan(css: string): Scan {
  const result: Scan = { head: [], references: [], comments: [], hacks: [], mistakes: [], hasRules: false }
  const open: CSSToken[] = []
  let statement: CSSToken[] = []
  // The number of open brackets that are rule blocks. The others are inside a value or a selector.
  let blocks = 0
  const fault = (message: string, token: CSSToken): void => {
    result.fault ??= { message, offset: token[2] }
  }

  const finish = (last: CSSToken): void => {
    const [first, ...rest] = statement
    const keyword = first?.[0] === TokenType.AtKeyword ? first[4].value.toLowerCase() : undefined
    const isRule = last[0] === TokenType.OpenCurly
    const end = last[0] === TokenType.Semicolon ? last[3] + 1 : (statement.at(-1)?.[3] ?? 0) + 1
    if (first && !isRule && open.length === 0 && isHeadRule(keyword, !result.hasRules)) {
      result.head.push({ kind: keyword, tokens: rest, start: first[2], end })
    } else if (first) {
      result.hasRules = true
      if (!isRule && !keyword && open.length > 0) readDeclaration(statement, { start: first[2], end }, result)
      else if (keyword === 'media') result.hacks.push(...mediaHacks(rest))
    }
    statement = []
  }

  // Read one token at a time, because an array of all tokens would keep the garbage collector busy.
  const tokens = tokenizer({ css })
  for (let isLast = false; !isLast; ) {
    const token = tokens.nextToken()
    isLast = token[0] === TokenType.EOF
    const [type, text, start, end] = token
    if (type === TokenType.Whitespace) continue
    if (type === TokenType.Comment) {
      if (text.length < 4 || !text.endsWith('*/')) fault('this comment is never closed', token)
      else result.comments.push({ start, end: end + 1 })
      continue
    }
    if (type === TokenType.BadString) fault('this string is not closed on its line', token)
    const inner = open.at(-1)
    const inValue = open.length > blocks || (type === TokenType.OpenCurly && blocks > 0 && isCustomProperty(statement))
    if (type === TokenType.EOF) {
      if (inner) fault(`this "${inner[1]}" is never closed`, inner)
      if (statement[0] && statement[0][0] !== TokenType.AtKeyword) fault('this rule has no block', statement[0])
      finish(token)
    } else if (!inValue && BOUNDARIES.has(type)) {
      if (type === TokenType.CloseCurly && !inner) fault('this "}" closes nothing', token)
      finish(token)
      if (type === TokenType.OpenCurly) blocks++
    } else if (type !== TokenType.CDO && type !== TokenType.CDC) statement.push(token)

    if (CLOSERS.has(type)) open.push(token)
    else if (inner && CLOSERS.get(inner[0]) === type) open.pop()
    blocks = Math.min(blocks, open.length)
    const message = CLOSERS.has(type) ? tooDeep(open) : undefined
    if (message) return { ...result, fault: { message, offset: start, fatal: true } }
  }
  return result
}

function tooDeep(open: CSSToken[]): string | undefined {
  if (open.length > MAX_DEPTH) return `brackets are nested more than ${MAX_DEPTH} deep`
  if (open.length <= MAX_MATH_DEPTH || open.filter(([, text]) => MATH.test(text)).length <= MAX_MATH_DEPTH)
    return undefined
  return `calc() and its kin are nested more than ${MAX_MATH_DEPTH} deep`
}

/** A custom property's value may contain a `{}` block. */
function isCustomProperty([name, colon]: CSSToken[]): boolean {
  return Boolean(name?.[1].startsWith('--')) && colon?.[0] === TokenType.Colon
}

function isHeadRule(keyword: string | undefined, inHead: boolean): keyword is HeadRule['kind'] {
  return keyword === 'charset' || keyword === 'import' || keyword === 'namespace' || (keyword === 'layer' && inHead)
}

/** Removes unparsable declarations, because Lightning CSS would also drop the valid ones before them. */
function readDeclaration(tokens: CSSToken[], span: Span, result: Scan): void {
  const hack = isHack(tokens)
  if (hack || isMalformed(tokens)) {
    result.hacks.push({ ...span, text: '' })
    if (!hack) result.mistakes.push(span)
  } else collectReferences(tokens, result)
}

function collectReferences(tokens: CSSToken[], { references, hacks }: Scan): void {
  // Internet Explorer resolves these against the page, not the stylesheet.
  if (/^(-ms-)?behavior$/i.test(tokens[0]?.[1] ?? '')) return
  const functions: string[] = []
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as CSSToken
    const reference = referenceAt(tokens, index, functions.at(-1))
    if (reference) {
      references.push({ ...reference, declaration: tokens[0]?.[2] ?? 0 })
      while ((tokens[index + 1]?.[2] ?? Infinity) < reference.end) index++
    } else if (token[0] === TokenType.Function) {
      functions.push(token[4].value.toLowerCase())
      if (functions.at(-1) === 'url') hacks.push({ start: token[2], end: token[3] + 1, text: MASKED_URL })
    } else if (token[0] === TokenType.OpenParen) functions.push('')
    else if (token[0] === TokenType.CloseParen) functions.pop()
  }
}
