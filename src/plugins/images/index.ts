import type { Plugin } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { checkOptions } from '../check-options.ts'
import { type ImagesOptions, imagesSchema } from './options.ts'
import { optimizeRaster } from './raster.ts'
import { optimizeSvg } from './svg.ts'
import { planVersions } from './versions.ts'

/**
 * Optimises PNG, JPEG, GIF and SVG files, and builds the versions that `imageTag` and `pictureTag` offer.
 *
 * @example images({ versions: { 'photos/*': { widths: [480, 960], formats: ['avif', 'webp'] } } })
 */
export function images(options: ImagesOptions = {}): Plugin {
  checkOptions('images', options, imagesSchema)
  const { include, optimize = true, quality, svgo, versions = {} } = options
  return builtIn<Plugin>({
    name: 'images',
    // Each version has its own key, so that declaring one more does not encode the others again.
    cacheKey: { optimize, quality, svgo },
    include,
    plan: (plan, context) => planVersions(plan, context, versions),
    async transformStatic({ name, bytes }, context) {
      if (!optimize || !/\.(png|jpe?g|gif|svg)$/i.test(name)) return undefined
      const candidates = /\.svg$/i.test(name)
        ? await optimizeSvg(bytes, context, svgo)
        : await optimizeRaster(bytes, context, quality)
      const smallest = candidates.reduce((best, next) => (next.length < best.length ? next : best), bytes)
      return smallest === bytes ? undefined : smallest
    },
  })
}
