import { type Attributes, openTag } from './attributes.ts'
import type { Catalog, CatalogItem } from './catalog.ts'
import type { ManifestEntry } from './manifest.ts'

/** All that an image's tags need of their scope. */
interface Scope {
  catalog: Catalog
}

// A browser uses the first source that it supports, so the smallest formats go first.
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

/** The attributes go on the `<img>`. `sizes` is also copied to each `<source>`. */
export function pictureTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const sources = otherFormats(item, scope).map((type) =>
    openTag('source', { type, ...candidates(item, scope, type, attributes) }),
  )
  return `<picture>${sources.join('')}${imageTag(item, scope, attributes)}</picture>`
}

/**
 * The attributes that preload what `pictureTag` will show. Only its first format is named: a browser that lacks this one skips
 * the preload, and any other would fetch every format that is named. `type` picks another, such as the one of `imageTag`.
 */
export function imagePreload(item: CatalogItem, scope: Scope, attributes: Attributes = {}): Attributes {
  const { sizes = attributes.imagesizes, width, height, ...rest } = attributes
  const type = String(attributes.type || (otherFormats(item, scope)[0] ?? item.entry.type))
  const size = Object.fromEntries(Object.entries({ width, height }).filter(([, value]) => value !== undefined))
  const set = candidates(item, scope, type, { sizes, ...size })
  if (!set.srcset) return attributes
  // With `href` beside `imagesrcset`, a browser that does not know the latter would fetch the wrong file.
  const hasChoice = String(set.srcset).includes(' ')
  return {
    type,
    ...(hasChoice ? { href: false, imagesrcset: set.srcset, imagesizes: set.sizes } : { href: set.srcset }),
    ...rest,
  }
}

function otherFormats({ entry }: CatalogItem, { catalog }: Scope): string[] {
  const types = new Set(entry.versions?.map(({ name }) => catalog.get(name).entry.type))
  return BEST_FIRST.filter((type) => types.has(type) && type !== entry.type)
}

/** Returns `srcset` and `sizes` for the image's versions of one type. A `srcset` cannot mix densities and widths. */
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

/** If only the width or the height is given, the other is scaled to keep the aspect ratio. */
function dimensions({ width, height }: ManifestEntry, given: Attributes = {}): Attributes {
  if (!width || !height) return {}
  const scale = 'width' in given ? Number(given.width) / width : 'height' in given ? Number(given.height) / height : 1
  return scale > 0 ? { width: Math.round(width * scale), height: Math.round(height * scale) } : {}
}
