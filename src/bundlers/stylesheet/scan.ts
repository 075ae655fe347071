import { type CSSToken, spanOf, TokenType, tokensOf } from '../../base/css-tokens.ts'
import { AssetError } from '../../base/errors.ts'
import type { Span, TextEdit } from '../../base/text-edits.ts'
import type { Tracer } from '../../source-maps/trace.ts'
import { isHack, isMalformed, mediaHacks } from './hacks.ts'
import { hasModernColor } from './lowering.ts'
import { type Nesting, NestingCheck } from './nesting.ts'
import { type Reference, referenceAt } from './references.ts'

const CLOSERS = new Map<TokenType, TokenType>([
  [TokenType.OpenCurly, TokenType.CloseCurly],
  [TokenType.OpenSquare, TokenType.CloseSquare],
  [TokenType.OpenParen, TokenType.CloseParen],
  [TokenType.Function, TokenType.CloseParen],
])

const BOUNDARIES = new Set([TokenType.Semicolon, TokenType.OpenCurly, TokenType.CloseCurly])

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
  /** Edits that remove what browsers ignore, so that it can reach neither the printer nor the next file. */
  hacks: TextEdit[]
  /** Comments that must become spaces: the printer would drop one and join the words around it, or keep a tool's mark. */
  blanks: Span[]
  nesting: Nesting
  /** Malformed declarations that are not deliberate hacks. `hacks` includes the edits that remove them. */
  mistakes: Span[]
  /** The stylesheet contains more than comments and head rules. */
  hasRules: boolean
  /** Some `rgb()` or `hsl()` has no exact form with commas. */
  hasModernColors: boolean
  /** It ends in an at-rule without a semicolon, which more text would continue. */
  lacksSemicolon?: boolean
  /** The first unbalanced bracket, quote or comment. */
  fault?: { message: string; offset: number }
}

/** Scans a stylesheet in one pass, statement by statement. */
export function scan(css: string): Scan {
  const nesting = new NestingCheck()
  const lists = { head: [], references: [], comments: [], hacks: [], blanks: [], mistakes: [] }
  const result: Scan = { ...lists, nesting: nesting.result, hasRules: false, hasModernColors: false }
  const open: CSSToken[] = []
  let statement: CSSToken[] = []
  // The number of open brackets that are rule blocks. The others are inside a value or a selector.
  let blocks = 0
  // Text at the top that no block has followed yet. In a bundle it would become part of the next file's first selector.
  let strays: Span[] = []
  let separatingComments: Span[] = []
  let unclosedComment: number | undefined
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
    } else if (first && (isRule || keyword || open.length > 0)) {
      result.hasRules = true
      result.lacksSemicolon = last[0] === TokenType.EOF
      result.hasModernColors ||= hasModernColor(statement)
      const isDeclaration = !keyword && !isRule
      if (keyword === 'media') result.hacks.push(...mediaHacks(rest))
      else if (isDeclaration && blocks > 0) {
        nesting.declaration({ start: first[2], end })
        readDeclaration(statement, { start: first[2], end }, result)
        // Directly in `@scope`, the printer would take a declaration without its semicolon for a selector.
        if (nesting.inScope && last[0] === TokenType.CloseCurly) result.hacks.push({ ...spanOf(last), text: ';}' })
      } else if (isDeclaration) strays.push({ start: first[2], end })
    } else if (open.length === 0 && !isRule && (first || last[0] !== TokenType.EOF)) {
      strays.push({ start: (first ?? last)[2], end: last[0] === TokenType.EOF ? end : last[3] + 1 })
    }
    // In a selector a space would be a combinator.
    if (keyword || !isRule) result.blanks.push(...separatingComments)
    separatingComments = []
    if (isRule) {
      strays = []
      nesting.open(statement)
    } else if (last[0] === TokenType.CloseCurly) nesting.close()
    statement = []
  }

  for (const token of tokensOf(css)) {
    const [type, text, start] = token
    if (type === TokenType.Whitespace) continue
    if (type === TokenType.Comment) {
      if (text.length < 4 || !text.endsWith('*/')) {
        fault('this comment is never closed', token)
        unclosedComment = start
        continue
      }
      const span = spanOf(token)
      result.comments.push(span)
      if (statement.length > 0 && separatesWords(css, span)) separatingComments.push(span)
      else if (statement.length === 0 && /^\/\*!(=|\s*rtl:)/.test(text)) result.blanks.push(span)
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
  }
  if (unclosedComment !== undefined) strays.push({ start: unclosedComment, end: css.length })
  for (const span of strays) result.hacks.push({ ...span, text: '' })
  return result
}

export function faultOf({ fault }: Scan, tracer: Tracer): AssetError | undefined {
  const hint = 'Look for a missing or extra bracket or quote.'
  return fault && new AssetError(fault.message, { location: tracer.atOffset(fault.offset), hint })
}

function separatesWords(css: string, { start, end }: Span): boolean {
  return /[^\s,:;(){}[\]]/.test(css[start - 1] ?? '') && /[^\s,:;){}[\]+]/.test(css[end] ?? '')
}

/** A custom property's value may contain a `{}` block. */
function isCustomProperty([name, colon]: CSSToken[]): boolean {
  return Boolean(name?.[1].startsWith('--')) && colon?.[0] === TokenType.Colon
}

function isHeadRule(keyword: string | undefined, inHead: boolean): keyword is HeadRule['kind'] {
  return keyword === 'charset' || keyword === 'import' || keyword === 'namespace' || (keyword === 'layer' && inHead)
}

/** Hacks and malformed declarations are removed, since no browser reads them. */
function readDeclaration(tokens: CSSToken[], span: Span, result: Scan): void {
  const hack = isHack(tokens)
  if (hack || isMalformed(tokens)) {
    result.hacks.push({ ...span, text: '' })
    if (!hack) result.mistakes.push(span)
  } else collectReferences(tokens, result)
}

function collectReferences(tokens: CSSToken[], { references }: Scan): void {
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
