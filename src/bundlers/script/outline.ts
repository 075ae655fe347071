// A script's syntax tree takes eighty times the memory of its text. Joining needs only the top level, so a large script is
// parsed with its functions and its data emptied. Oxc hands the tree over as one string of JSON, so the whole tree of a
// 45 MB script could not be read at all.

import { Script } from 'node:vm'
import type { Token } from 'js-tokens'
import type { Span } from '../../base/text-edits.ts'
import { blankOut } from '../comments.ts'
import { mayNeedNode, NODE_GLOBALS, withoutHeader } from './node-uses.ts'

/** Larger than any library that is written by hand. */
export const LARGE_SCRIPT = 4 * 1024 * 1024

export interface Outline {
  /** This text has the length and the lines of the script. */
  text: string
  comments: Span[]
}

/** Returns undefined if the script is small, or if it is no valid classic script. */
export async function outlineOf(code: string): Promise<Outline | undefined> {
  if (code.length < LARGE_SCRIPT || !isValidBody(code.replace(/^#!/, '//'))) return undefined
  const { default: tokenize } = await import('js-tokens')
  const { contents, comments } = findContents(
    tokenize(code),
    mayNeedNode(code) ? ['import', ...NODE_GLOBALS] : ['import'],
  )
  return { text: blankOut(code, contents), comments }
}

/**
 * Most libraries are one expression, such as `(function () { … })()`. Such a script declares no globals and is not strict,
 * so joining needs nothing from its tree.
 */
export function isSingleExpression(code: string): boolean {
  const body = withoutHeader(code)
  // Only a single statement is valid between `do` and `while`.
  return /^[(!]/.test(body) && isValidBody(`do ${body}\nwhile(0)`)
}

/** Whether V8 takes the text as a function's body. Of a function that is never called, it only checks the syntax. */
function isValidBody(text: string): boolean {
  try {
    new Script(`function unused() { ${text}\n}`)
    return true
  } catch {
    return false
  }
}

interface Bracket {
  /** The offset after the bracket. */
  start: number
  kind: 'function' | 'data' | 'parameters' | 'condition' | 'other'
  /** How many contents had been found when the bracket opened. */
  found: number
}

const STATEMENT_HEADS = /^(if|for|while|with|switch|catch|await)$/

/** What came before a bracket. */
interface Before {
  /** The last two tokens, the latest first. */
  tokens: [string, string]
  /** The bracket that was closed last. */
  closed?: Bracket
  hasLineBreak: boolean
}

/** Finds the contents of the outermost functions and literals, except those with a name that later checks search for. */
function findContents(tokens: Iterable<Token>, retainedNames: string[]): { contents: Span[]; comments: Span[] } {
  const contents: Span[] = []
  const comments: Span[] = []
  const open: Bracket[] = []
  const before: Before = { tokens: ['', ''], hasLineBreak: false }
  let lastRetained = -1
  let end = 0
  for (const { type, value } of tokens) {
    const start = end
    end += value.length
    if (type.endsWith('Comment')) comments.push({ start, end })
    if (type.endsWith('Comment') || type === 'WhiteSpace' || type === 'LineTerminatorSequence') {
      before.hasLineBreak ||= type !== 'WhiteSpace'
      continue
    }
    if (type === 'IdentifierName' && retainedNames.includes(value)) lastRetained = start
    if (type === 'Punctuator' && '([{'.includes(value))
      open.push({ start: end, kind: kindOf(value, before), found: contents.length })
    else if (type === 'Punctuator' && ')]}'.includes(value)) {
      const closed = open.pop()
      const canEmpty = closed?.kind === 'function' || closed?.kind === 'data'
      if (closed && canEmpty && lastRetained < closed.start && closed.start < start)
        contents.splice(closed.found, Infinity, { start: closed.start, end: start })
      before.closed = closed
    }
    before.tokens = [value, before.tokens[0]]
    before.hasLineBreak = false
  }
  return { contents, comments }
}

/** A block must stay, since a `var` in it is global. So must the pattern of a declaration, which never follows `=` or `(`. */
function kindOf(bracket: string, { tokens, closed, hasLineBreak }: Before): Bracket['kind'] {
  const [previous] = tokens
  if (bracket === '(')
    return STATEMENT_HEADS.test(previous) ? 'condition' : tokens.includes('function') ? 'parameters' : 'other'
  // After a call and a line break, a brace starts a block. On the same line it starts a method's body.
  const endsHead = closed?.kind === 'parameters' || (closed?.kind === 'other' && !hasLineBreak)
  if (bracket === '{' && (previous === '=>' || (previous === ')' && endsHead))) return 'function'
  return previous === '=' || previous === '(' ? 'data' : 'other'
}
