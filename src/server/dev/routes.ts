import { randomBytes } from 'node:crypto'
import { shipped } from '../../base/shipped.ts'
import { type AssetRequest, type AssetResponse, errorResponse } from '../http.ts'
import { builtFileResponse } from './files.ts'
import { ALLOW_HOST, type HostCheck } from './hosts.ts'
import type { LiveBuild } from './live-build.ts'
import type { LiveReload } from './live-reload.ts'
import type { PlainUrls } from './plain-urls.ts'

const FORBIDDEN = errorResponse(403, `Development shows its sources only to local hosts. ${ALLOW_HOST}`)

export interface RouteContext {
  live: LiveBuild
  reload: LiveReload
  plainUrls: PlainUrls | undefined
  isAllowed: HostCheck
}

/** Answers a request for `name`. `base` is the URL path of the assets. */
export async function route(
  { live, reload, plainUrls, isAllowed }: RouteContext,
  name: string,
  request: AssetRequest,
  base: string,
): Promise<AssetResponse | undefined> {
  if (name === '_live/events') return reload.connect(request)
  if (name === '_live/client.js') return clientScript()
  if (name === '_inspect') return isAllowed(request) ? inspector(live, base) : FORBIDDEN

  await live.refresh('file')
  const { files, manifest, errors } = live.build
  const error = errors.get(name) ?? errors.get(name.replaceAll('~', '/'))
  if (error) return errorResponse(500, isAllowed(request) ? error.message : `This does not build. ${ALLOW_HOST}`)
  plainUrls?.noteRequest({ file: name, base, referer: request.headers.referer })
  const entry = Object.hasOwn(manifest.assets, name) ? manifest.assets[name] : undefined
  const file = files.get(name) ?? (entry && files.get(entry.file))
  if (!file) return undefined
  // A map that has an entry is a static file, which production publishes too.
  const isSourceMap = name.endsWith('.map') && !entry
  return isSourceMap && !isAllowed(request) ? FORBIDDEN : builtFileResponse(request, file)
}

function clientScript(): AssetResponse {
  const headers = { 'content-type': 'text/javascript; charset=utf-8', 'cache-control': 'no-cache' }
  return { status: 200, headers, body: shipped('views/live/client.js') }
}

async function inspector(live: LiveBuild, base: string): Promise<AssetResponse> {
  const [{ renderInspector }] = await Promise.all([import('./inspector.ts'), live.refresh('page')])
  const nonce = randomBytes(16).toString('hex')
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
    'referrer-policy': 'same-origin',
    'content-security-policy': `default-src 'nonce-${nonce}'; img-src 'self' data:; connect-src 'self'`,
  }
  return { status: 200, headers, body: renderInspector(live.build, base, nonce) }
}
