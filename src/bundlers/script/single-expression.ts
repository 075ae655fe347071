import type { Span } from '../../base/text-edits.ts'
import type { Config } from '../../config/resolve.ts'
import { isValidBody } from './outline.ts'

// Whitespace, a comment or an empty statement.
const LEADING = /\s+|;|(\/\/.*|\/\*[\s\S]*?\*\/)/y
const MAP_LINK = /^\/\/[#@] sourceMappingURL=[^\s"'`*]*$/
const MARKED_COMMENT = /\/[/*]!|@license|@preserve|(?<!["'])\/[/*][#@] source(Mapping)?URL=/
// Syntax that may need lowering, or that only some Node versions parse. A false positive only costs time.
const NEWEST_SYNTAX = /\busing\s+[\w$]+\s*(=|of\b)|\/(?!svg)[dgimsy]*v[dgimsy]*\s*[.,;)\n]|\(\?[ims-]+:|@oxc-project/

/**
 * Most libraries are one expression, such as `(function () { … })()`. Such a script declares no globals and is not
 * strict, so it needs no AST, which for a large file costs more than minifying. Returns the comments around the
 * expression and whether licence or source map comments may be inside it, or undefined if the script must be parsed.
 */
export function asSingleExpression(text: string, config: Config): { comments: Span[]; hasMore: boolean } | undefined {
  const comments: Span[] = []
  const leading = new RegExp(LEADING)
  let start = 0
  for (let match = leading.exec(text); match; match = leading.exec(text)) {
    if (match[1]) comments.push({ start, end: leading.lastIndex })
    start = leading.lastIndex
  }
  if (!/[(!]/.test(text[start] ?? '')) return undefined
  const end = text.trimEnd().length
  const lastLine = text.lastIndexOf('\n', end - 1) + 1
  const link = lastLine > start && MAP_LINK.test(text.slice(lastLine, end)) ? { start: lastLine, end } : undefined
  const body = text.slice(start, link?.start)
  // Only a single statement is valid between `do` and `while`.
  if (mayNeedLowering(body, config) || !isValidBody(`do ${body}\nwhile(0)`)) return undefined
  if (link) comments.push(link)
  return { comments, hasMore: MARKED_COMMENT.test(body) }
}

/** For a script that V8 accepts, a quick test for whether the targets or `define` could change it. */
export function mayNeedLowering(text: string, { targets, define }: Config): boolean {
  const isDefined = (key: string): boolean => text.includes(/[^.]*$/.exec(key)?.[0] ?? '')
  return !targets.modern || Object.keys(define).some(isDefined) || NEWEST_SYNTAX.test(text)
}
