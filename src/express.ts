import { type AssetsMiddleware, expressMiddleware } from './server/adapters/express/middleware.ts'
import type { MiddlewareOptions } from './server/options.ts'
import { startServer } from './server/start.ts'

export type { AssetsMiddleware, MiddlewareOptions }

/**
 * Serves a project's assets, and gives every response `locals.assets`. It works in Express, Connect and `node:http`.
 *
 * @example
 * app.use(await assets({ public: 'public' }))
 */
export default function assets(options: MiddlewareOptions = {}): Promise<AssetsMiddleware> {
  return expressMiddleware(startServer, options)
}

// What `require()` returns. Code that was compiled from `import` looks for `default` on it.
const forCommonJs: typeof assets = Object.assign(assets, { default: assets })

export { forCommonJs as 'module.exports' }
