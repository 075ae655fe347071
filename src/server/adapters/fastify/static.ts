import { ReadStream, realpathSync } from 'node:fs'
import { relative } from 'node:path'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { AssetError, attempt, errorCode } from '../../../base/errors.ts'
import { isInside, withForwardSlashes } from '../../../base/file-names.ts'
import { LOG_FILE } from '../../../release/log.ts'
import type { Mount } from '../../backend.ts'
import { withinSize } from '../../files/conditions.ts'
import { decodePath, dropFileHeaders, NOT_FOUND, pathOf } from '../../http.ts'
import type { PublicFolder } from '../../public-folder.ts'
import type { AssetServer } from '../../server.ts'
import { closeWithResponse } from '../node-response.ts'
import { headersOf } from './reply.ts'

type SendFile = (this: FastifyReply, name: string) => FastifyReply

/**
 * Sends public files with @fastify/static, in place of a 404. That needs no route, so it clashes with none of the
 * app's, and each of those wins.
 */
export async function servePublicFolder(app: FastifyInstance, folder: PublicFolder, mount: Mount): Promise<void> {
  const sendFile = await fileSender(app, folder.path)
  rootOf(app).addHook('preHandler', (request, reply, done) => {
    const file = request.is404 ? folder.find(mount, pathOf(request.url), request) : undefined
    if (!file) return done()
    const { headers } = request.raw
    if (headers.range) headers.range = withinSize(headers.range, file.size)
    sendFile.call(reply.code(200), `/${file.name}`)
  })
  rootOf(app).addHook('onSend', (request, reply, payload, done) => {
    if (request.is404 && payload instanceof ReadStream) closeWithResponse(reply.raw, payload)
    done(null, payload)
  })
}

/**
 * Returns @fastify/static's `reply.sendFile` as a function. As a decorator it would clash with the app's own, or in a
 * scope of its own be absent from the 404 handler's replies. So the plugin gets a `decorateReply` that only collects.
 */
async function fileSender(app: FastifyInstance, root: string): Promise<SendFile> {
  const { default: fastifyStatic } = await import('@fastify/static').catch((error: unknown) => {
    if (!errorCode(error)?.endsWith('MODULE_NOT_FOUND')) throw error
    throw new AssetError('the "public" option needs @fastify/static', { hint: 'Run "npm install @fastify/static".' })
  })
  const decorators = new Map<string, unknown>()
  const scope = Object.create(app, { decorateReply: { value: decorators.set.bind(decorators) } })
  await fastifyStatic(scope, { root, serve: false, dotfiles: 'allow', suppressWarning: true })
  return decorators.get('sendFile') as SendFile
}

/** The default `outDir` lies in `public/`, which many apps hand to a @fastify/static of their own, under any prefix. */
export function guardOutDir(app: FastifyInstance, server: AssetServer, mount: Mount): void {
  let hasWarned = false
  rootOf(app).addHook('onSend', (request, reply, payload, done) => {
    if (!(payload instanceof ReadStream) || !isPrivateFile(server, String(payload.path))) return done(null, payload)
    const fellThrough = server.fallthrough && decodePath(pathOf(request.url))?.startsWith(`${mount.path}/`)
    if (!fellThrough && !isStaticRoute(request)) return done(null, payload)
    if (!hasWarned) app.log.warn(`Refused ${request.url}: @fastify/static may not send the private files of outDir.`)
    hasWarned = true
    payload.destroy()
    dropFileHeaders(headersOf(reply))
    reply.code(404).headers(NOT_FOUND.headers)
    done(null, NOT_FOUND.body)
  })

  app.addHook('onReady', async () => {
    if (server.fallthrough || !server.servesFiles || !app.hasRoute({ method: 'GET', url: `${mount.path}/${LOG_FILE}` }))
      return
    app.log.warn(
      `The app's @fastify/static has a route for each file in ${server.outDir}. It sends the assets in our place, without their compressed copies and cache headers, and would expose the release log (${LOG_FILE}) and hidden source maps. Use our "public" option instead, or leave that folder out with its "globIgnore".`,
    )
  })
}

function isPrivateFile(server: AssetServer, path: string): boolean {
  if (!/\.(json|damaged|map)(\.br|\.gz)?$/i.test(path)) return false
  const [file, outDir] = [path, server.outDir].map((name) => attempt(() => realpathSync.native(name)))
  // Nothing was written yet.
  if (!file || !outDir) return false
  return isInside(file, outDir) && (server.fallthrough ?? server).isPrivate(withForwardSlashes(relative(outDir, file)))
}

/** A route that the app wrote itself may send any file, such as a hidden map to a signed-in developer. */
function isStaticRoute({ routeOptions: { url, config, schema } }: FastifyRequest): boolean {
  return 'rootPath' in config || (url?.endsWith('*') === true && schema !== undefined && 'hide' in schema)
}

/** A plugin's instance inherits from its parent's. Only the root's hooks run for every route, and for a 404. */
function rootOf(app: FastifyInstance): FastifyInstance {
  const parent = Object.getPrototypeOf(app)
  return parent && 'addHook' in parent ? rootOf(parent) : app
}
