import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { finished, Readable } from 'node:stream'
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

/**
 * Closes a file when nobody will read on: the client went away, or other middleware failed or replaced the body. The response
 * alone does not tell, if the client left before the file was opened, or while the response waited behind another.
 */
export function closeWithResponse(response: ServerResponse, body: Readable): void {
  // A request from hapi's `inject` has none.
  const socket: Socket | undefined = response.req.socket
  const close = (): void => void body.destroy()
  if (socket?.destroyed) close()
  response.once('close', close)
  // A response has no socket while it waits for its turn.
  if (response.socket || !socket) return
  socket.once('close', close)
  body.once('close', () => socket.off('close', close))
}

function stream(response: ServerResponse, body: Readable): void {
  closeWithResponse(response, body)
  // Sent now, so that a middleware's error reaches our caller, and is not thrown inside the stream.
  if (!response.headersSent) response.writeHead(response.statusCode)
  // A failure destroys both ends, which is all that can be done once the headers are out.
  finished(body, (error) => error && response.destroy(error))
  // Not `pipeline`, which adds so many listeners that with a framework's own Node warns of a leak.
  body.pipe(response.on('error', () => body.destroy()))
}

function setHeadersAmongOthers(response: ServerResponse, status: number, headers: Record<string, string>): void {
  response.statusCode = status
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value)
  // Compressing a range would make its positions wrong.
  if (status === 206) response.req.headers['accept-encoding'] = 'identity'
  keepCookiesPrivate(response)
}

/**
 * Session middleware sets its cookie inside its wrapper of `writeHead`, and so after any wrapper of ours. The last moment
 * is Node's own `_storeHeader`. HTTP/2 lacks that, and there each cookie passes through `setHeader`.
 */
export function keepCookiesPrivate(response: ServerResponse): void {
  const { setHeader, _storeHeader: storeHeader } = response as ServerResponse & {
    _storeHeader?: (...args: unknown[]) => void
  }
  const check = (): void => {
    if (response.hasHeader('set-cookie')) makePrivate(response)
  }
  if (storeHeader) {
    Reflect.set(response, '_storeHeader', (...args: unknown[]) => {
      check()
      storeHeader.apply(response, args)
    })
    return
  }
  check()
  response.setHeader = (name, value) => {
    setHeader.call(response, name, value)
    check()
    return response
  }
}

/** Tells a server that has closed from one that is handed its connections, and never listens. */
const hasListened = new WeakSet<Server>()

/** A server does not close while a response is open, and has no event for the call to `close`. */
export function endWithServer({ socket }: IncomingMessage, { headers, body }: AssetResponse): void {
  const server = (socket as { server?: Server } | undefined)?.server
  if (server?.listening) hasListened.add(server)
  // After `close`, a page may connect again over a socket that is still open.
  if (!server || !hasListened.has(server)) return
  if (headers['content-type'] !== 'text/event-stream' || !(body instanceof Readable)) return
  const timer = setInterval(() => server.listening || body.destroy(), 100).unref()
  body.once('close', () => clearInterval(timer))
}
