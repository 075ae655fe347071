import { Readable } from 'node:stream'
import { encodePath } from '../../../helpers/urls.ts'
import { AssetError } from '../../base/errors.ts'
import { LOG_FILE } from '../log.ts'
import { Refusal, type Source } from './source.ts'
import { authorizationFor } from './token.ts'

/** Marks a request from another process. Its receiver never asks a source in turn, so requests cannot go in a circle. */
export const RELAY_HEADER = 'x-assets-relay'

const MOST_REDIRECTS = 5

/** A running site, by the URL of its assets. */
export function siteSource(address: string, token: string | undefined, insecureHttp = false): Source {
  const base = parseAddress(address)
  const obstacle = obstacleTo(base, token, insecureHttp)

  async function open(name: string, signal: AbortSignal, isRetry: boolean): Promise<Readable | undefined> {
    if (obstacle || !token) throw new Refusal(obstacle)
    let url = new URL(encodePath(name), base)
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const isHome = url.origin === base.origin
      const headers = {
        [RELAY_HEADER]: '1',
        ...(isHome && { authorization: authorizationFor(token) }),
        // A balancer of connections, such as a Kubernetes service, would keep sending us to the same process.
        ...((isRetry || name === LOG_FILE) && { connection: 'close' }),
      }
      const response = await fetch(url, { headers, signal, redirect: 'manual' })
      if (response.status === 200 && response.body) return Readable.fromWeb(response.body)
      await response.body?.cancel()
      const location = response.headers.get('location')
      if (response.status < 400 && location) url = new URL(location, url)
      else if (!isHome && name === LOG_FILE)
        throw new Refusal(`it redirects to ${url.origin}, which gets no token. Name that address`)
      else return missing(response.status)
    }
    throw new Refusal('it redirects too often')
  }

  const hint =
    'Check that this is the URL of the assets, and that the site runs in production mode with the same ASSETS_TOKEN.'
  return { url: base.href, isBalanced: true, hint, obstacle, open, close() {} }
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

/** Throws unless the status means that there is no such file. */
function missing(status: number): undefined {
  if (status === 404 || status === 410) return undefined
  const mayPass = status >= 500 || status === 429 || status === 408
  throw new (mayPass ? Error : Refusal)(`HTTP ${status}`)
}
