import type { Plugin } from '../plugin.ts'
import type { ImagesOptions } from './images-options.ts'

export type { ImagesOptions }

/**
 * Optimises PNG, JPEG, GIF and SVG files, and builds the versions that `imageTag` and `pictureTag` offer.
 *
 *     plugins: [images({ versions: { 'photos/*': { widths: [480, 960], formats: ['avif', 'webp'] } } })]
 */
export function images(options: ImagesOptions = {}): Plugin {
  // The options are checked in `plan`, which keeps zod out of a server that only reads the config.
  const { include, optimize = true, quality, svgo, versions = {} } = { ...options }
  return {
    name: 'images',
    // Each version has its own key, so that declaring one more does not encode the others again.
    cacheKey: { optimize, quality, svgo },
    include,
    async plan(plan, context) {
      const { checkImagesOptions } = await import('./images-options.ts')
      checkImagesOptions(options, context)
      await (await import('./images-versions.ts')).planVersions(plan, context, versions)
    },
    async transformStatic({ name, bytes }, context) {
      if (!optimize || !/\.(png|jpe?g|gif|svg)$/i.test(name)) return undefined
      const candidates = /\.svg$/i.test(name)
        ? await (await import('./images-svg.ts')).optimizeSvg(bytes, context, svgo)
        : await (await import('./images-raster.ts')).optimizeRaster(bytes, context, quality)
      const smallest = candidates.reduce((best, next) => (next.length < best.length ? next : best), bytes)
      return smallest === bytes ? undefined : smallest
    },
  }
}
