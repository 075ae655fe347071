import type { FastifyInstance, FastifyPluginAsync, RouteShorthandOptions } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Assets } from '../../../../helpers/assets.ts'
import { AssetError } from '../../../base/errors.ts'
import type { ServerOptions } from '../../options.ts'
import type { Start } from '../../server.ts'
import type { WithAssets } from '../locals.ts'
import { addToLocals } from './locals.ts'
import { addPageHooks } from './pages.ts'
import { addFileRoutes } from './routes.ts'
import { guardOutDir, servePublicFolder } from './static.ts'
import { startTimeLimit } from './time-limit.ts'

export interface FastifyAssetsOptions extends ServerOptions {
  /** Options for the routes that serve the files, such as `config`, `constraints` or `logLevel`. */
  routeOptions?: RouteShorthandOptions
}

// biome-ignore lint/suspicious/noExplicitAny: with `unknown`, an app could not declare `locals` as an interface of its own.
type OtherLocals = Record<string, any>

/** Inherited by `FastifyReply`, so that an app can still declare `locals` itself. */
interface WithLocals {
  /** What @fastify/view hands to every template. Whatever is assigned to it, it has this reply's helpers. */
  get locals(): WithAssets & OtherLocals
  set locals(locals: object | null)
}

declare module 'fastify' {
  interface FastifyInstance {
    /** The asset helpers. In a template prefer `reply.locals.assets`, which carries the request's CSP nonces. */
    assets: Assets
  }
  interface FastifyReply extends WithLocals {}
}

export async function register(start: Start, app: FastifyInstance, options: FastifyAssetsOptions): Promise<void> {
  const timeLimit = startTimeLimit(app)
  const place = app.prefix + (options.prefix ?? '')
  if (/[:*]/.test(place)) {
    throw new AssetError(`fastify-assets is registered under "${place}", but a file's URL cannot have a parameter`, {
      hint: 'Register it in the parent, outside that prefix. The routes below the prefix still get the helpers.',
    })
  }
  const server = await timeLimit.waitForConfig(start({ ...options, prefix: place }, app.log))
  app.addHook('preClose', async () => server.development?.disconnect())
  app.addHook('onClose', () => server.close())

  const mount = server.mountAt(app.prefix)
  app.decorate('assets', server.sharedHelpers(mount))
  addPageHooks(app, server, mount, addToLocals(app, mount))
  if (server.servesFiles) addFileRoutes(app, server, mount, options.routeOptions)
  guardOutDir(app, server, mount)
  if (server.publicFolder) await servePublicFolder(app, server.publicFolder, mount)
  if (server.development) await timeLimit.waitForBuild(server.development.refresh())
}

export function asPlugin(plugin: FastifyPluginAsync<FastifyAssetsOptions>): FastifyPluginAsync<FastifyAssetsOptions> {
  return fastifyPlugin(plugin, { name: 'fastify-assets', fastify: '5.x' })
}
