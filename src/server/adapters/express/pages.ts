import { isUtf8 } from 'node:buffer'
import type { ServerResponse } from 'node:http'
import onHeaders from 'on-headers'
import type { Exchange } from '../../backend.ts'
import { isHtml, isMarkup, type ResponseHeaders } from '../../http.ts'
import type { Pages, StreamFilter } from '../../pages.ts'

type Method = (...args: unknown[]) => unknown

/** A longer body is passed on as it comes. */
const MOST_HELD_BYTES = 8 * 1024 * 1024

/**
 * Node has no hook between the app and the socket, so the returned function wraps one response's methods. It may be
 * called again, to get ahead of later middleware that compresses the body or sends it in parts.
 *
 * `replace` may give another page for any that is sent, including those of Express's own error handler.
 */
export function pageInterceptor(
  response: ServerResponse,
  pages: Pages,
  exchange: (headers: ResponseHeaders) => Exchange,
  replace?: (html: string) => string | undefined,
): () => void {
  let ourEnd: unknown
  /** Part of the body has passed. */
  let hasBegun = false
  /** Whether the app itself has compressed the body. Middleware that is going to do so sets the header after us. */
  let isEncoded: boolean | undefined
  /** The parts of a page whose length `writeHead` was told. It was rendered in one piece, as in hapi, so it is finished as one. */
  let held: Uint8Array[] | undefined

  function intercept(): void {
    if (response.end === ourEnd) return
    onHeaders(response, finishHeaders)
    const methods = response as unknown as { write: Method; end: Method }
    const { write, end } = methods
    // A stream keeps to the wrappers that saw its first part.
    let own: StreamFilter | undefined
    methods.write = (...args) => {
      if (held) {
        held.push(bytesOf(args))
        callBack(args)
        return true
      }
      if (!hasBegun) own = startStream()
      hasBegun = true
      return write.apply(response, own ? withPart(args, own(bytesOf(args))) : args)
    }
    methods.end = (...args) =>
      end.apply(response, own ? withPart(args, Buffer.concat([own(bytesOf(args)), own()])) : finishBody(args))
    ourEnd = methods.end
  }

  function startStream(): StreamFilter | undefined {
    isEncoded ??= response.hasHeader('content-encoding')
    if (!isMarkup(response) || isEncoded || response.hasHeader('content-length')) return undefined
    const current = (): Exchange => exchange(readOnly(response))
    return pages.finishStream(current().request, current)
  }

  function finishHeaders(): void {
    if (!isHtml(response)) return
    isEncoded ??= response.hasHeader('content-encoding')
    // The app has called `writeHead` itself, and the body may still grow.
    if (!hasBegun) {
      const isShort = Number(response.getHeader('content-length')) <= MOST_HELD_BYTES
      if (isShort && !isEncoded && response.statusCode !== 206) held ??= []
      response.removeHeader('content-length')
    }
    if (isEncoded) pages.warnOfCompression(exchange(response))
    pages.finishHeaders(exchange(response))
  }

  /** Takes and returns the arguments of `end`. */
  function finishBody(given: unknown[]): unknown[] {
    const args = held?.length ? withPart(given, Buffer.concat([...held, bytesOf(given)])) : given
    held = undefined
    const isWhole = !hasBegun
    hasBegun = true
    isEncoded ??= response.hasHeader('content-encoding')
    const html = isWhole && isMarkup(response) && !isEncoded ? textOf(args) : undefined
    if (html === undefined || (response.headersSent && response.hasHeader('content-length'))) return args

    const headers = response.headersSent ? readOnly(response) : response
    const finished = pages.finishBody(exchange(headers), replace?.(html) ?? html)
    if (response.hasHeader('content-length')) response.setHeader('content-length', Buffer.byteLength(finished))
    return [finished, ...args.slice(1)]
  }

  if (replace) {
    const { setHeader } = response
    // Express's error handler sets a CSP and calls `end`, which compression middleware may have wrapped by then.
    response.setHeader = (name, value) => {
      if (response.statusCode >= 400 && name === 'Content-Security-Policy') intercept()
      return setHeader.call(response, name, value)
    }
  }
  return intercept
}

/** Returns undefined unless the body is UTF-8. */
function textOf([body, encoding]: unknown[]): string | undefined {
  if (typeof encoding === 'string' && !/^utf-?8$/i.test(encoding)) return undefined
  return typeof body === 'string' || (Buffer.isBuffer(body) && isUtf8(body)) ? String(body) : undefined
}

/** The body in the arguments of `write` or `end`, each of which may be left out. */
export function bytesOf([body, encoding]: unknown[]): Uint8Array {
  if (typeof body === 'string')
    return Buffer.from(body, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8')
  return body instanceof Uint8Array ? body : Buffer.alloc(0)
}

/** Calls the callback in the arguments of a `write` or `end` that is not passed on. */
export function callBack(args: unknown[]): void {
  const callback = args.at(-1)
  if (typeof callback === 'function') process.nextTick(callback)
}

function withPart(args: unknown[], part: Buffer): unknown[] {
  return [part, ...args.filter((argument) => typeof argument === 'function')]
}

function readOnly(response: ServerResponse): ResponseHeaders {
  return { getHeader: (name) => response.getHeader(name), setHeader() {}, removeHeader() {} }
}
