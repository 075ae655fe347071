import { once } from 'node:events'
import { existsSync, readdirSync, readlinkSync } from 'node:fs'
import { createServer, request } from 'node:http'
import { connect } from 'node:http2'
import { buffer } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'

/** Serves a request handler or a server on loopback until the test ends, and returns its origin. */
export async function listen(app) {
  const server = typeof app === 'function' ? createServer(app) : app
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

/** One request, with the path and headers as given and the body as it was sent. `hints` are those of 103 replies. */
export function raw(origin, path, headers = {}, { method = 'GET', http2 = false } = {}) {
  const hints = []
  return new Promise<{ status; headers; body: Buffer; hints }>((resolve, reject) => {
    if (!http2) {
      request(origin, { path, method, headers }, async (reply) =>
        resolve({ status: reply.statusCode, headers: reply.headers, body: await buffer(reply), hints }),
      )
        .on('information', (information) => hints.push(information.headers.link))
        .on('error', reject)
        .end()
      return
    }
    const session = connect(origin).on('error', reject)
    const stream = session.request({ ':path': path, ':method': method, ...headers }).on('error', reject)
    stream.on('headers', (information) => hints.push(information.link))
    stream.on('response', async (received) => {
      const body = await buffer(stream)
      session.close(() => resolve({ status: received[':status'], headers: received, body, hints }))
    })
  })
}

/** Linux lists a process's open files. */
export const openFiles = () =>
  readdirSync('/proc/self/fd').flatMap((fd) =>
    existsSync(`/proc/self/fd/${fd}`) ? readlinkSync(`/proc/self/fd/${fd}`) : [],
  )
