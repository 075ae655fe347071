// Oxc is recursive, and a stack overflow in native code ends the whole process. So scripts are measured before it sees them.

import type { Token } from 'js-tokens'

const MAX_BRACKETS = 1000

// How many operators one expression may chain. `a + b + c` takes less stack than `a ? b : c ? d : e` or `else if`. The
// module bundler works on threads with a quarter of the stack.
const MAX_CHAIN = { module: { flat: 4000, nested: 2000 }, classic: { flat: 16_000, nested: 4000 } }

export interface NestingFault {
  message: string
  hint: string
  offset: number
}

/** Where a script is nested too deeply to be parsed, if it is. */
export async function nestingFault(
  code: string,
  kind: keyof typeof MAX_CHAIN = 'classic',
): Promise<NestingFault | undefined> {
  if (!looksDeep(code)) return undefined
  const { default: tokenize } = await import('js-tokens')
  return measure(tokenize(code), MAX_CHAIN[kind])
}

const HINT = 'Split it into several statements. To publish the file as it is, list it under "static".'

/** What each ASCII character means to `looksDeep`. */
const SIGNS = Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code)
  if ('([{'.includes(character)) return 'open'
  if (')]}'.includes(character)) return 'close'
  if (',;'.includes(character)) return 'separator'
  if (`"'/`.includes(character)) return 'text'
  return '!%&*+-.<=>?^`|~'.includes(character) ? 'operator' : undefined
})
// The bounds keep a quote in a regular expression, or one that is never closed, from hiding much or costing much.
const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.){0,2000}"|'(?:[^'\\\n]|\\.){0,2000}'|\/\/.{0,2000}|\/\*[\s\S]{0,9000}?\*\//y
const ELSE = /\s*else\b/y
const NEXT_STATEMENT = /\s*(?!else\b)[\w/]/y
const PREFIX_WORDS = /(?:\s+(?:new|typeof|void|delete|await|yield|do)\b){19}/y
// Where two of those words meet. It is rare, and many times faster to search for.
const TWO_PREFIX_WORDS = /(?:ew|of|id|te|it|ld|do)\s+(?:new|typ|voi|del|awa|yie|do\s)/g

function isAt(pattern: RegExp, code: string, index: number): boolean {
  pattern.lastIndex = index
  return pattern.test(code)
}

/** A quick guess from the characters alone, since tokenizing every script would take as long as minifying it. */
function looksDeep(code: string): boolean {
  if (code.length < MAX_BRACKETS) return false
  const outer: number[] = []
  let chain = 0
  for (let index = 0; index < code.length; index++) {
    const character = code.charCodeAt(index)
    const sign = character < 128 ? SIGNS[character] : undefined
    if (sign === undefined) continue
    if (sign === 'open') outer.push(++chain)
    else if (sign === 'close') {
      chain = outer.pop() ?? 0
      if (code[index] === '}' && isAt(NEXT_STATEMENT, code, index + 1)) chain = outer.at(-1) ?? 0
    } else if (sign === 'separator') {
      if (!isAt(ELSE, code, index + 1)) chain = outer.at(-1) ?? 0
    } else if (sign === 'text' && isAt(STRING_OR_COMMENT, code, index)) index = STRING_OR_COMMENT.lastIndex - 1
    else chain++
    if (outer.length > MAX_BRACKETS || chain > MAX_CHAIN.module.nested) return true
  }
  return [...code.matchAll(TWO_PREFIX_WORDS)].some(({ index }) => isAt(PREFIX_WORDS, code, index + 2))
}

const FLAT_OPERATOR = /^(\+|\||&&|\|\|)$/
const NESTING_WORD = /^(new|typeof|void|delete|await|yield|do|else|in|instanceof|as)$/

function measure(tokens: Iterable<Token>, limits: { flat: number; nested: number }): NestingFault | undefined {
  // Loads are shares of the stack. A chain within brackets goes on top of the chains around it.
  const outer: { load: number; isCondition: boolean }[] = []
  let load = 0
  let offset = 0
  let previous = ''
  let afterValue = false
  for (const { type, value } of tokens) {
    const start = offset
    offset += value.length
    if (/Comment|WhiteSpace|LineTerminator/.test(type)) continue
    const isSign = type === 'Punctuator' || type.startsWith('Template')
    const isNestingWord = type === 'IdentifierName' && NESTING_WORD.test(value)
    const endsStatement = previous === ';' || (afterValue && !isSign && !/^(in|instanceof|as)$/.test(value))
    if ((endsStatement && value !== 'else') || previous === ',' || value === 'case') load = outer.at(-1)?.load ?? 0

    const wasAfterValue: boolean = afterValue
    afterValue = (!isSign && !isNestingWord) || (wasAfterValue && /^(\+\+|--)$/.test(value))
    if (isSign && /^[)\]}]/.test(value)) {
      const closed = outer.pop()
      load = closed?.load ?? 0
      afterValue = !closed?.isCondition
    }
    if (isSign && /[([{]$/.test(value)) {
      load += 0.5 / limits.nested
      outer.push({ load, isCondition: /^(if|for|while|with)$/.test(previous) })
      afterValue = false
    } else if (isNestingWord || (isSign && !afterValue && !/^[,;:]$/.test(value))) {
      const isFlat = wasAfterValue && FLAT_OPERATOR.test(value)
      load += isFlat ? 1 / limits.flat : (value === '.' ? 0.5 : 1) / limits.nested
    }
    previous = value

    const depth = outer.length + (type === 'RegularExpressionLiteral' ? groupDepth(value) : 0)
    if (depth > MAX_BRACKETS) return { message: 'brackets are nested more than 1,000 deep', hint: HINT, offset: start }
    if (load > 1)
      return { message: 'this expression or chain of "else if" is too long to be parsed', hint: HINT, offset: start }
  }
  return undefined
}

function groupDepth(pattern: string): number {
  let depth = 0
  let deepest = 0
  for (const [mark] of pattern.matchAll(/\\.|\[[^\]]*\]|[()]/g)) {
    if (mark === '(') deepest = Math.max(deepest, ++depth)
    else if (mark === ')') depth--
  }
  return deepest
}
