import type { FastifyPluginAsync } from 'fastify'
import { asPlugin, type FastifyAssetsOptions, register } from '../server/adapters/fastify/plugin.ts'
import { modeOf } from '../server/options.ts'
import { developmentEntry } from './hand-over.ts'
import { startRuntime } from './start.ts'

export type { Assets } from '../../helpers/assets.ts'
export type { FastifyAssetsOptions }

type Plugin = FastifyPluginAsync<FastifyAssetsOptions>

/**
 * Serves a written release, and gives templates the helpers. In development it hands over to fastify-assets.
 *
 * @example
 * await app.register(assets, { eta })
 */
const assets: Plugin = asPlugin(async (app, options) => {
  if (modeOf(options) !== 'development') return register(startRuntime, app, options)
  return (await developmentEntry<Plugin>('fastify-assets', options))(app, options)
})

export default assets
