// The server options "from" and "token".

import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { sha256 } from '../../src/base/digest.ts'
import { stopTimeouts } from '../support/clock.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { deployed, noisyScript, TOKEN } from '../support/releases.ts'
import { useS3 } from '../support/s3.ts'
import { balancer, carelessCache, listen, mirror } from '../support/sites.ts'

const withBucket = useS3()
const HIDDEN = { sourceMaps: 'hidden' }
const release = (version, files = {}) => deployed({ 'assets/app.js': noisyScript(version), ...files }, HIDDEN)
const pathOf = (app, name = 'app.js') => `/assets/${app.file(name)}`
const PRIVATE = `/assets/_shared/${'0'.repeat(32)}`
const invented = (index) => `/assets/app-${index.toString(16).padStart(16, '0')}.js`

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('a site shares its log and stored files only for its token, uncached, and without hidden maps', async () => {
    const app = release(1)
    const { ask } = await startApp(framework, app, 'production', { token: TOKEN })
    const authorization = `Bearer ${TOKEN}`
    const names = ['releases.json', `${app.file('app.js')}.br`]
    for (const path of names.flatMap((name) => [`/assets/${name}`, `${PRIVATE}/${name}`])) {
      const shared = await ask(path, { authorization })
      expect([shared.status, shared.headers['cache-control']]).toEqual([
        200,
        expect.stringContaining('private, no-store'),
      ])
      expect(String(shared.body)).not.toContain('.map')
      for (const wrong of ['', TOKEN, `${authorization}x`, authorization.slice(0, -1), 'Bearer undefined'])
        expect((await ask(path, { authorization: wrong })).status).toBe(404)
    }
    for (const name of [`${app.file('app.js')}.map`, 'manifest.json', '..%2f..%2fassets/app.js'])
      for (const folder of ['/assets', PRIVATE])
        expect((await ask(`${folder}/${name}`, { authorization })).status).toBe(404)
    // A cache may hand the answer to a request of 0.2.0 on to browsers.
    expect((await ask(pathOf(app), { authorization })).headers).toMatchObject({
      'content-type': 'text/javascript; charset=utf-8',
      'access-control-allow-origin': '*',
    })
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
  const replies = []
  for (let wave = 0; wave < 5; wave++) {
    const asked = Array.from({ length: 200 }, (_, index) => ask(invented(wave * 200 + index)))
    replies.push(...asked)
    await asked[0]
  }
  expect(new Set((await Promise.all(replies)).map(({ status }) => status))).toEqual(new Set([404]))
  expect(new Set(requests)).toEqual(new Set(['releases.json']))
  expect(requests.length).toBeLessThanOrEqual(31 + (Date.now() - started) / 200)
})

test('after requests for long-gone files, a new release is found, and the same names cost little again', async () => {
  const { from, upstreams, requests } = await balancer()
  const { ask, url } = await startApp('Fastify', release(1), 'production', { from, token: TOKEN })
  upstreams.push(url, url)
  for (const index of [1, 2]) expect((await ask(invented(index))).status).toBe(404)
  const newer = release(2)
  upstreams.push((await startApp('Hono', newer, 'production', { token: TOKEN })).url)
  expect((await ask(pathOf(newer))).status).toBe(200)

  const [before, started] = [requests.length, Date.now()]
  for (let count = 0; count < 50; count++) await ask(invented(1 + (count % 2)))
  expect(requests.length - before).toBeLessThanOrEqual(1 + (Date.now() - started) / 500)
})

test('a name that is remembered as missing is found again after a rollback', async () => {
  const [older, { from, upstreams }] = [release(1), await balancer()]
  const { ask, url } = await startApp('Fastify', release(2), 'production', { from, token: TOKEN })
  await older.write()
  upstreams.push(url)
  expect((await ask(pathOf(older))).status).toBe(404)
  upstreams.push((await startApp('Express', older, 'production', { token: TOKEN })).url)
  await expect.poll(async () => (await ask(pathOf(older))).status, { timeout: 30_000 }).toBe(200)
})

test('a bucket is read for every request, so a file is there the moment it is published', async () => {
  const newer = await withBucket()
  const { ask } = await startApp('Fastify', release(1), 'production', {
    from: newer.target,
    endpoint: newer.proxy.endpoint,
  })
  await newer.ship(2)
  for (let index = 0; index < 32; index++) await ask(invented(index))
  await newer.ship(3)
  expect((await ask(pathOf(newer))).status).toBe(200)
})

test.each(['together', 'in turn'])(
  'ten files that are listed but gone, asked for %s, cost few requests',
  async (order) => {
    const names = Array.from({ length: 10 }, (_, index) => `${index}.js`)
    const newer = release(2, Object.fromEntries(names.map((name) => [`assets/${name}`, noisyScript(name)])))
    await newer.write()
    let requests = 0
    const from = await mirror(
      newer,
      (name, _request, response) => name !== 'releases.json' && ++requests && response.writeHead(404).end(),
    )
    const { ask } = await startApp('Fastify', release(1), 'production', { from, token: TOKEN })
    const replies = []
    for (const name of names) {
      replies.push(ask(pathOf(newer, name), { 'accept-encoding': 'br' }))
      if (order === 'in turn') await replies.at(-1)
    }
    expect(new Set((await Promise.all(replies)).map(({ status }) => status))).toEqual(new Set([404]))
    expect(requests).toBeLessThanOrEqual(24 + 2 * names.length)
  },
)

