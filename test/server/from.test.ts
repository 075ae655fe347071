// The server options "from" and "token".

import { once } from 'node:events'
import { cpSync, rmSync, writeFileSync } from 'node:fs'
import { createServer, request } from 'node:http'
import { brotliDecompressSync } from 'node:zlib'
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { skipPauses } from '../support/clock.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { deployed, noisyScript, TOKEN } from '../support/releases.ts'
import { useS3 } from '../support/s3.ts'

beforeEach(skipPauses)
const withBucket = useS3()
const HIDDEN = { sourceMaps: 'hidden' }
const release = (version, files = {}) => deployed({ 'assets/app.js': noisyScript(version), ...files }, HIDDEN)
const pathOf = (app, name = 'app.js') => `/assets/${app.file(name)}`
const invented = (index) => `/assets/app-${index.toString(16).padStart(16, '0')}.js`

/** Sends each connection to the next of `upstreams`, as a Kubernetes service does. */
async function balancer() {
  const [upstreams, requests] = [[], []]
  let connections = 0
  const server = createServer((incoming, response) => {
    requests.push(incoming.url)
    incoming.socket.upstream ??= upstreams[connections++ % upstreams.length]
    request(incoming.socket.upstream + incoming.url, { headers: incoming.headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end()
  }).listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  return { from: `http://127.0.0.1:${server.address().port}/assets`, upstreams, requests }
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('a site shares its log and stored files only for its token, uncached, and without hidden maps', async () => {
    const app = release(1)
    const { ask } = await startApp(framework, app, 'production', { token: TOKEN })
    const authorization = `Bearer ${TOKEN}`
    for (const path of ['/assets/releases.json', `${pathOf(app)}.br`]) {
      const shared = await ask(path, { authorization })
      expect([shared.status, shared.headers['cache-control']]).toEqual([200, expect.stringContaining('no-store')])
      expect(String(shared.body)).not.toContain('.map')
      for (const wrong of ['', TOKEN, `${authorization}x`, authorization.slice(0, -1), 'Bearer undefined'])
        expect((await ask(path, { authorization: wrong })).status).toBe(404)
    }
    for (const path of [`${pathOf(app)}.map`, '/assets/manifest.json', '/assets/..%2f..%2fassets/app.js'])
      expect((await ask(path, { authorization })).status).toBe(404)
    const without = await startApp(framework, app, 'production')
    for (const header of [authorization, 'Bearer undefined', 'Bearer'])
      expect((await without.ask('/assets/releases.json', { authorization: header })).status).toBe(404)
  })

  test('an old process serves a newer file from a private bucket, and then from memory', async () => {
    const newer = await withBucket({ 'assets/app.js': noisyScript(2) }, HIDDEN)
    const { ask } = await startApp(framework, release(1), 'production', {
      from: newer.target,
      endpoint: newer.proxy.endpoint,
    })
    await newer.write()
    expect(await ask(pathOf(newer))).toMatchObject({ status: 404, headers: { 'cache-control': 'no-store' } })
    await newer.publish()

    const { headers, body } = await ask(pathOf(newer), { 'accept-encoding': 'br' })
    expect(String(brotliDecompressSync(body))).toBe(newer.read('app.js'))
    expect(headers).toMatchObject({
      'cache-control': 'public, max-age=31536000, immutable',
      'content-type': 'text/javascript; charset=utf-8',
    })
    expect(String((await ask(pathOf(newer), { range: 'bytes=0-3' })).body)).toBe('log(')
    expect(newer.proxy.requests.at(-1).headers.authorization).toContain('AWS4')
    newer.proxy.requests.length = 0
    for (const asked of [{}, { 'accept-encoding': 'br' }]) expect((await ask(pathOf(newer), asked)).status).toBe(200)
    expect(newer.proxy.requests).toEqual([])
  })
})

test('through the balanced address, each of three processes finds the files of the others', async () => {
  const { from, upstreams } = await balancer()
  const apps = [1, 2, 3].map((version) => release(version))
  const servers = []
  for (const [index, app] of apps.entries())
    servers.push(await startApp(FRAMEWORKS[index], app, 'production', { from, token: TOKEN }))
  upstreams.push(...servers.map(({ url }) => url))
  for (const server of servers) for (const app of apps) expect(await server.text(pathOf(app))).toBe(app.read('app.js'))
  expect((await servers[0].ask(`${pathOf(apps[1])}.map`)).status).toBe(404)
})

test('processes do not ask each other in a circle, and a flood of invented names costs few requests', async () => {
  const { from, upstreams, requests } = await balancer()
  const servers = []
  for (const version of [1, 2])
    servers.push(await startApp('Fastify', release(version), 'production', { from, token: TOKEN }))
  upstreams.push(...servers.map(({ url }) => url))
  const [{ ask }] = servers
  for (const path of ['/assets/app.js', '/assets/app-123.js', `/assets/..%2fapp-${'0'.repeat(16)}.js`]) await ask(path)
  await ask(invented(0), { 'x-assets-relay': '1' })
  expect(requests).toEqual([])

  const started = Date.now()
  const replies = await Promise.all(Array.from({ length: 200 }, (_, index) => ask(invented(index))))
  for (let index = 200; index < 1000; index++) replies.push(await ask(invented(index)))
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([404]))
  expect(new Set(requests)).toEqual(new Set(['/assets/releases.json']))
  expect(requests.length).toBeLessThanOrEqual(31 + (Date.now() - started) / 500)
})

