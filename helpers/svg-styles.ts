// An inline SVG's styles would apply to the whole page, and a CSP blocks them. So they become presentation attributes where
// that means the same, which also works in a fragment, whose nonce is not the page's. The rest is one scoped stylesheet.

import { splitAt, tokensOf } from './css.ts'
import { elementsOf, type SvgElement } from './svg-parse.ts'

const PRESENTATION_ATTRIBUTE = new RegExp(
  `^(${[
    'color|display|filter|opacity|overflow|visibility|direction|paint-order|vector-effect|mask(-type)?|clip-(path|rule)',
    'fill(-opacity|-rule)?|stroke(-(dasharray|dashoffset|linecap|linejoin|miterlimit|opacity|width))?',
    '(stop|flood)-(color|opacity)|lighting-color|color-interpolation(-filters)?|marker-(start|mid|end)',
    'font-(family|size|stretch|style|variant|weight)|(letter|word)-spacing|text-(anchor|decoration)|writing-mode',
    '(dominant|alignment)-baseline|baseline-shift|(color|image|shape|text)-rendering',
  ].join('|')})$`,
)
/** Editors write these, and no browser reads them. */
const IGNORED_PROPERTY = /^(-inkscape-|enable-background$|solid-(color|opacity)$)/
/** A rule as Illustrator writes it: `.st0, .st1 { fill: red }`. */
const CLASS_RULE = /\s*(\.[\w-]+(?:\s*,\s*\.[\w-]+)*)\s*\{([^{}!]*)\}\s*/gy

/** Takes all styles out of the elements, and returns the stylesheet that remains. `scope` is unique to this SVG. */
export function extractStyles(root: SvgElement, scope: string): string {
  const written = takeStylesheets(root)
  const elements = elementsOf(root)
  const classRules = [...written.matchAll(CLASS_RULE)]
  const hasOnlyClassRules = classRules.map(([rule]) => rule).join('') === written
  const hasHtml = elements.some(({ name, children }) => name === 'foreignObject' && children.length > 0)
  const usesAttributes = hasOnlyClassRules && !hasHtml

  let css = usesAttributes ? '' : scopeRules(written, scope, root.attributes.id)
  if (css) for (const { attributes } of elements) attributes['data-svg'] = scope
  for (const [index, { attributes }] of elements.entries()) {
    const classes = attributes.class?.split(/\s+/).map((name) => `.${name}`) ?? []
    const matching = usesAttributes
      ? classRules.filter(([, selectors = '']) => selectors.split(/\s*,\s*/).some((one) => classes.includes(one)))
      : []
    const all = splitAt(';', [...matching.map(([, , body]) => body), attributes.style].join(';'))
    const left = usesAttributes ? moveToAttributes(all, attributes) : all
    delete attributes.style
    if (left.length === 0) continue
    attributes['data-svg-style'] = `${scope}-${index}`
    // The ids make it outweigh other rules, as the attribute did.
    css += `[data-svg-style="${scope}-${index}"]:not(#_#_){${left.join(';')}}`
  }
  return scopeAnimations(css, scope)
}

function takeStylesheets(root: SvgElement): string {
  let css = ''
  for (const { name, attributes, children } of elementsOf(root)) {
    if (name === 'style')
      css += attributes.media ? `@media ${attributes.media}{${children.join('')}}` : children.join('')
  }
  for (const element of elementsOf(root))
    element.children = element.children.filter((child) => typeof child === 'string' || child.name !== 'style')
  return tokensOf(css)
    .filter((token) => !token.startsWith('/*'))
    .join('')
    .trim()
}

/** Returns the declarations that have no attribute. */
function moveToAttributes(declarations: string[], attributes: Record<string, string>): string[] {
  const left: string[] = []
  for (const declaration of declarations) {
    const [, name = '', value = ''] = /^([\w-]+)\s*:\s*(.*)/s.exec(declaration) ?? []
    // An earlier shorthand that stays in the stylesheet, such as `font`, would override the attribute.
    const isOverridden = left.some((other) => name.startsWith(`${other.split(':')[0]?.trim()}-`))
    if (PRESENTATION_ATTRIBUTE.test(name) && !value.includes('!') && !isOverridden) attributes[name] = value
    else if (!IGNORED_PROPERTY.test(name)) left.push(declaration)
  }
  return left
}

/**
 * Limits each selector to the elements that carry the scope. Naming the root as an ancestor would miss the copies that `<use>`
 * makes. The root is matched without its id, since the caller may give it another.
 */
function scopeRules(css: string, scope: string, rootId: string | undefined): string {
  const scopeSelector = (selector: string): string =>
    tokensOf(selector)
      .map((token) => token.replace(/#[^.#]+/g, (id) => (id === `#${rootId}` ? ':is(svg,#_)' : id)))
      .join('')
      .replaceAll(':root', ':is(svg,._)')
      .replace(/(::[\w-]+|:before|:after)?$/, `:where([data-svg="${scope}"])$&`)
  const blocks: string[] = []
  let done = ''
  let pending = ''
  for (const token of tokensOf(css)) {
    if (token === '{') {
      const isSelector = !pending.trim().startsWith('@') && !/^\s*@[\w-]*keyframes/.test(blocks.at(-1) ?? '')
      blocks.push(pending)
      if (isSelector) pending = splitAt(',', pending).map(scopeSelector).join(',')
    } else if (token === '}') blocks.pop()
    pending += token
    if (!/^[{};]$/.test(token)) continue
    done += pending
    pending = ''
  }
  return done + pending
}

/** The names of `@keyframes` are shared by the whole page too. */
function scopeAnimations(css: string, scope: string): string {
  const names = new Set(css.match(/(?<=@[\w-]*keyframes\s+)[\w-]+/g))
  return css.replace(/(?<=@[\w-]*keyframes\s|animation(?:-name)?\s*:)[^;{}]+/g, (value) =>
    value.replace(/[\w-]+/g, (word) => (names.has(word) ? `${scope}-${word}` : word)),
  )
}
