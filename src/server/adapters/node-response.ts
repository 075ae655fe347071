import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { pipeline, Readable } from 'node:stream'
import { type AssetResponse, dropFileHeaders, makePrivate, withLength } from '../http.ts'

/** Writes one of the server's answers to Node's response. */
export function send(response: ServerResponse, answer: AssetResponse): void {
  const { status, body } = answer
  const headers = withLength(answer)
  // Middleware that acts as the headers go out, as that for sessions and for compression does, wraps `writeHead`.
  const isAlone = !Object.hasOwn(response, 'writeHead') && !response.hasHeader('set-cookie')
  try {
    if (isAlone) response.writeHead(status, headers)
    else setHeadersAmongOthers(response, status, headers)
    if (body instanceof Readable) stream(response, body)
    else response.end(body)
  } catch (error) {
    if (body instanceof Readable) body.destroy()
    if (!response.headersSent) dropFileHeaders(response)
    throw error
  }
}

function stream(response: ServerResponse, body: Readable): void {
  // Sent now, so that a middleware's error reaches our caller, and is not thrown inside the stream.
  if (!response.headersSent) response.writeHead(response.statusCode)
  // A failure destroys both ends, which is all that can be done once the headers are out.
  pipeline(body, response, () => {})
}

function setHeadersAmongOthers(response: ServerResponse, status: number, headers: Record<string, string>): void {
  response.statusCode = status
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value)
  // Compressing a range would make its positions wrong.
  if (status === 206) response.req.headers['accept-encoding'] = 'identity'
  if (response.hasHeader('set-cookie')) makePrivate(response)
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
