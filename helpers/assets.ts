import type { Attributes } from './attributes.ts'
import type { CatalogItem, CatalogSource } from './catalog.ts'
import { type IslandOptions, islandTag, loaderTag, use } from './components.ts'
import { dataUriOf, textOf } from './content.ts'
import { imageTag, pictureTag } from './images.ts'
import { type ImportMapOptions, importMapHash, importMapTag } from './import-map.ts'
import { inlineScriptTag, inlineStyleTag, portableContent } from './inline.ts'
import { Page } from './page.ts'
import { preloadAll, preloadsOf, scriptTags } from './scripts.ts'
import { svgTag } from './svg.ts'
import { linkTag, type Nonces, type Scope, stylesheetTags } from './tags.ts'

/** Filled in by the declaration file that the `types` option generates. Without it, any string is a valid name. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to.
export interface AssetNames {}

export type AssetName = [keyof AssetNames] extends [never] ? string : keyof AssetNames

/** Filled in like `AssetNames`. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to.
export interface ComponentNames {}

export type ComponentName = [keyof ComponentNames] extends [never] ? string : keyof ComponentNames

type NameOf<Extension extends string, Name = AssetName> = string extends Name
  ? string
  : Name extends `${infer Stem}${Extension}`
    ? Name | Stem
    : never

/** The template helpers. Each takes an asset's logical name, and throws if the asset is unknown. */
export interface Assets {
  /** A `<script>` for the bundle, or in development one per source file. `.js` may be left out. */
  scriptTag(name: NameOf<'.js'>, attributes?: Attributes): string
  /** A stylesheet `<link>` for the bundle, or in development one per source file. `.css` may be left out. */
  stylesheetTag(name: NameOf<'.css'>, attributes?: Attributes): string
  /**
   * Brings a component's script and stylesheet, once for the page. Write the result into the partial that needs them.
   *
   * @example
   * <%~ assets.use('components/picker') %>
   */
  use(name: ComponentName): string
  /** An element in which the browser mounts a component. Options other than `load` are the element's attributes. */
  islandTag(name: ComponentName, props?: object, options?: IslandOptions): string
  /** The script that loads components. The server adds it to each page, so only pages that it does not send need this. */
  loaderTag(): string
  /** An inline `<script>` that contains the bundle's code. */
  inlineScriptTag(name: NameOf<'.js'>, attributes?: Attributes): string
  inlineStyleTag(name: NameOf<'.css'>, attributes?: Attributes): string
  /** An `<img>`, with the image's width and height. */
  imageTag(name: AssetName, attributes?: Attributes): string
  /** A `<picture>` that offers the image's other formats. The attributes go on the `<img>`. */
  pictureTag(name: AssetName, attributes?: Attributes): string
  /** The SVG itself, with the attributes on its root. Screen readers skip it unless it gets a `title` or an ARIA label. */
  svgTag(name: NameOf<'.svg'>, attributes?: Attributes): string
  /** A `<link>`. `rel` defaults to `icon`, `manifest` or `stylesheet`, by the file's type. */
  linkTag(name: AssetName, attributes?: Attributes): string
  preloadTag(name: AssetName, attributes?: Attributes): string
  /** The page's import map. Per-response helpers write it automatically, before the first module. */
  importMapTag(options?: ImportMapOptions): string
  /** The import map's hash, as a source for `script-src`. */
  importMapHash(options?: ImportMapOptions): string
  /** The URL path on the app's own origin. */
  path(name: AssetName): string
  /** The URL under the configured host. */
  url(name: AssetName): string
  integrity(name: AssetName): string
  has(name: string): boolean
  /** The built file's text. */
  source(name: AssetName): string
  dataUri(name: AssetName): string
  /** The id that `assets write` printed. In development it is `'development'`. */
  release(): string
  /** Returns helpers for one response. They add its CSP nonces, and never repeat an import map or a preload. */
  forPage(options?: PageOptions): Assets
  /**
   * Resolves when development's build is up to date, and anywhere else at once. A request has waited for that already.
   *
   * @example
   * await app.assets.ready()
   * const logo = app.assets.url('logo.png')
   */
  ready(): Promise<void>
}

export interface PageOptions {
  /** One nonce for scripts and styles, or one for each. */
  nonce?: string | Nonces
}

type Render = (item: CatalogItem, scope: Scope, attributes?: Attributes) => string
type TagHelper = (name: string, attributes?: Attributes) => string

export function bindHelpers(catalog: CatalogSource, { nonce = {} }: PageOptions = {}, page?: Page): Assets {
  const nonces = typeof nonce === 'string' ? { script: nonce, style: nonce } : nonce
  const constant = !nonces.script && !nonces.style

  const scopeNow = (): Scope => ({ catalog: catalog(), nonces, page })
  const tag =
    (kind: string, extension: string, render: Render): TagHelper =>
    (name, attributes) => {
      const scope = scopeNow()
      const item = scope.catalog.get(name, extension)
      if (kind === 'script' || kind === 'stylesheet') page?.noteUse(() => preloadsOf(item, scope, attributes))
      const dependsOnPage = page && (kind === 'preload' || item.entry.module || item.entry.styles)
      if (!constant || attributes || dependsOnPage) return render(item, scope, attributes)
      item.tags[kind] ??= render(item, scope)
      return item.tags[kind]
    }

  return {
    scriptTag: tag('script', '.js', scriptTags),
    stylesheetTag: tag('stylesheet', '.css', stylesheetTags),
    use: (name) => use(name, scopeNow()),
    islandTag: (name, props, options) => islandTag(name, scopeNow(), props, options),
    loaderTag: () => loaderTag(scopeNow()),
    inlineScriptTag: tag('inline script', '.js', inlineScriptTag),
    inlineStyleTag: tag('inline style', '.css', inlineStyleTag),
    imageTag: tag('image', '', imageTag),
    pictureTag: tag('picture', '', pictureTag),
    svgTag: (name, attributes) => svgTag(catalog().get(name, '.svg'), scopeNow(), attributes),
    linkTag: tag('link', '', linkTag),
    preloadTag: tag('preload', '', preloadAll),
    importMapTag(options) {
      if (page?.needs('import map') === false && !options?.imports) return ''
      const html = importMapTag(catalog(), nonces, options)
      page?.importMaps.push(html)
      return html
    },
    importMapHash: (options) => importMapHash(catalog(), options),
    path: (name) => catalog().get(name).path,
    url: (name) => catalog().get(name).link.url,
    integrity: (name) => catalog().get(name).entry.integrity,
    has: (name) => catalog().has(name),
    source: (name) => textOf(portableContent(name, catalog())),
    dataUri: (name) => dataUriOf(portableContent(name, catalog())),
    release: () => catalog().release,
    forPage: (options) => bindHelpers(catalog, options, new Page()),
    ready: async () => catalog.refresh?.(),
  }
}
