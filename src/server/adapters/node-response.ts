import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { pipeline, Readable } from 'node:stream'
import { type AssetResponse, dropFileHeaders, makePrivate } from '../http.ts'

/** Writes one of the server's answers to Node's response. */
export function send(response: ServerResponse, { status, headers, body }: AssetResponse): void {
  response.statusCode = status
  for (const name in headers) response.setHeader(name, headers[name] as string)
  if (response.hasHeader('set-cookie')) makePrivate(response)
  // Middleware that acts as the headers go out, as that for sessions and for compression does, wraps this method.
  if (Object.hasOwn(response, 'writeHead')) withstandMiddleware(response)
  try {
    if (body instanceof Readable) stream(response, body)
    else if (body === undefined) response.end()
    else {
      response.setHeader('content-length', Buffer.byteLength(body))
      response.end(body)
    }
  } catch (error) {
    if (body instanceof Readable) body.destroy()
    if (!response.headersSent) dropFileHeaders(response)
    throw error
  }
}

function stream(response: ServerResponse, body: Readable): void {
  // Sent now, so that a middleware's error reaches our caller, and is not thrown inside the stream.
  response.writeHead(response.statusCode)
  // A failure destroys both ends, which is all that can be done once the headers are out.
  pipeline(body, response, () => {})
}

function withstandMiddleware(response: ServerResponse): void {
  // Compressing a range would make its positions wrong.
  if (response.statusCode === 206) response.req.headers['accept-encoding'] = 'identity'
  const { setHeader } = response
  response.setHeader = (name, value) => {
    if (name.toLowerCase() === 'set-cookie') makePrivate(response)
    return setHeader.call(response, name, value)
  }
}

/** A server does not close while a response is open, and has no event for the call to `close`. */
export function endWithServer({ socket }: IncomingMessage, { headers, body }: AssetResponse): void {
  const { server } = socket as { server?: Server }
  if (!server?.listening || headers['content-type'] !== 'text/event-stream' || !(body instanceof Readable)) return
  const timer = setInterval(() => server.listening || body.destroy(), 100).unref()
  body.once('close', () => clearInterval(timer))
}