test('fifty files at once all arrive from the one process in three that has them', async () => {
  const names = Array.from({ length: 50 }, (_, index) => `${index}.png`)
  const newer = release(2, Object.fromEntries(names.map((name) => [`assets/${name}`, name])))
  await newer.write()
  let requests = 0
  const from = await mirror(newer, (name, _request, response) => {
    if (name === 'releases.json') return false
    if (++requests % 3) return response.writeHead(404).end()
    // The 404s all come back before the first file does.
    return setTimeout(() => response.end(readFileSync(newer.out(name))), 300)
  })
  const { ask } = await startApp('Fastify', release(1), 'production', { from, token: TOKEN })
  const replies = await Promise.all(names.map((name) => ask(pathOf(newer, name))))
  expect(replies.map(({ body }) => String(body))).toEqual(names)
})

describe('a request is answered after five seconds', () => {
  /** `isStuck` tells when the server has come to the point at which it hangs. */
  async function answerOf(options, path, isStuck) {
    const { ask } = await startApp('Fastify', release(1), 'production', { token: TOKEN, ...options })
    stopTimeouts()
    const reply = ask(path)
    while (!isStuck()) await sleep(10)
    vi.advanceTimersByTime(5000)
    return (await reply).status
  }

  test.each(['releases.json', 'app-'])('if %s never ends', async (slow) => {
    const newer = release(2)
    await newer.write()
    let isStuck = false
    const from = await mirror(newer, (name, _request, response) => {
      if (name.startsWith(slow)) response.write(' ', () => (isStuck = true))
      return name.startsWith(slow)
    })
    expect(await answerOf({ from }, pathOf(newer), () => isStuck)).toBe(404)
  })

  test('if the credentials for a bucket never come', async () => {
    const { target, proxy } = await withBucket()
    let isStuck = false
    const credentials = await listen(() => (isStuck = true))
    vi.stubEnv('AWS_ACCESS_KEY_ID', undefined)
    vi.stubEnv('AWS_CONTAINER_CREDENTIALS_FULL_URI', credentials)
    onTestFinished(() =>
      vi.stubEnv('AWS_ACCESS_KEY_ID', 'S3RVER').stubEnv('AWS_CONTAINER_CREDENTIALS_FULL_URI', undefined),
    )
    expect(await answerOf({ from: target, endpoint: proxy.endpoint }, invented(1), () => isStuck)).toBe(404)
  })
})

test('behind a cache that joins requests, a file does not wait for itself', async () => {
  const newer = release(2, { 'assets/new.png': 'new' })
  const sites = { new: await startApp('Hono', newer, 'production', { token: TOKEN }) }
  // The visitor's request is the first, and goes to the old process.
  let requests = 0
  const { url } = await carelessCache(() => (requests++ ? sites.new : sites.old).url)
  sites.old = await startApp('Express', release(1), 'production', { from: `${url}/assets`, token: TOKEN })
  expect(await (await fetch(url + pathOf(newer, 'new.png'))).text()).toBe('new')
  expect(sites.old.warnings()).toEqual([])
})

test('a copy that holds other code is not served, although the log has its checksum', async () => {
  const newer = release(2)
  await newer.write()
  const [log, file, evil] = [newer.log(), newer.file('app.js'), brotliCompressSync('evil()')]
  log.releases[0].files[file].copies.br = { checksum: sha256(evil), size: evil.length }
  writeFileSync(newer.setLog(log).out(`${file}.br`), evil)
  const { ask } = await startApp('Fastify', release(1), 'production', { from: newer.out('') })
  const { headers, body } = await ask(pathOf(newer), { 'accept-encoding': 'br' })
  expect([headers['content-encoding'], String(body)]).toEqual([undefined, newer.read('app.js')])
})

test("a source cannot put other content in the place of one of the server's own files", async () => {
  const [app, source] = [release(1), release(1)]
  await source.write()
  const [log, file] = [source.log(), source.file('i/logo.png')]
  const start = async () => {
    const { ask } = await startApp('Fastify', app, 'production', { from: source.out('') })
    rmSync(app.out(file))
    return (await ask(`/assets/${file}`)).status
  }
  expect(await start()).toBe(200)
  Object.assign(log.releases[0].files[file], { checksum: sha256('evil'), size: 4 })
  writeFileSync(source.setLog(log).out(file), 'evil')
  expect(await start()).toBe(404)
})

test('a file that fails its checksum is not served, and is not asked for on each request', async () => {
  const [newer, { from, upstreams, requests }] = [release(2), await balancer()]
  upstreams.push((await startApp('Fastify', newer, 'production', { token: TOKEN })).url)
  writeFileSync(newer.out(newer.file('app.js')), newer.read('app.js').replace('log', 'bad'))
  const { ask, warnings } = await startApp('Express', release(1), 'production', { from, token: TOKEN })
  const replies = await Promise.all(Array.from({ length: 20 }, () => ask(pathOf(newer))))
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([404]))
  expect(requests.filter((path) => path === newer.file('app.js'))).toHaveLength(3)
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

test.each(['utf8', 'utf16le'])(
  'a long log in %s is never parsed as a whole, and gives the same files',
  async (encoding) => {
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
    app.edit({ 'public/assets/old.png': 'png', 'public/assets/releases.json': Buffer.from(`\ufeff${text}`, encoding) })
    expect((await ask('/assets/old.png')).status).toBe(200)
    expect((await ask(pathOf(app))).status).toBe(200)
    expect(longest).toBeLessThan(text.length / 4)
  },
)
