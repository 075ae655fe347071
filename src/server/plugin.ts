import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import { AssetError } from '../errors.ts'
import type { CatalogSource, FastifyAssetsOptions } from './options.ts'
import { startProduction } from './production.ts'
import { addToEta, addToLocals } from './templates.ts'

export type { FastifyAssetsOptions }

declare module 'fastify' {
  interface FastifyInstance {
    /** The asset helpers. In a template prefer `reply.locals.assets`, which carries the request's CSP nonces. */
    assets: Assets
  }
}

async function register(app: FastifyInstance, options: FastifyAssetsOptions): Promise<void> {
  const catalog = await start(app, options)
  const assets = bindHelpers(catalog)
  app.decorate('assets', assets)
  addToLocals(app, catalog)
  if (options.eta) addToEta(options.eta, assets)
}

async function start(app: FastifyInstance, options: FastifyAssetsOptions): Promise<CatalogSource> {
  const { mode = process.env.NODE_ENV === 'production' ? 'production' : 'development' } = options
  if (mode === 'production') return startProduction(app, options)
  if (mode === 'development') return (await import('./dev/index.ts')).startDevelopment(app, options)
  throw new AssetError(`"mode" must be "development" or "production", not "${mode}"`)
}

/**
 * Serves a project's assets, and gives templates the helpers.
 *
 * @example
 * await app.register(assets, { eta })
 */
export const fastifyAssets: FastifyPluginAsync<FastifyAssetsOptions> = fastifyPlugin(register, {
  name: 'fastify-assets',
  fastify: '5.x',
})
