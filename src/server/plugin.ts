import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import { AssetError } from '../base/errors.ts'
import type { FastifyAssetsOptions } from './options.ts'
import { addPreloading } from './preload.ts'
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
  const { mode = process.env.NODE_ENV === 'production' ? 'production' : 'development' } = options
  if (mode !== 'production' && mode !== 'development') {
    throw new AssetError(`"mode" must be "development" or "production", not "${mode}"`)
  }
  const start = mode === 'production' ? startProduction : (await import('./dev/index.ts')).startDevelopment
  const catalog = await start(app, options)
  const assets = bindHelpers(catalog)
  app.decorate('assets', assets)
  if (options.eta) addToEta(options.eta, assets)

  const pageOf = addToLocals(app, catalog)
  // A hook slows every route, so add this one only if there can be an import map to move.
  if (mode === 'development' || Object.values(catalog().manifest.assets).some(({ module }) => module)) {
    app.addHook('onSend', (_request, reply, payload, done) => {
      done(null, typeof payload === 'string' ? (pageOf(reply)?.settle(payload) ?? payload) : payload)
    })
  }
  if (mode === 'production' && (options.preload || options.earlyHints)) addPreloading(app, options, pageOf)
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
