import { type CSSToken, TokenType } from '@csstools/css-tokenizer'

/** What follows the URL of an `@import`. An anonymous layer is the empty string. */
export interface Conditions {
  layer?: string
  supports?: string
  media?: string
}

export function parseConditions(css: string, tokens: CSSToken[]): Conditions {
  const conditions: Conditions = {}
  let index = 0
  const takeFunction = (name: string): string | undefined => {
    const first = tokens[index]
    if (first?.[1].toLowerCase() !== `${name}(`) return undefined
    let last = first
    for (let depth = 0; index < tokens.length && (depth > 0 || last === first); index++) {
      last = tokens[index] as CSSToken
      if (last[0] === TokenType.Function || last[0] === TokenType.OpenParen) depth++
      if (last[0] === TokenType.CloseParen) depth--
    }
    return css.slice(first[3] + 1, last[2]).trim()
  }
  if (tokens[0]?.[1].toLowerCase() === 'layer') {
    conditions.layer = ''
    index++
  } else conditions.layer = takeFunction('layer')
  conditions.supports = takeFunction('supports')
  const [first, last] = [tokens[index], tokens.at(-1)]
  if (first && last) conditions.media = css.slice(first[2], last[3] + 1)
  return conditions
}

/** The blocks that mean for inlined rules what the conditions meant for their import. */
export function asBlocks({ layer, supports, media }: Conditions): { open: string; close: string } {
  const rules = [
    media && `@media ${media}{`,
    supports && `@supports (${supports}){`,
    layer !== undefined && `@layer${layer && ` ${layer}`}{`,
  ].filter(Boolean)
  return { open: rules.join(''), close: '}'.repeat(rules.length) }
}

export function asImport(url: string, { layer, supports, media }: Conditions): string {
  const words = [
    layer !== undefined && (layer ? `layer(${layer})` : 'layer'),
    supports && `supports(${supports})`,
    media,
  ]
  return `@import ${[JSON.stringify(url), ...words].filter(Boolean).join(' ')};`
}

/** The conditions of an import within an import, or nothing when one `@import` cannot say both. */
export function combine(outer: Conditions, inner: Conditions): Conditions | undefined {
  const layers = [outer.layer, inner.layer].filter((layer) => layer !== undefined)
  if (outer.media && inner.media && outer.media !== inner.media) return undefined
  if (layers.length > 1 && layers.includes('')) return undefined
  return {
    layer: layers.length > 0 ? layers.join('.') : undefined,
    supports:
      outer.supports && inner.supports
        ? `(${outer.supports}) and (${inner.supports})`
        : (outer.supports ?? inner.supports),
    media: outer.media ?? inner.media,
  }
}
