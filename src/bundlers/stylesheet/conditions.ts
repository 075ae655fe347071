/** What follows the URL of an `@import`. An anonymous layer is the empty string. */
export interface Conditions {
  layer?: string
  supports?: string
  media?: string
}

/** Converts an import's conditions to equivalent blocks that wrap the inlined rules. */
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

/** Merges the conditions of nested imports. Returns undefined if a single `@import` cannot express both. */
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
