import { type AssetsMiddleware, honoMiddleware } from '../server/adapters/hono/middleware.ts'
import { type MiddlewareOptions, modeOf } from '../server/options.ts'
import { startRuntime } from './start.ts'

export type { AssetsMiddleware, MiddlewareOptions }

/**
 * Serves a written release, and gives every request `c.var.assets`. In development it hands over to fastify-assets.
 *
 * @example
 * app.use(await assets())
 */
export default async function assets(options: MiddlewareOptions = {}): Promise<AssetsMiddleware> {
  if (modeOf(options) !== 'development') return honoMiddleware(startRuntime, options)
  const { developmentEntry } = await import('./hand-over.ts')
  return (await developmentEntry<typeof assets>('fastify-assets/hono', options))(options)
}
