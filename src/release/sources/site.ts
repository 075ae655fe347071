import { Readable } from 'node:stream'
import { encodePath } from '../../../helpers/urls.ts'
import { AssetError } from '../../base/errors.ts'
import { LOG_FILE } from '../log.ts'
import { privatePath, RELAY_HEADER } from './relay.ts'
import { type Attempt, Busy, type Opened, Refusal, type Source } from './source.ts'
import { authorizationFor } from './token.ts'

const MOST_REDIRECTS = 5
/** Once a process of version 0.2.0 has answered, all are asked its way for this long. Later versions answer that too. */
const OLD_WAY_MS = 60_000

/** A running site, by the URL of its assets. */
export function siteSource(address: string, token: string | undefined, insecureHttp = false): Source {
  const base = parseAddress(address)
  const obstacle = obstacleTo(base, token, insecureHttp)
  let oldWayUntil = 0

  async function open(name: string, { signal, isRetry, knownVersions = [] }: Attempt): Promise<Opened | undefined> {
    if (obstacle || !token) throw new Refusal(obstacle)
    const headers = {
      [RELAY_HEADER]: '1',
      authorization: authorizationFor(token),
      ...(knownVersions.length > 0 && { 'if-none-match': knownVersions.join(', ') }),
      // A balancer of connections, such as a Kubernetes service, would keep sending us to the same process.
      ...((isRetry || name === LOG_FILE) && { connection: 'close' }),
    }
    const ask = (path: string): Promise<Response> => fetchInOrigin(new URL(encodePath(path), base), { headers, signal })
    if (performance.now() > oldWayUntil) {
      const response = await ask(privatePath(name))
      if (response.headers.has(RELAY_HEADER) || mayPass(response.status)) return opened(response)
      await response.body?.cancel()
      oldWayUntil = performance.now() + OLD_WAY_MS
    }
    return opened(await ask(name))
  }

  const hint =
    'Check that this is the URL of the assets, and that the site runs in production mode with the same ASSETS_TOKEN.'
  return { url: base.href, isBalanced: true, hint, obstacle, open, close() {} }
}

/** Follows redirects within the origin, and returns one that leaves it. */
async function fetchInOrigin(start: URL, init: RequestInit): Promise<Response> {
  for (let url = start, redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await fetch(url, { ...init, redirect: 'manual' })
    const target = redirectOf(response)
    if (target?.origin !== start.origin) return response
    await response.body?.cancel()
    url = target
  }
  throw new Refusal('it redirects too often')
}

function redirectOf({ status, headers, url }: Response): URL | undefined {
  const location = status >= 300 && status < 400 && headers.get('location')
  return location ? new URL(location, url) : undefined
}

/** Returns undefined if the answer is that there is no such file. */
async function opened(response: Response): Promise<Opened | undefined> {
  const { status, headers, body } = response
  // A proxy that compresses marks the tag as weak.
  const version = headers.get('etag')?.replace(/^W\//, '')
  if (status === 200 && body) return { body: Readable.fromWeb(body), version }
  await body?.cancel()
  if (status === 304) return { body: Readable.from([]), version }
  if (status === 404 || status === 410) return undefined
  const target = redirectOf(response)
  if (target) throw new Refusal(`it redirects to ${target.origin}, another origin. If you trust that, name it instead`)
  const retryAfter = headers.get('retry-after') ?? undefined
  if (status === 429 || (status === 503 && retryAfter)) throw new Busy(`HTTP ${status}`, retryAfter)
  throw new (mayPass(status) ? Error : Refusal)(`HTTP ${status}`)
}

function mayPass(status: number): boolean {
  return status >= 500 || status === 429 || status === 408
}

function parseAddress(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined
  // The address is not repeated, since it may hold a password.
  if (!url || url.username || url.password || url.search) {
    throw new AssetError('"from" must be a plain URL, without a password or a query', {
      hint: 'Write it as https://example.com/assets.',
    })
  }
  return new URL(`${url.origin}${url.pathname.replace(/\/*$/, '/')}`)
}

function obstacleTo(url: URL, token: string | undefined, insecureHttp: boolean): string | undefined {
  if (!token) return 'a site shares its releases only for a token. Set ASSETS_TOKEN, here and on the site'
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)
  if (url.protocol === 'https:' || isLoopback || insecureHttp) return undefined
  return 'the token is not sent over plain HTTP. Use https://, or in a network that you trust, --insecure-http or the "insecureHttp" option'
}
