import { randomBytes } from 'node:crypto'
import type { BuiltFile } from '../../api/build.ts'
import { shipped } from '../../base/shipped.ts'
import { type AssetRequest, type AssetResponse, asksForHtml, errorResponse, queryOf } from '../http.ts'
import { builtFileResponse } from './files.ts'
import { ALLOW_HOST, type HostCheck } from './hosts.ts'
import type { Client } from './inject.ts'
import type { LiveBuild } from './live-build.ts'
import type { LiveReload } from './live-reload.ts'
import type { PlainUrls } from './plain-urls.ts'
import { asksForVersion, type Versioning } from './versions.ts'

const FORBIDDEN = errorResponse(403, `Development shows its sources only to local hosts. ${ALLOW_HOST}`)
const EMPTY_SHEET: BuiltFile = { type: 'text/css', content: Buffer.alloc(0) }

export interface RouteContext {
  live: LiveBuild
  reload: LiveReload
  plainUrls: PlainUrls | undefined
  isAllowed: HostCheck
  versioning: Versioning
  /** The app is under test: nothing is added to its pages, and nothing polls. */
  isQuiet: boolean
  listens: Client['listens']
  /** Puts a proxy's path before the one that the app sees. */
  publicPath(path: string): string
}

/** Answers a request for `name`. `base` is the URL path of the assets. */
export async function route(
  { live, reload, plainUrls, isAllowed, versioning, isQuiet }: RouteContext,
  name: string,
  request: AssetRequest,
  base: string,
): Promise<AssetResponse | undefined> {
  versioning.noteRequest(request)
  if (name === '_live/events') return isQuiet ? { status: 204, headers: {} } : reload.connect(request)
  if (name === '_live/client.js') return builtFileResponse(request, clientScript(isQuiet))
  if (name === '_live/renew.js' && live.changes) return renewModules(live, request)
  if (name === '_inspect') return isAllowed(request) ? inspector(live, request, base) : FORBIDDEN

  const finished = live.partialBuild?.files.get(name)
  if (finished?.type === 'text/css' && asksForVersion(request, finished)) return builtFileResponse(request, finished)
  await refreshFor(live, name, request)
  const { files, manifest, errors } = live.build
  const error = errors.get(name) ?? errors.get(name.replaceAll('~', '/'))
  if (error) return errorResponse(500, isAllowed(request) ? error.message : `This does not build. ${ALLOW_HOST}`)
  plainUrls?.noteRequest({ file: name, base, referer: request.headers.referer })
  const entry = Object.hasOwn(manifest.assets, name) ? manifest.assets[name] : undefined
  const file = files.get(name) ?? (entry && files.get(entry.file))
  if (!file && live.changes?.wasImportedSheet(name)) return builtFileResponse(request, EMPTY_SHEET)
  if (!file) {
    live.changes?.noteMiss()
    return undefined
  }
  // A map that has an entry is a static file, which production publishes too.
  const isSourceMap = name.endsWith('.map') && !entry
  return isSourceMap && !isAllowed(request) ? FORBIDDEN : builtFileResponse(request, file)
}

async function refreshFor(live: LiveBuild, name: string, request: AssetRequest): Promise<void> {
  // A URL with a version names its content, so no edit can make that content wrong.
  if (asksForVersion(request, live.build.files.get(name))) return
  // Nor can it make an update wrong, since the module then gets the next count.
  const count = live.changes?.moduleCountOf(name)
  if (count && queryOf(request).get('t') === String(count) && live.build.files.has(name)) return
  await (asksForHtml(request) ? live.refresh({ retry: true }) : live.refreshFile(name))
}

/** The query has the count that the page knows for each module. The reply has the counts to use from now on. */
function renewModules(live: LiveBuild, request: AssetRequest): AssetResponse {
  const known = [...queryOf(request)].map(([file, count]): [string, number] => [file, Number(count)])
  live.renewModules(known)
  const counts = Object.fromEntries(known.map(([file]) => [file, live.changes?.moduleCountOf(file)]))
  const headers = { 'content-type': 'text/javascript; charset=utf-8', 'cache-control': 'no-store' }
  return { status: 200, headers, body: `export default ${JSON.stringify(counts)}` }
}

function clientScript(isQuiet: boolean): BuiltFile {
  return { type: 'text/javascript', content: Buffer.from(isQuiet ? '' : shipped('dist/live-client.js')) }
}

async function inspector(live: LiveBuild, request: AssetRequest, base: string): Promise<AssetResponse> {
  const [{ renderInspector }] = await Promise.all([import('./inspector.ts'), live.refresh({ retry: true })])
  const sizes = queryOf(request).has('sizes') ? await live.productionSizes() : undefined
  const nonce = randomBytes(16).toString('hex')
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
    'referrer-policy': 'same-origin',
    'content-security-policy': `default-src 'nonce-${nonce}'; img-src 'self' data:; connect-src 'self'`,
  }
  return { status: 200, headers, body: renderInspector(live.build, { base, nonce, sizes }) }
}
