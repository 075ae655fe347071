// Most rules hold nothing that the scan looks for: no file, hack, comment or nested rule. Matching those by pattern is
// several times faster than reading their tokens. The patterns err towards "not plain", and their bounds keep a
// long text from overflowing the stack of the matcher.

import type { TextEdit } from '../../base/text-edits.ts'
import { ASSET_SCHEME } from '../../plugin-host/context.ts'
import { mayShorten, type PlainRule, shortenCustomProperty, shortenDeclaration, shortenSelectors } from './shorten.ts'
import { tokensIn } from './tokens.ts'

/** `atom` may also stand in parentheses, up to three deep. */
function withParentheses(atom: string): string {
  const around = (inner: string): string => String.raw`(?:${atom}|\(${inner}{0,500}\))`
  return around(around(around(`(?:${atom})`)))
}

const SPACE = String.raw`[ \t\n]*`
const SELECTOR_ATOM = String.raw`[\w \t\n.,:#%*>+~-]|\\[:/.%]|\[[\w-]+(?:[\^$*~|]?=(?:[\w-]+|"[\w -]*"))?\]`
const VALUE_ATOM = String.raw`[\w \t\n#%.,+*-]|/(?!\*)|"(?:[^"\\\n\r\f]|\\[\da-f]){0,500}"`
const SELECTOR = new RegExp(String.raw`${SPACE}((?![ \t\n-])${withParentheses(SELECTOR_ATOM)}{1,5000})\{`, 'y')
const DECLARATION = new RegExp(
  `${SPACE}((?:--|-?[a-z])[\\w-]*):(${withParentheses(VALUE_ATOM)}{1,5000})(?:!important${SPACE})?(?:;|(?=\\}))`,
  'y',
)
const END = new RegExp(`${SPACE}\\}`, 'y')
/** The functions and strings that name a file or hold a script, and the end of an HTML comment. */
const SPECIAL = new RegExp(
  String.raw`(?:ur[li]|path|image|image-set|src|expression)\(|"${ASSET_SCHEME}|"[^"]*\\|-->`,
  'i',
)

/**
 * Returns the style rule that follows `offset`, if it is plain. It adds that rule's edits for minifying to `shortenings`.
 */
export function plainRuleAt(css: string, offset: number, shortenings?: TextEdit[]): PlainRule | undefined {
  const selector = matchAt(SELECTOR, css, offset)?.[1]
  if (!selector || SPECIAL.test(selector)) return undefined
  const block = SELECTOR.lastIndex - 1
  const edits: TextEdit[] = []
  if (shortenings && selector.includes('::')) shortenSelectors(tokensIn(css, block - selector.length, block), edits)
  let position = block + 1
  do {
    const match = matchAt(DECLARATION, css, position)
    if (!match) return undefined
    const [text, name = '', value = ''] = match
    if (value.trim() === '' || isSpecial(value)) return undefined
    const start = position + text.indexOf(name)
    if (shortenings && name.startsWith('--') && /^ \S/.test(value)) edits.push(shortenCustomProperty(name, start))
    position += text.length
    if (shortenings && mayShorten(name, value))
      shortenDeclaration(css, tokensIn(css, start, position - Number(text.endsWith(';'))), edits)
  } while (!matchAt(END, css, position))
  shortenings?.push(...edits)
  return { start: block - selector.length, block, end: END.lastIndex }
}

/** An icon's code point is no file's name, though a longer escaped text could be. */
function isSpecial(value: string): boolean {
  return SPECIAL.test(value) && !/^\s*"\\[\da-f]{1,6}"\s*$/.test(value)
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset
  return pattern.exec(text)
}
