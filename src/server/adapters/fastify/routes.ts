import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  onErrorHookHandler,
  onSendHookHandler,
  RouteShorthandOptions,
} from 'fastify'
import { toList } from '../../../base/lists.ts'
import type { Mount } from '../../backend.ts'
import { type AssetResponse, dropFileHeaders, makePrivate } from '../../http.ts'
import type { AssetServer } from '../../server.ts'
import { constrainToOwnFiles } from './fallthrough.ts'
import { headersOf, send } from './reply.ts'

/** Tells @fastify/compress to leave a route alone, and API documentation tools to leave it out. */
const PLAIN_ROUTE = { compress: false, schema: { hide: true } as object }

/** Development's routes with their log levels. A page loads hundreds of parts, which would flood the log. */
const DEVELOPMENT_ROUTES = {
  '*': 'warn',
  _inspect: undefined,
  '_live/client.js': 'silent',
  '_live/events': 'silent',
} as const

export function addFileRoutes(
  app: FastifyInstance,
  server: AssetServer,
  mount: Mount,
  own: RouteShorthandOptions = {},
): void {
  const folder = mount.path.slice(mount.base.length)
  const routes = server.development ? DEVELOPMENT_ROUTES : { '*': undefined }
  // A limit that is meant for people would stop the first page that has one request for each source file.
  const unlimited = server.development && { rateLimit: false }
  const constraints = { ...own.constraints, ...(server.fallthrough && constrainToOwnFiles(app, server, mount)) }

  for (const [name, logLevel] of Object.entries(routes)) {
    app.route<{ Params: { '*'?: string } }>({
      ...PLAIN_ROUTE,
      logLevel,
      ...own,
      constraints,
      config: { compress: false, ...unlimited, ...own.config, assetRoute: true },
      method: ['HEAD', 'GET'],
      url: `${folder}/${name}`,
      onSend: [...toList(own.onSend ?? []), checkCaching],
      onError: [...toList(own.onError ?? []), dropHeaders],
      handler(request, reply) {
        const answer = server.respond(mount, request.params['*'] ?? name, request)
        if (answer instanceof Promise) return answer.then((response) => sendOrPass(reply, response))
        return void sendOrPass(reply, answer)
      },
    })
  }

  if (server.fallthrough) return
  app.addHook('onReady', async () => {
    const params = app.findRoute({ method: 'GET', url: `${mount.path}/app-0123456789abcdef.js` })?.params
    if (!params || '*' in params) return
    app.log.warn(
      `A route with a parameter answers the URLs below ${mount.path}/ in place of the assets. Set "fallthrough: true", or give the config another "prefix".`,
    )
  })
}

export function isFileRoute({ routeOptions }: FastifyRequest): boolean {
  return 'assetRoute' in routeOptions.config
}

function sendOrPass(reply: FastifyReply, response: AssetResponse | undefined): FastifyReply {
  if (response) return send(reply, response)
  reply.callNotFound()
  return reply
}

/** A route's own hook runs after the app's, so it sees the cookie of any session plugin, and the final status. */
const checkCaching: onSendHookHandler = (_request, reply, payload, done) => {
  if (reply.statusCode >= 400 && reply.hasHeader('etag')) dropFileHeaders(headersOf(reply))
  else if (reply.hasHeader('set-cookie')) makePrivate(headersOf(reply))
  done(null, payload)
}

/** Runs when one of the app's hooks fails, which may be after the file's headers were set. */
const dropHeaders: onErrorHookHandler = (_request, reply, _error, done) => {
  dropFileHeaders(headersOf(reply))
  done()
}
