// Stand-ins for the places that releases are fetched from, and for what stands in front of them.

import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { createServer, request } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'

export async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

/** The file that a request with the token is for. */
export const askedName = (url) => decodeURIComponent(url).replace(/^.*_shared\/\w+\/|^\/(assets\/)?/, '')

/**
 * Serves a project's outDir to anyone, at the files' own paths only, as 0.2.0 does for its token. `intercept` returns
 * true if it has answered.
 */
export const mirror = (app, intercept = (_name, _request, _response) => false) =>
  listen((incoming, response) => {
    const name = decodeURIComponent(incoming.url.slice(1))
    if (!name.includes('_shared/') && intercept(name, incoming, response)) return
    if (existsSync(app.out(name))) response.end(readFileSync(app.out(name)))
    else response.writeHead(404).end()
  })

/** Sends each connection to the next of `upstreams`, as a Kubernetes service does. */
export async function balancer() {
  const [upstreams, requests] = [[], []]
  let connections = 0
  const url = await listen((incoming, response) => {
    requests.push(askedName(incoming.url))
    incoming.socket.upstream ??= upstreams[connections++ % upstreams.length]
    request(incoming.socket.upstream + incoming.url, { headers: incoming.headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end()
  })
  return { from: `${url}/assets`, upstreams, requests }
}

/** The worst of caches: it joins the requests for one path, and keeps each 200 for ever, whatever the headers say. */
export async function carelessCache(upstreamFor) {
  const stored = new Map()
  const fetchOnce = async ({ url, headers }, path) => {
    const [answer] = await once(request(upstreamFor(url) + url, { headers, agent: false }).end(), 'response')
    const body = await buffer(answer)
    if (answer.statusCode !== 200) stored.delete(path)
    return { answer, body }
  }
  const url = await listen(async (incoming, response) => {
    const [path] = incoming.url.split('?')
    if (!stored.has(path)) stored.set(path, fetchOnce(incoming, path))
    const { answer, body } = await stored.get(path)
    response.writeHead(answer.statusCode, answer.headers).end(body)
  })
  return { url, stored }
}
