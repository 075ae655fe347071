import type { FastifyPluginAsync } from 'fastify'
import type { Assets } from '../../helpers/assets.ts'
import { loadPackage } from '../base/packages.ts'
import { projectRoot } from '../config/find.ts'
import { asPlugin, type FastifyAssetsOptions, register } from '../server/adapters/fastify/plugin.ts'
import { type LoadAssetsOptions, loadHelpers, releaseCatalog } from '../server/load-assets.ts'
import { modeOf } from '../server/options.ts'
import { startRuntime } from './start.ts'

export type { Assets } from '../../helpers/assets.ts'
export type { FastifyAssetsOptions, LoadAssetsOptions }

type Plugin = FastifyPluginAsync<FastifyAssetsOptions>

/**
 * Serves a written release, and gives templates the helpers. In development it hands over to fastify-assets.
 *
 * @example
 * await app.register(assets, { eta })
 */
const assets: Plugin = asPlugin(async (app, options) => {
  if (modeOf(options) !== 'development') return register(startRuntime, app, options)
  const { developmentEntry } = await import('./hand-over.ts')
  return (await developmentEntry<Plugin>('fastify-assets', options))(app, options)
})

export default assets

/**
 * Gives a mail or a job the helpers, without a server. In development it hands over to fastify-assets.
 *
 * @example
 * const assets = await loadAssets({ origin: 'https://example.com' })
 */
export async function loadAssets(options: LoadAssetsOptions = {}): Promise<Assets> {
  if (modeOf(options) !== 'development') return loadHelpers(releaseCatalog(startRuntime), options)
  const { developmentEntry } = await import('./hand-over.ts')
  // This says what to do if the package is missing.
  await developmentEntry('fastify-assets', options)
  return (await loadPackage<{ loadAssets: typeof loadAssets }>('fastify-assets', projectRoot(options))).loadAssets(
    options,
  )
}
