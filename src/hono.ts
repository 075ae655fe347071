export { type AssetsMiddleware, honoAssets as default } from './server/adapters/hono/middleware.ts'
export type { MiddlewareOptions } from './server/options.ts'
