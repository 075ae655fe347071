import { type CSSToken, TokenType } from '../../base/css-tokens.ts'
import type { Span, TextEdit } from '../../base/text-edits.ts'

/** What it takes to flatten a stylesheet's nested rules without changing their meaning. */
export interface Nesting {
  /** The offset of the first rule for which there is no exact flat form. */
  cannotFlatten?: number
  /** The offset of the first rule whose exact flat form needs `:is()`. */
  needsIs?: number
  /** Edits that keep declarations in their place when they follow a nested rule. esbuild would move them above it. */
  orderGuards: TextEdit[]
}

interface Block {
  /** The selectors of the closest style rule, which may be this one. */
  selectors?: CSSToken[]
  /** This style rule or one around it has several selectors. */
  inList: boolean
  isScope: boolean
  hasRules: boolean
  /** The declarations since the last nested rule. */
  late?: Span
}

/** The functions in which esbuild replaces `&`. */
const TAKES_SELECTORS = /^(is|where|not|has|nth-(last-)?child|global|local)\($/

/** Follows a stylesheet's blocks as they are scanned. */
export class NestingCheck {
  readonly result: Nesting = { orderGuards: [] }
  readonly #blocks: Block[] = []

  /** Whether the innermost block is that of `@scope`. */
  get inScope(): boolean {
    return Boolean(this.#blocks.at(-1)?.isScope)
  }

  open(prelude: CSSToken[]): void {
    const parent = this.#blocks.at(-1)
    if (parent) {
      this.#guardOrder(parent)
      parent.hasRules = true
    }
    const isStyleRule = prelude[0]?.[0] !== TokenType.AtKeyword
    if (isStyleRule) this.#checkRule(prelude, parent)
    const inList = Boolean(parent?.inList) || (isStyleRule && splitList(prelude).length > 1)
    this.#blocks.push({
      selectors: isStyleRule ? prelude : parent?.selectors,
      inList,
      isScope: prelude[0]?.[1].toLowerCase() === '@scope',
      hasRules: false,
    })
  }

  declaration({ start, end }: Span): void {
    const block = this.#blocks.at(-1)
    if (block?.hasRules && block.selectors) block.late = { start: block.late?.start ?? start, end }
  }

  close(): void {
    const block = this.#blocks.pop()
    if (block) this.#guardOrder(block)
  }

  /** Unlike `&`, a block of `@media` keeps each of the parent's selectors as it is, pseudo-elements included. */
  #guardOrder(block: Block): void {
    if (!block.late) return
    const { start, end } = block.late
    this.result.orderGuards.push({ start, end: start, text: '@media all{' }, { start: end, end, text: '}' })
    block.late = undefined
  }

  #checkRule(prelude: CSSToken[], parent: Block | undefined): void {
    const offset = prelude[0]?.[2] ?? 0
    const ampersands = prelude.flatMap((token, index) => (token[1] === '&' ? index : []))
    if (!parent?.selectors) {
      // Outside of any rule `&` has no specificity, but it would become `:scope`, which has.
      if (ampersands.length > 0 && !parent) this.result.cannotFlatten ??= offset
      return
    }
    const parents = splitList(parent.selectors)
    // Browsers drop `&-large`. They also drop a list with another vendor's selector, which `:is()` would forgive.
    const isInvalid = ampersands.some((index) => isJoinedName(prelude[index], prelude[index + 1]))
    if (isInvalid || (parents.length > 1 && parents.some(hasVendorPseudo))) this.result.cannotFlatten ??= offset
    if (ampersands.some((index) => this.#isMisplaced(functionsAround(prelude, index))))
      this.result.cannotFlatten ??= offset
    // `&` has the highest specificity in its list. Writing out each combination keeps that only if all are equal.
    const isUneven = new Set(parents.map(specificityOf)).size > 1
    const isArgument = parent.inList && ampersands.length > 0 && prelude.some(([type]) => type === TokenType.Function)
    if (isUneven || isArgument) this.result.needsIs ??= offset
  }

  /** Whether esbuild would get a `&` wrong that stands inside these functions. */
  #isMisplaced(functions: string[]): boolean {
    if (functions.length === 0) return false
    if (!functions.every((name) => TAKES_SELECTORS.test(name))) return true
    const ancestors = [...new Set(this.#blocks.map(({ selectors }) => selectors))].filter((list) => list !== undefined)
    const combinators = ancestors.flatMap((list, depth) =>
      splitList(list).flatMap((selector) => combinatorsOf(selector, depth > 0)),
    )
    // It turns `.a > .b { :not(&) {} }` into `:not(.a .b)`.
    if (!functions.includes('has(')) return combinators.some((combinator) => combinator !== ' ')
    // `:has(.a .b)` would look for `.a` only inside the element, and `:has()` within `:has()` would void the rule.
    return combinators.length > 0 || ancestors.flat().some(([, text]) => text.toLowerCase() === 'has(')
  }
}

/** The functions that are open at a token, as in `not(`. */
function functionsAround(tokens: CSSToken[], index: number): string[] {
  const open: string[] = []
  for (const [type, text] of tokens.slice(0, index)) {
    if (type === TokenType.Function || type === TokenType.OpenParen) open.push(text.toLowerCase())
    if (type === TokenType.CloseParen) open.pop()
  }
  return open
}

/** A selector's combinators outside of brackets. A space stands for the descendant one, which may be implied. */
function combinatorsOf(selector: CSSToken[], isNested: boolean): string[] {
  const found = isNested && !selector.some(([, text]) => text === '&') ? [' '] : []
  let depth = 0
  for (const [index, [type, text, start]] of selector.entries()) {
    const previous = selector[index - 1]
    if (depth === 0 && /^[>+~]$/.test(text)) found.push(text)
    else if (depth === 0 && previous && start > previous[3] + 1) found.push(' ')
    if (type === TokenType.Function || type === TokenType.OpenParen || type === TokenType.OpenSquare) depth++
    if (type === TokenType.CloseParen || type === TokenType.CloseSquare) depth--
  }
  return found
}

function splitList(tokens: CSSToken[]): CSSToken[][] {
  const selectors: CSSToken[][] = [[]]
  let depth = 0
  for (const token of tokens) {
    if (token[0] === TokenType.Function || token[0] === TokenType.OpenParen) depth++
    if (token[0] === TokenType.CloseParen) depth--
    if (token[0] === TokenType.Comma && depth === 0) selectors.push([])
    else selectors.at(-1)?.push(token)
  }
  return selectors
}

function isJoinedName(ampersand: CSSToken | undefined, next: CSSToken | undefined): boolean {
  return next?.[0] === TokenType.Ident && next[2] === (ampersand?.[3] ?? 0) + 1
}

function hasVendorPseudo(selector: CSSToken[]): boolean {
  return selector.some(([, text], index) => text.startsWith('-') && selector[index - 1]?.[0] === TokenType.Colon)
}

/** Equal for two selectors only if their specificity is. One with a function or a pseudo-element equals no other. */
function specificityOf(selector: CSSToken[]): string {
  const text = selector.map((token) => token[1]).join(' ')
  if (/\(|: (:|before|after|first-l)/i.test(text)) return text
  const counts = { id: 0, class: 0, type: 0, parent: 0 }
  let inAttribute = false
  for (const [index, [type, written]] of selector.entries()) {
    if (type === TokenType.OpenSquare || type === TokenType.CloseSquare) inAttribute = type === TokenType.OpenSquare
    if (type === TokenType.CloseSquare) counts.class++
    else if (inAttribute) continue
    else if (type === TokenType.Hash) counts.id++
    else if (written === '&') counts.parent++
    else if (type === TokenType.Ident) counts[/^[.:]$/.test(selector[index - 1]?.[1] ?? '') ? 'class' : 'type']++
  }
  // Without `&`, or before a leading combinator, the parent is implied.
  if (counts.parent === 0 || /^[>+~]/.test(text)) counts.parent++
  return Object.values(counts).join()
}
