import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import { type AddressInfo, isIPv6 } from 'node:net'
import type { Nonces } from '../../helpers/tags.ts'
import type { ProjectOptions } from '../api/commands.ts'
import { messageOf } from '../base/errors.ts'
import { send } from '../server/adapters/node-response.ts'
import { checkOptions } from '../server/check-options.ts'
import { hostCheck, hostnameOf, isLocal } from '../server/dev/hosts.ts'
import { developmentBackend } from '../server/dev/index.ts'
import { LiveBuild } from '../server/dev/live-build.ts'
import { type AssetResponse, errorResponse, hostOf, isHtml, NOT_FOUND, pathOf } from '../server/http.ts'
import type { Logger } from '../server/options.ts'
import { noncesOf } from '../server/policy.ts'
import { AssetServer } from '../server/server.ts'

export interface ServeOptions extends ProjectOptions {
  host: string
  port: number
  /** Further hosts that may see sources and errors. */
  allowedHosts?: string[]
  /** Called once for each build error and warning. */
  onProblem(level: 'error' | 'warning', text: string): void
}

/** Serves the development build, and nothing else. */
export async function serve(options: ServeOptions): Promise<{ url: string; close(): Promise<void> }> {
  const { root, config, host, port, onProblem } = options
  const log: Logger = {
    info() {},
    warn: (text) => onProblem('warning', text),
    error: (text) => onProblem('error', text),
  }
  const allowedHosts = [host, ...(options.allowedHosts ?? [])]
  const settings = checkOptions({ mode: 'development', liveReload: true, allowedHosts }, log)
  const isAllowed = hostCheck(settings)
  const isPrivate = isLocal(hostnameOf(host))
  const live = new LiveBuild({ root, config }, log, { hot: true })
  await live.start()
  await live.refresh()
  const assets = new AssetServer(developmentBackend(live, settings, log), {}, log)
  const mount = assets.mountAt('')

  async function respond(request: IncomingMessage): Promise<AssetResponse> {
    // Guards against DNS rebinding: any site could point its own host name at this address and read the sources.
    if (isPrivate && !isAllowed(request)) return errorResponse(403, 'Ask for this server as localhost.')
    const path = pathOf(request.url)
    if (path === '/') return { status: 302, headers: { location: `${mount.path}/_inspect` } }
    if (path !== `${mount.path}/manifest.json`) return (await assets.respondTo(mount, path, request)) ?? NOT_FOUND
    await live.refresh({ retry: true })
    const headers = { 'content-type': 'application/json; charset=utf-8' }
    return { status: 200, headers, body: JSON.stringify(live.build.manifest) }
  }

  const server = createServer(async (request, response) => {
    const answer = await respond(request).catch((error: unknown) => errorResponse(500, messageOf(error)))
    response.setHeaders(new Map(Object.entries({ ...answer.headers, ...corsHeaders(request, isPrivate) })))
    const nonces = (): Nonces => noncesOf(response, undefined)
    const { status, body } = answer
    const exchange = { mount, request, route: undefined, status, headers: response, page: undefined, nonces }
    const isPage = typeof body === 'string' && isHtml(response)
    send(response, { ...answer, body: isPage ? assets.pages.finishBody(exchange, body) : body })
  })
  const close = async (): Promise<void> => {
    server.close().closeAllConnections()
    await assets.close()
  }
  try {
    await once(server.listen(port, host), 'listening')
  } catch (error) {
    await close()
    throw error
  }
  return { url: originOf(server.address() as AddressInfo) + mount.path, close }
}

function corsHeaders(request: IncomingMessage, isPrivate: boolean): Record<string, string> {
  const { origin = '' } = request.headers
  const from = URL.canParse(origin) ? hostnameOf(new URL(origin).host) : ''
  const mayRead = isLocal(from) || (!isPrivate && from === hostnameOf(hostOf(request)))
  return { vary: 'Origin', ...(mayRead && { 'access-control-allow-origin': origin }) }
}

/** The address that stands for all interfaces is not one to visit. */
function originOf({ address, port }: AddressInfo): string {
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`
}
