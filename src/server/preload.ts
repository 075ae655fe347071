import type { IncomingMessage, ServerResponse } from 'node:http'
import { LRUCache } from 'lru-cache'
import type { Preload } from '../../helpers/page.ts'
import type { Exchange } from './backend.ts'
import type { Logger, ServerOptions } from './options.ts'

/** Proxies reject a response whose headers exceed their buffer, which is 4 kB in nginx. */
const MAX_HEADER_LENGTH = 2500

/** Announces a page's scripts and stylesheets in a `Link` header, or in Early Hints before the page is rendered. */
export class Preloading {
  readonly #options: ServerOptions
  readonly #log: Logger
  readonly #hints = new LRUCache<string, string[]>({ max: 1000 })
  #hasExplained = false

  constructor(options: ServerOptions, log: Logger) {
    this.#options = options
    this.#log = log
  }

  announce({ page, request, route, status, headers }: Exchange): void {
    if (!page) return
    const used = page.preloads()
    if (this.#options.preload && used.length > 0 && page.isFirst('Link header'))
      headers.setHeader('link', [headers.getHeader('link') ?? [], links(used)].flat().join(', '))
    if (this.#options.earlyHints && request.method === 'GET' && status === 200 && route !== undefined) {
      // Drop the nonce: it is valid for one response only, and a 103 has no CSP that would require it.
      this.#hints.set(route, links(used.map((entry) => ({ ...entry, nonce: undefined }))))
    }
  }

  /** Only browsers know what to do with a 103. Other clients, and some proxies, take it for the final response. */
  sendEarlyHints(request: IncomingMessage, response: ServerResponse, route: string | undefined): void {
    const link = route === undefined ? undefined : this.#hints.get(route)
    if (!link?.length || !isNavigation(request) || request.httpVersion === '1.0') return
    if (request.httpVersionMajor > 1 || this.#options.earlyHints === 'http1') response.writeEarlyHints({ link })
    else if (!this.#hasExplained) {
      this.#hasExplained = true
      this.#log.warn(
        `Early hints are not sent over HTTP/1.1, where they break pages behind some proxies, such as nginx before 1.29. If yours passes them on, set earlyHints: 'http1'.`,
      )
    }
  }
}

function isNavigation({ method, headers }: IncomingMessage): boolean {
  const destination = headers['sec-fetch-dest']
  return method === 'GET' && (destination ? destination === 'document' : headers['sec-fetch-mode'] === 'navigate')
}

/** Each link repeats its tag's attributes, because a browser uses a preload only for an identical request. */
function links(used: Preload[]): string[] {
  let room = MAX_HEADER_LENGTH
  return used.flatMap(({ url, as, integrity, crossorigin, nonce }) => {
    const parameters = Object.entries({ integrity, crossorigin, nonce }).filter(
      ([, value]) => value && /^[\w+/=-]+$/.test(value),
    )
    const target = url.replace(/[^!-~]+|[<>"]/g, encodeURIComponent)
    const link = [
      `<${target}>; rel=preload; as=${as}`,
      ...parameters.map(([name, value]) => `${name}="${value}"`),
    ].join('; ')
    room -= link.length + 2
    return room >= 0 ? link : []
  })
}
