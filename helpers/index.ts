import { type Assets, bindHelpers } from './assets.ts'
import { type AssetsOptions, Catalog } from './catalog.ts'
import { checkManifest, type Manifest } from './manifest.ts'
import { idOfManifest } from './release-id.ts'

export type { AssetName, AssetNames, Assets, ComponentName, ComponentNames } from './assets.ts'
export type { Attributes } from './attributes.ts'
export type { AssetsOptions } from './catalog.ts'
export { addToHandlebars } from './handlebars.ts'
export { addToLiquid } from './liquid.ts'
export type { Manifest, ManifestEntry } from './manifest.ts'
export { addToNunjucks } from './nunjucks.ts'

/**
 * Creates the helpers for a manifest. They work in any framework or runtime.
 *
 * @example
 * const assets = createAssets(JSON.parse(readFileSync('public/assets/manifest.json', 'utf8')))
 * assets.scriptTag('app', { defer: true })
 */
export function createAssets(manifest: Manifest, options?: AssetsOptions): Assets {
  const catalog = new Catalog(checkManifest(manifest), { ...options, releaseId: () => idOfManifest(manifest) })
  return bindHelpers(() => catalog)
}
