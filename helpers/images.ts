import { type Attributes, openTag } from './attributes.ts'
import type { CatalogItem } from './catalog.ts'
import type { ManifestEntry } from './manifest.ts'
import type { Scope } from './tags.ts'

// A browser takes the first source that it can show, so the smallest formats go first.
const BEST_FIRST = ['image/avif', 'image/webp']

export function imageTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { link, entry } = item
  const set = candidates(item, scope, entry.type, attributes)
  return openTag(
    'img',
    { src: link.url, ...(set.srcset !== link.url && set), ...dimensions(entry, attributes) },
    attributes,
  )
}

/** The attributes are the `<img>`'s. Its `sizes` holds for each source too. */
export function pictureTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const types = new Set(item.entry.versions?.map(({ name }) => scope.catalog.get(name).entry.type))
  const sources = BEST_FIRST.filter((type) => types.has(type) && type !== item.entry.type).map((type) =>
    openTag('source', { type, ...candidates(item, scope, type, attributes) }),
  )
  return `<picture>${sources.join('')}${imageTag(item, scope, attributes)}</picture>`
}

/** The image and its versions of one type. A `srcset` cannot mix densities and widths. */
function candidates(item: CatalogItem, { catalog }: Scope, type: string, attributes?: Attributes): Attributes {
  const versions = item.entry.versions?.map(({ name, density }) => ({ ...catalog.get(name), density })) ?? []
  const all = [...versions, { ...item, density: 1 }].filter(({ entry }) => entry.type === type)
  const byDensity = all.every(({ entry, density }) => density !== undefined || entry.width === item.entry.width)
  const described = new Map(
    all.map(({ entry, link, density = 1 }) => [(byDensity ? density : entry.width) ?? 0, link.url]),
  )
  const list = [...described].sort(([a], [b]) => a - b).map(([value, url]) => `${url} ${value}${byDensity ? 'x' : 'w'}`)
  if (byDensity) return { srcset: list.length === 1 ? all[0]?.link.url : list.join(', ') }
  const { width } = dimensions(item.entry, attributes)
  return {
    srcset: list.join(', '),
    sizes: attributes?.sizes ?? (width ? `(max-width: ${width}px) 100vw, ${width}px` : undefined),
  }
}

/** With one side given, the other keeps the proportions. */
function dimensions({ width, height }: ManifestEntry, given: Attributes = {}): Attributes {
  if (!width || !height) return {}
  const scale = 'width' in given ? Number(given.width) / width : 'height' in given ? Number(given.height) / height : 1
  return scale > 0 ? { width: Math.round(width * scale), height: Math.round(height * scale) } : {}
}
