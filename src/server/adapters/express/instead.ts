import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { isManifest, PARTIAL_OR_ENCODED } from '../../fallthrough.ts'
import { bytesOf, callBack } from './pages.ts'

type Method = (...args: unknown[]) => unknown

/**
 * A middleware runs before the app's routes, and cannot ask whether one will match. So the request goes on, and if the
 * app answers 404, that answer is dropped. `replace` then gets the response as it was at this call.
 */
export function insteadOfNotFound(response: ServerResponse, replace: () => void): void {
  const methods = response as unknown as Record<'writeHead' | 'write' | 'end' | 'on' | 'setHeader', Method>
  // Compression middleware wraps `on` too.
  const { writeHead, write, end, on, setHeader } = methods
  const headers = response.getHeaders()
  // `res.status(404).sendFile()` answers a range request with a 206 or a 416 for the 404 page.
  let wasNotFound = false
  const isDropped = (): boolean =>
    !response.headersSent && (response.statusCode === 404 || (wasNotFound && [206, 416].includes(response.statusCode)))

  methods.setHeader = (...args) => {
    wasNotFound ||= response.statusCode === 404
    return setHeader.apply(response, args)
  }
  methods.writeHead = (...args) => {
    response.statusCode = Number(args[0])
    return isDropped() ? response : writeHead.apply(response, args)
  }
  methods.write = (...args) => {
    if (!isDropped()) return write.apply(response, args)
    callBack(args)
    return true
  }
  methods.end = (...args) => {
    if (!isDropped()) return end.apply(response, args)
    Object.assign(response, { writeHead, write, end, on, setHeader, statusMessage: '' })
    restoreHeaders(response, headers)
    callBack(args)
    replace()
    return response
  }
}

/** Holds the app's answer back until it is complete. If it is our manifest, `replace` gets the response as it was at this call. */
export function insteadOfManifest(response: ServerResponse, replace: () => void): void {
  const methods = response as unknown as Record<'writeHead' | 'write' | 'end', Method>
  const { writeHead, write, end } = methods
  const headers = response.getHeaders()
  const parts: Uint8Array[] = []
  let head: unknown[] | undefined
  for (const name of PARTIAL_OR_ENCODED) delete response.req.headers[name]

  methods.writeHead = (...args) => {
    head ??= args
    return response
  }
  methods.write = (...args) => {
    parts.push(bytesOf(args))
    callBack(args)
    return true
  }
  methods.end = (...args) => {
    const body = Buffer.concat([...parts, bytesOf(args)])
    // As Node would, so that the wrappers of later middleware run.
    if (!head) response.writeHead(response.statusCode)
    Object.assign(response, { writeHead, write, end })
    callBack(args)
    if (isManifest(body)) {
      restoreHeaders(response, headers)
      replace()
      return response
    }
    writeHead.apply(response, head ?? [response.statusCode])
    return end.call(response, body)
  }
}

function restoreHeaders(response: ServerResponse, headers: OutgoingHttpHeaders): void {
  for (const name of response.getHeaderNames()) response.removeHeader(name)
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value as OutgoingHttpHeader)
}
