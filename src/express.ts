import { expressAssets } from './server/adapters/express/middleware.ts'

export type { AssetsMiddleware } from './server/adapters/express/middleware.ts'
export type { MiddlewareOptions } from './server/options.ts'
export default expressAssets

// What `require()` returns. Code that was compiled from `import` looks for `default` on it.
const forCommonJs = Object.assign(expressAssets, { default: expressAssets })

export { forCommonJs as 'module.exports' }
