import { type AssetsMiddleware, expressMiddleware } from '../server/adapters/express/middleware.ts'
import { type MiddlewareOptions, modeOf } from '../server/options.ts'
import { startRuntime } from './start.ts'

export type { AssetsMiddleware, MiddlewareOptions }

/**
 * Serves a written release, and gives every response `locals.assets`. In development it hands over to fastify-assets.
 *
 * @example
 * app.use(await assets())
 */
export default async function assets(options: MiddlewareOptions = {}): Promise<AssetsMiddleware> {
  if (modeOf(options) !== 'development') return expressMiddleware(startRuntime, options)
  const { developmentEntry } = await import('./hand-over.ts')
  return (await developmentEntry<typeof assets>('fastify-assets/express', options))(options)
}

// What `require()` returns. Code that was compiled from `import` looks for `default` on it.
const forCommonJs: typeof assets = Object.assign(assets, { default: assets })

export { forCommonJs as 'module.exports' }