test('a file that fails its checksum is not served, and is not asked for on each request', async () => {
  const [newer, { from, upstreams, requests }] = [release(2), await balancer()]
  upstreams.push((await startApp('Fastify', newer, 'production', { token: TOKEN })).url)
  writeFileSync(newer.out(newer.file('app.js')), newer.read('app.js').replace('log', 'bad'))
  const { ask, warnings } = await startApp('Express', release(1), 'production', { from, token: TOKEN })
  const replies = await Promise.all(Array.from({ length: 20 }, () => ask(pathOf(newer))))
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([404]))
  expect(requests.filter((path) => path === pathOf(newer))).toHaveLength(3)
  expect(warnings()).toEqual([expect.stringContaining('does not match its checksum')])
})

test('fetched files are held within the memory budget, and fixed names are never fetched', async () => {
  const names = [...'abcd'].map((letter) => `${letter}.bin`)
  const newer = release(2, Object.fromEntries(names.map((name) => [`assets/${name}`, name[0].repeat(1000)])))
  newer.edit({ 'assets/x-0123456789abcdef.txt': 'fixed' })
  newer.config = { static: [{ files: 'x-*', fingerprint: false }, '*.bin'] }
  await newer.write()
  const { ask } = await startApp('Hono', release(1), 'production', { from: newer.out(''), memory: '2.5 kB' })
  const statuses = async () => {
    const replies = []
    for (const name of names) replies.push(await ask(pathOf(newer, name)))
    return replies.map(({ status }) => status)
  }
  expect(await statuses()).toEqual([200, 200, 200, 200])
  expect((await ask('/assets/x-0123456789abcdef.txt')).status).toBe(404)
  for (const name of names) rmSync(newer.out(newer.file(name)))
  expect(await statuses()).toEqual([404, 404, 200, 200])
})

test('a short token is refused, and a source that cannot work is named at the start', async () => {
  await expect(startApp('Fastify', release(1), 'production', { token: 'short' })).rejects.toThrow('too short')
  const { warnings } = await startApp('Express', release(1), 'production', { from: 'https://shop.invalid/assets' })
  expect(warnings()).toEqual([expect.stringContaining('Set ASSETS_TOKEN')])
})

test.each([true, false])(
  'a server keeps its own files when another build is copied over outDir (asked before: %s)',
  async (asked) => {
    const [app, other] = [release(1), release(2)]
    await other.write()
    const { ask, text } = await startApp('Fastify', app, 'production', { token: TOKEN })
    const [path, code] = [pathOf(app), app.read('app.js')]
    if (asked) await ask(path)
    cpSync(other.out(''), app.out(''), { recursive: true })
    expect(await text(pathOf(other))).toBe(other.read('app.js'))
    expect(await text(path)).toBe(code)
    expect((await ask(`${path}.map`)).status).toBe(404)
    expect(JSON.parse(await text('/assets/releases.json', { authorization: `Bearer ${TOKEN}` })).releases).toHaveLength(
      2,
    )
  },
)

test('a long log is parsed on another thread, and gives the same files', async () => {
  const app = release(1)
  const { ask } = await startApp('Fastify', app, 'production')
  const [own] = app.log().releases
  const stray = { ...own.files[app.file('i/logo.png')] }
  const older = Array.from({ length: 2000 }, (_, id) => ({ ...own, id: `${id}`, replacedAt: '2020-01-01' }))
  older[7] = { ...older[7], files: { ...own.files, 'old.png': stray } }
  const { parse } = JSON
  let longest = 0
  JSON.parse = (text, ...rest) => {
    longest = Math.max(longest, text.length)
    return parse(text, ...rest)
  }
  onTestFinished(() => void Object.assign(JSON, { parse }))
  const text = JSON.stringify({ version: 1, releases: [...older, own] })
  app.edit({ 'public/assets/old.png': 'png', 'public/assets/releases.json': text })
  expect((await ask('/assets/old.png')).status).toBe(200)
  expect((await ask(pathOf(app))).status).toBe(200)
  expect(longest).toBeLessThan(text.length / 4)
})
