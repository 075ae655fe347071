import { type AssetsMiddleware, honoMiddleware } from './server/adapters/hono/middleware.ts'
import type { MiddlewareOptions } from './server/options.ts'
import { startServer } from './server/start.ts'

export type { AssetsMiddleware, MiddlewareOptions }

/**
 * Serves a project's assets, and gives every request `c.var.assets`.
 *
 * @example
 * app.use(await assets({ public: 'public' }))
 */
export default function assets(options: MiddlewareOptions = {}): Promise<AssetsMiddleware> {
  return honoMiddleware(startServer, options)
}
