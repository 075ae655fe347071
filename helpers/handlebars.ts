import { helperOf } from './adapter.ts'
import type { Assets } from './assets.ts'

interface Handlebars {
  registerHelper(name: string, helper: (...args: never[]) => unknown): void
  SafeString: new (html: string) => object
}

interface Call {
  hash: object
  data?: { root?: { assets?: unknown } }
}

const TAGS = [
  'scriptTag',
  'stylesheetTag',
  'imageTag',
  'pictureTag',
  'linkTag',
  'preloadTag',
  'inlineScriptTag',
  'inlineStyleTag',
  'importMapTag',
  'svgTag',
  'use',
  'islandTag',
  'loaderTag',
] as const
const VALUES = {
  assetPath: 'path',
  assetUrl: 'url',
  assetIntegrity: 'integrity',
  assetSource: 'source',
  assetRelease: 'release',
  dataUri: 'dataUri',
  hasAsset: 'has',
} as const

/**
 * Registers the helpers with Handlebars. `assets` is for templates that are rendered outside a reply.
 *
 * @example
 * addToHandlebars(Handlebars) // {{scriptTag "app" defer=true}}
 */
export function addToHandlebars(handlebars: Handlebars, assets?: Assets): void {
  const call = (helper: keyof Assets, args: unknown[]): string => {
    const { hash, data } = args.at(-1) as Call
    // Handlebars lists the attributes from last to first.
    const attributes = Object.fromEntries(Object.entries(hash).reverse())
    const [name, props] = args.slice(0, -1)
    const rest = helper === 'islandTag' ? [props, attributes] : [attributes]
    return helperOf(helper, data?.root?.assets, assets)(name as string, ...rest)
  }
  for (const tag of TAGS) handlebars.registerHelper(tag, (...args) => new handlebars.SafeString(call(tag, args)))
  for (const [name, helper] of Object.entries(VALUES)) handlebars.registerHelper(name, (...args) => call(helper, args))
}
