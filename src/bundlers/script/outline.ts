// A script's syntax tree takes eighty times the memory of its text. Joining needs only the top level, so a large script is
// parsed with its functions and its data emptied.

import { Script } from 'node:vm'
import type { Token } from 'js-tokens'
import type { Span } from '../../base/text-edits.ts'
import { blankOut } from '../comments.ts'

/** Larger than any library that is written by hand. */
export const LARGE_SCRIPT = 4 * 1024 * 1024

export interface Outline {
  /** It has the length and the lines of the script. */
  text: string
  comments: Span[]
}

/** Returns undefined if the script is small, or if it is no valid classic script. */
export async function outlineOf(code: string): Promise<Outline | undefined> {
  if (code.length < LARGE_SCRIPT || !isValidBody(code.replace(/^#!/, '//'))) return undefined
  const { default: tokenize } = await import('js-tokens')
  const { contents, comments } = findContents(tokenize(code))
  return { text: blankOut(code, contents), comments }
}

/** Whether V8 takes the text as a function's body. Of a function that is never called, it only checks the syntax. */
export function isValidBody(text: string): boolean {
  try {
    new Script(`function unused() { ${text}\n}`)
    return true
  } catch {
    return false
  }
}

interface Bracket {
  /** The offset after it. */
  start: number
  kind: 'function' | 'data' | 'condition' | 'other'
  /** How many contents had been found when it opened. */
  found: number
}

const STATEMENT_HEADS = /^(if|for|while|with|switch|catch|await)$/

/** Finds the contents of the outermost functions and literals, except those with `import`, which may make a module. */
function findContents(tokens: Iterable<Token>): { contents: Span[]; comments: Span[] } {
  const contents: Span[] = []
  const comments: Span[] = []
  const open: Bracket[] = []
  let closed: Bracket | undefined
  let previous = ''
  let lastImport = -1
  let end = 0
  for (const { type, value } of tokens) {
    const start = end
    end += value.length
    if (type.endsWith('Comment')) comments.push({ start, end })
    if (/Comment|WhiteSpace|LineTerminator/.test(type)) continue
    if (type === 'IdentifierName' && value === 'import') lastImport = start
    if (type === 'Punctuator' && '([{'.includes(value))
      open.push({ start: end, kind: kindOf(value, previous, closed), found: contents.length })
    else if (type === 'Punctuator' && ')]}'.includes(value)) {
      closed = open.pop()
      const canEmpty = closed?.kind === 'function' || closed?.kind === 'data'
      if (closed && canEmpty && lastImport < closed.start && closed.start < start)
        contents.splice(closed.found, Infinity, { start: closed.start, end: start })
    }
    previous = value
  }
  return { contents, comments }
}

/** A block must stay, since a `var` in it is global. So must the pattern of a declaration, which never follows `=` or `(`. */
function kindOf(bracket: string, previous: string, closed: Bracket | undefined): Bracket['kind'] {
  if (bracket === '(') return STATEMENT_HEADS.test(previous) ? 'condition' : 'other'
  if (bracket === '{' && (previous === '=>' || (previous === ')' && closed?.kind !== 'condition'))) return 'function'
  return previous === '=' || previous === '(' ? 'data' : 'other'
}
