// Shorter spellings that every browser reads as the same thing. Each is padded with spaces to the length of the text that
// it replaces, so source maps stay valid, and the printer then drops the spaces.

import { type CSSToken, TokenType } from '@csstools/css-tokenizer'
import type { Span, TextEdit } from '../../base/text-edits.ts'
import { blankOut } from '../comments.ts'

const NUMERIC = new Set([TokenType.Number, TokenType.Percentage, TokenType.Dimension])
// Scripts can read these values as text.
const KEPT_AS_TEXT = /^(--|initial-value$|result$)/i

// Elsewhere "white" may name a font or an animation, and Internet Explorer's filters need all six digits.
const TAKES_COLORS = /(color|shadow)$|^(background|border|outline|fill$|stroke$)/i
const SYNONYMS = new Map([
  ['white', '#fff'],
  ['black', '#000'],
  ['#f00', 'red'],
])
const FLEX_KEYWORDS = new Map([
  ['0 0 auto', 'none'],
  ['1 1 auto', 'auto'],
])

/** Returns a stylesheet with the shorter spellings that its scan found, and without empty rules. */
export function shorten(css: string, found: { shortenings: TextEdit[]; emptyRules: Span[]; repeats: Span[] }): string {
  return blankOut(blankOut(overwrite(css, found.shortenings), found.emptyRules), found.repeats, ',')
}

/** A style rule whose block holds no other. `block` is the offset of its opening brace. */
export interface PlainRule extends Span {
  block: number
}

const CLASS_LIST = /^(\.[a-z_][\w-]*\s*(,\s*(?=\.)|$))+$/i

/**
 * Whether two neighbours can share one block, as the aliases of an icon do. One selector that a browser does not know
 * would spoil the whole list, so they must be plain classes.
 */
export function canShareBlock(css: string, first: PlainRule, second: PlainRule): boolean {
  if (first.end - first.block !== second.end - second.block) return false
  const block = css.slice(first.block, first.end)
  // A function may name a file, and `composes` needs a class to itself.
  if (!css.startsWith(block, second.block) || /\(|composes/i.test(block)) return false
  const isClassList = ({ start, block: end }: PlainRule): boolean => CLASS_LIST.test(css.slice(start, end))
  return css.slice(first.end, second.start).trim() === '' && isClassList(first) && isClassList(second)
}

/** Applies edits that do not overlap and keep the length. */
function overwrite(css: string, edits: TextEdit[]): string {
  let result = ''
  let offset = 0
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += css.slice(offset, start) + text
    offset = end
  }
  return result + css.slice(offset)
}

export function shortenDeclaration(css: string, tokens: CSSToken[], edits: TextEdit[]): void {
  const [name, colon, value] = tokens
  if (!name || !colon || !value) return
  if (KEPT_AS_TEXT.test(name[1])) {
    // Space before a value is no part of it, unless there is nothing else.
    const hasSpace = value[2] === colon[3] + 2 && css[value[2] - 1] === ' ' && value[1] !== '!'
    if (hasSpace) edits.push(shortenCustomProperty(css.slice(name[2], colon[2]), name[2]))
    return
  }
  if (name[1] === 'flex') shortenFlex(css, tokens.slice(2), edits)
  const takesColors = TAKES_COLORS.test(name[1])
  for (const [index, [type, text, start, last]] of tokens.entries()) {
    let shorter = text
    if (NUMERIC.has(type)) shorter = text.replace(/^(-?)0\./, '$1.')
    // In `element(#aabbcc)` it is an id.
    else if (takesColors && !/(element|attr|env|paint)\($/i.test(tokens[index - 1]?.[1] ?? ''))
      shorter = shortColor(text)
    if (shorter !== text) edits.push({ start, end: last + 1, text: shorter.padEnd(text.length) })
  }
}

/** Moves the space after the colon to before the name, where the printer drops it. */
export function shortenCustomProperty(name: string, start: number): TextEdit {
  return { start, end: start + name.length + 2, text: ` ${name}:` }
}

/** Whether `shortenDeclaration` could find more to do than `shortenCustomProperty` does. */
export function mayShorten(name: string, value: string): boolean {
  if (KEPT_AS_TEXT.test(name)) return !name.startsWith('--')
  return name === 'flex' || /(?<!\d)0\./.test(value) || (/#|white|black/.test(value) && TAKES_COLORS.test(name))
}

function shortenFlex(css: string, [grow, , basis, next]: CSSToken[], edits: TextEdit[]): void {
  if (!grow || !basis || (next && next[1] !== '!')) return
  const value = css.slice(grow[2], basis[3] + 1)
  const keyword = FLEX_KEYWORDS.get(value)
  if (keyword) edits.push({ start: grow[2], end: basis[3] + 1, text: keyword.padEnd(value.length) })
}

function shortColor(text: string): string {
  const short = text.replace(/^#([\da-f])\1([\da-f])\2([\da-f])\3$/i, '#$1$2$3')
  return SYNONYMS.get(short) ?? short
}

/** The four oldest pseudo-elements may have one colon. */
export function shortenSelectors(tokens: CSSToken[], edits: TextEdit[]): void {
  for (const [index, [type, text, start, last]] of tokens.entries()) {
    if (type !== TokenType.Ident || !/^(before|after|first-line|first-letter)$/.test(text)) continue
    const hasTwoColons =
      tokens[index - 1]?.[1] === ':' && tokens[index - 2]?.[1] === ':' && tokens[index - 2]?.[2] === start - 2
    // Anywhere else, the padding would be a combinator.
    const isLast = (tokens[index + 1]?.[0] ?? TokenType.Comma) === TokenType.Comma
    if (hasTwoColons && isLast) edits.push({ start: start - 2, end: last + 1, text: `:${text} ` })
  }
}
