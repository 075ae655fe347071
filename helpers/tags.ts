import { type Attributes, openTag } from './attributes.ts'
import type { Catalog, CatalogItem, Link } from './catalog.ts'
import { imagePreload } from './images.ts'
import type { Page } from './page.ts'

/** The nonces of one response's Content Security Policy. */
export interface Nonces {
  script?: string
  style?: string
}

/** The context in which a tag is rendered. */
export interface Scope {
  catalog: Catalog
  nonces: Nonces
  /** Absent for the helpers that all responses share. */
  page?: Page
}

export const checks = ({ integrity, crossorigin }: Link): Attributes => ({ integrity, crossorigin })

export function lines(...tags: string[]): string {
  return tags.filter(Boolean).join('\n')
}

export function stylesheetTags(item: CatalogItem, { nonces }: Scope, attributes?: Attributes): string {
  const own = forParts(item, attributes)
  return item.links
    .map((link, index) =>
      openTag('link', { rel: 'stylesheet', href: link.url, ...checks(link), nonce: nonces.style }, own(index)),
    )
    .join('\n')
}

/** Adapts a bundle's attributes so that they behave the same when each part has its own tag. */
export function forParts({ links }: CatalogItem, attributes?: Attributes): (index: number) => Attributes | undefined {
  if (!attributes || links.length < 2) return () => attributes
  // Async parts would run in any order. Deferred parts also do not block the page, but run in order.
  const last = attributes.async ? { ...attributes, async: false, defer: true } : attributes
  const earlier = { ...last, id: undefined, onload: undefined }
  return (index) => (index === links.length - 1 ? last : earlier)
}

export function linkTag(item: CatalogItem, scope: Scope, attributes?: Attributes): string {
  const { type } = item.entry
  const rel = attributes?.rel ?? defaultRelation(type)
  if (rel === 'stylesheet') return stylesheetTags(item, scope, attributes)
  return openTag('link', { rel, href: item.link.url, type }, attributes)
}

function defaultRelation(type: string): string | undefined {
  if (type === 'text/css') return 'stylesheet'
  if (type === 'application/manifest+json') return 'manifest'
  return type.startsWith('image/') ? 'icon' : undefined
}

/** A preload is used only if it is requested exactly as the later tag or rule will request the file. */
export function preloadTags(item: CatalogItem, scope: Scope, given?: Attributes): string {
  const { nonces } = scope
  const { type, versions } = item.entry
  const attributes = versions ? imagePreload(item, scope, given) : given
  const as = attributes?.as ?? destination(type)
  const request = (link: Link): Attributes => {
    if (as === 'script' || as === 'style') return { ...checks(link), nonce: nonces[as] }
    // Fonts and fetch() always use CORS, on the same origin too.
    return { type, crossorigin: as === 'font' || as === 'fetch' ? 'anonymous' : undefined }
  }
  return item.links
    .map((link) => openTag('link', { rel: 'preload', href: link.url, as }, request(link), attributes))
    .join('\n')
}

function destination(type: string): string {
  if (type === 'text/javascript') return 'script'
  if (type === 'text/css') return 'style'
  if (type === 'text/vtt') return 'track'
  if (type.includes('font')) return 'font'
  return type.startsWith('image/') ? 'image' : 'fetch'
}
