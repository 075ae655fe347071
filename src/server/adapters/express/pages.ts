import { isUtf8 } from 'node:buffer'
import type { ServerResponse } from 'node:http'
import onHeaders from 'on-headers'
import type { Exchange } from '../../backend.ts'
import { isHtml, type ResponseHeaders } from '../../http.ts'
import type { Pages } from '../../pages.ts'

type Method = (...args: unknown[]) => unknown

/** Node has no hook between the app and the socket, so this wraps one response's methods. */
export class PageInterceptor {
  readonly #response: ServerResponse
  readonly #pages: Pages
  readonly #exchange: (headers: ResponseHeaders) => Exchange
  #ourEnd: unknown
  #replace: ((html: string) => string | undefined) | undefined
  /** Part of the body has passed. */
  #hasBegun = false
  /** Whether the app itself has compressed the body. Middleware that is going to do so sets the header after us. */
  #isEncoded: boolean | undefined

  constructor(response: ServerResponse, pages: Pages, exchange: (headers: ResponseHeaders) => Exchange) {
    this.#response = response
    this.#pages = pages
    this.#exchange = exchange
  }

  /** May be called again, to get ahead of later middleware that compresses the body or sends it in parts. */
  intercept(): void {
    const response = this.#response
    if (response.end === this.#ourEnd) return
    onHeaders(response, () => this.#finishHeaders())
    const methods = response as unknown as { write: Method; end: Method }
    const { write, end } = methods
    methods.write = (...args) => {
      this.#hasBegun = true
      return write.apply(response, args)
    }
    methods.end = (...args) => end.apply(response, this.#finishBody(args))
    this.#ourEnd = methods.end
  }

  /** Lets `replace` give another page for any that is sent, including those of Express's own error handler. */
  replacePages(replace: (html: string) => string | undefined): void {
    const response = this.#response
    const { setHeader } = response
    this.#replace = replace
    // That handler sets a CSP and calls `end`, which compression middleware may have wrapped by then.
    response.setHeader = (name, value) => {
      if (response.statusCode >= 400 && name === 'Content-Security-Policy') this.intercept()
      return setHeader.call(response, name, value)
    }
  }

  #finishHeaders(): void {
    const response = this.#response
    if (!isHtml(response)) return
    this.#isEncoded ??= response.hasHeader('content-encoding')
    // The app has called `writeHead` itself, and the body may still grow.
    if (!this.#hasBegun) response.removeHeader('content-length')
    this.#pages.finishHeaders(this.#exchange(response))
  }

  /** Takes and returns the arguments of `end`. */
  #finishBody(args: unknown[]): unknown[] {
    const response = this.#response
    const isWhole = !this.#hasBegun
    this.#hasBegun = true
    this.#isEncoded ??= response.hasHeader('content-encoding')
    const html = isWhole && isHtml(response) && !this.#isEncoded ? textOf(args) : undefined
    if (html === undefined || (response.headersSent && response.hasHeader('content-length'))) return args

    const headers = response.headersSent ? readOnly(response) : response
    const finished = this.#pages.finishBody(this.#exchange(headers), this.#replace?.(html) ?? html)
    if (response.hasHeader('content-length')) response.setHeader('content-length', Buffer.byteLength(finished))
    return [finished, ...args.slice(1)]
  }
}

/** Returns undefined unless the body is UTF-8. */
function textOf([body, encoding]: unknown[]): string | undefined {
  if (typeof encoding === 'string' && !/^utf-?8$/i.test(encoding)) return undefined
  return typeof body === 'string' || (Buffer.isBuffer(body) && isUtf8(body)) ? String(body) : undefined
}

function readOnly(response: ServerResponse): ResponseHeaders {
  return { getHeader: (name) => response.getHeader(name), setHeader() {}, removeHeader() {} }
}
