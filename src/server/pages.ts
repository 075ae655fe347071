import { finishHtml, isWholePage, type Reader, StreamedHtml } from '../../helpers/finish.ts'
import type { Scope } from '../../helpers/tags.ts'
import type { Backend, Exchange } from './backend.ts'
import type { AssetRequest } from './http.ts'
import type { Logger, ServerOptions } from './options.ts'
import { Preloading } from './preload.ts'

/** Takes each part of a streamed body, and returns what may be sent now. Call it without a part at the end. */
export type StreamFilter = (part?: Uint8Array | string) => Buffer

/** Puts the last touches to the app's HTML responses. */
export class Pages {
  readonly preloading: Preloading | undefined
  /** Whether a page may need a change if it used its response's helpers. */
  readonly changesSome: boolean
  /** Whether it may need one even if it did not. */
  readonly changesAll: boolean
  readonly #backend: Backend
  readonly #log: Logger
  #hasWarned = false

  constructor(backend: Backend, options: ServerOptions, log: Logger) {
    const preloads = !backend.development && (options.preload || options.earlyHints)
    this.preloading = preloads ? new Preloading(options, log) : undefined
    this.changesAll = backend.development !== undefined || backend.hasExternals || hasComponents(backend)
    this.changesSome = this.changesAll || backend.hasModules || this.preloading !== undefined
    this.#backend = backend
    this.#log = log
  }

  /** Call for every HTML response, streamed or not. A second call changes nothing. */
  finishHeaders(exchange: Exchange): void {
    this.preloading?.announce(exchange)
    this.#backend.development?.finishHeaders(exchange)
  }

  /** Call for HTML that arrives compressed, and so cannot be finished. A file that used no helper may well be. */
  warnOfCompression({ page, route }: Exchange): void {
    if (!page || !this.changesAll || this.#hasWarned) return
    this.#hasWarned = true
    this.#log.warn(
      `The page ${route} was compressed before fastify-assets saw it, so it lacks live reload and the tags of its components. Compress with the "compression" package, ahead of our middleware.`,
    )
  }

  /** Call for HTML that is sent in one piece. */
  finishBody(exchange: Exchange, rendered: string): string {
    const reader = readerOf(exchange.request)
    const html = finishHtml(rendered, scopeOf(exchange), reader)
    const { development } = this.#backend
    return development && isWholePage(html, reader) ? development.finishBody(exchange, html, rendered) : html
  }

  /** Call for HTML that is sent in parts and whose length is not announced. `exchange` is called with each part. */
  finishStream(request: AssetRequest, exchange: () => Exchange): StreamFilter {
    const html = new StreamedHtml(() => scopeOf(exchange()), readerOf(request))
    // A part may end inside a character, and the page may be in any encoding. Latin-1 keeps each byte as it is.
    return (part) => Buffer.from(html.push(Buffer.from(part ?? '').toString('latin1'), part === undefined), 'latin1')
  }
}

export function throughFilter(body: ReadableStream, filter: StreamFilter): ReadableStream {
  const send = (bytes: Buffer, controller: TransformStreamDefaultController): void => {
    if (bytes.length > 0) controller.enqueue(bytes)
  }
  return body.pipeThrough(
    new TransformStream({
      transform: (part, controller) => send(filter(part), controller),
      flush: (controller) => send(filter(), controller),
    }),
  )
}

function hasComponents(backend: Backend): boolean {
  return backend.catalogAt(backend.prefix)().loader !== undefined
}

function scopeOf({ mount, nonces, page }: Exchange): Scope {
  return { catalog: mount.catalog(), nonces: nonces(), page }
}

/** Browsers send `Sec-Fetch-Dest` only over HTTPS and to localhost. Turbo and htmx always say who they are. */
function readerOf({ headers }: AssetRequest): Reader {
  const destination = String(headers['sec-fetch-dest'])
  if (destination === 'empty' || headers['x-turbo-request-id'] || headers['hx-request']) return 'script'
  return ['document', 'iframe'].includes(destination) ? 'browser' : 'unknown'
}
