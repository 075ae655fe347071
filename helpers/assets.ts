import type { Attributes } from './attributes.ts'
import type { Catalog, CatalogItem } from './catalog.ts'
import { imageTag, linkTag, type Nonces, preloadTags, scriptTags, stylesheetTags } from './tags.ts'

/** The helpers. Each takes an asset's logical name, and throws for an unknown one. */
export interface Assets {
  /** A `<script>` for the bundle, or in development one per source file. `.js` may be left out. */
  scriptTag(name: string, attributes?: Attributes): string
  /** A stylesheet `<link>` for the bundle, or in development one per source file. `.css` may be left out. */
  stylesheetTag(name: string, attributes?: Attributes): string
  imageTag(name: string, attributes?: Attributes): string
  /** A `<link>`. `rel` defaults to `icon`, `manifest` or `stylesheet`, by the file's type. */
  linkTag(name: string, attributes?: Attributes): string
  preloadTag(name: string, attributes?: Attributes): string
  /** The URL path on the app's own origin. */
  path(name: string): string
  /** The URL under the configured host. */
  url(name: string): string
  integrity(name: string): string
  /** The same helpers for one response, carrying its CSP nonces. */
  forPage(options?: PageOptions): Assets
}

export interface PageOptions {
  /** One nonce for scripts and styles, or one for each. */
  nonce?: string | Nonces
}

type Render = (item: CatalogItem, nonces: Nonces, attributes?: Attributes) => string
type TagHelper = (name: string, attributes?: Attributes) => string

/** `catalog` is a function because in development each rebuild brings a new one. */
export function bindHelpers(catalog: () => Catalog, { nonce = {} }: PageOptions = {}): Assets {
  const nonces = typeof nonce === 'string' ? { script: nonce, style: nonce } : nonce
  const constant = !nonces.script && !nonces.style

  const tag =
    (kind: string, extension: string, render: Render): TagHelper =>
    (name, attributes) => {
      const make = (): string => render(catalog().get(name, extension), nonces, attributes)
      return constant && !attributes ? catalog().remember(`${kind} ${name}`, make) : make()
    }

  return {
    scriptTag: tag('script', '.js', scriptTags),
    stylesheetTag: tag('stylesheet', '.css', stylesheetTags),
    imageTag: tag('image', '', (item, _nonces, attributes) => imageTag(item, attributes)),
    linkTag: tag('link', '', linkTag),
    preloadTag: tag('preload', '', preloadTags),
    path: (name) => catalog().get(name).path,
    url: (name) => catalog().get(name).link.url,
    integrity: (name) => catalog().get(name).entry.integrity,
    forPage: (options) => bindHelpers(catalog, options),
  }
}
