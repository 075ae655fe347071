import { hash } from 'node:crypto'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { brotliDecompressSync } from 'node:zlib'
import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import helmet from '@fastify/helmet'
import session from '@fastify/session'
import fastifyStatic from '@fastify/static'
import { describe, expect, test } from 'vitest'
import { raw } from '../support/http.ts'
import { deployed, script } from '../support/releases.ts'

const video = Buffer.alloc(5e6, 'abcdefghij')

describe.each([false, true])('with http2: %s', (http2) => {
  async function start(options = {}, files = {}, config?) {
    const app = deployed({ 'assets/app.js': script('x'.repeat(2000)), ...files }, config)
    const { url, server } = await app.serve('production', {
      fastify: { http2, forceCloseConnections: undefined },
      ...options,
    })
    const ask = (name, headers?, method?) =>
      raw(url, name.startsWith('/') ? name : `/assets/${app.file(name)}`, headers, { method, http2 })
    return { app, ask, server }
  }

  test('weights are honoured among the copies that exist', async () => {
    const { ask } = await start()
    const tags = new Set()
    for (const [accepted, encoding] of [
      ['gzip, deflate, br, zstd', 'br'],
      ['gzip;q=0', undefined],
      ['*', 'br'],
      ['deflate, gzip;q=0.5', 'gzip'],
      ['br;q=0.1, GZIP', 'gzip'],
      ['br;q=0.5, identity', undefined],
      ['*;q=0', undefined],
      [undefined, undefined],
    ]) {
      const { headers, body } = await ask('app.js', accepted && { 'accept-encoding': accepted })
      expect([accepted, headers['content-encoding']]).toEqual([accepted, encoding])
      expect(headers).toMatchObject({
        vary: expect.stringContaining('Accept-Encoding'),
        'content-type': 'text/javascript; charset=utf-8',
        'cache-control': 'public, max-age=31536000, immutable',
        // From the content, so every server has the same one.
        etag: `"${hash('sha256', body).slice(0, 32)}"`,
      })
      tags.add(headers.etag)
    }
    expect(tags.size).toBe(3)
  })

  test.each(['app.js', 'v.mp4'])('HEAD, conditions and ranges of %s', async (name) => {
    const { app, ask } = await start({}, { 'assets/v.mp4': video })
    const bytes = readFileSync(app.out(app.file(name)))
    const { headers, body } = await ask(name)
    const { etag } = headers
    expect(body.equals(bytes)).toBe(true)
    const head = await ask(name, { range: 'bytes=0-1' }, 'HEAD')
    expect([head.status, head.headers['content-length'], head.headers.etag, head.body.length]).toEqual([
      200,
      `${bytes.length}`,
      etag,
      0,
    ])

    for (const [conditions, status, length] of [
      [{ 'if-none-match': `"x", W/${etag}` }, 304, 0],
      [{ 'if-none-match': '*' }, 304, 0],
      [{ 'if-none-match': '"x"', 'if-modified-since': 'Fri, 01 Jan 2100 00:00:00 GMT' }, 200, bytes.length],
      [{ 'if-match': `W/${etag}` }, 412, 0],
      [{ 'if-match': etag }, 200, bytes.length],
      [{ range: 'bytes=-5', 'if-range': etag }, 206, 5],
      [{ range: 'bytes=0-4', 'if-range': '"old"' }, 200, bytes.length],
      [{ range: 'bytes=9999999-' }, 416, 0],
      [{ range: 'lines=1-2' }, 200, bytes.length],
    ]) {
      const reply = await ask(name, conditions)
      expect([conditions, reply.status, reply.body.length]).toEqual([conditions, status, length])
    }
    const part = await ask(name, { range: 'bytes=2-5', 'accept-encoding': 'br' })
    expect([part.body, part.headers['content-range']]).toEqual([bytes.subarray(2, 6), `bytes 2-5/${bytes.length}`])
    expect((await ask(name, { 'if-none-match': etag })).headers).toMatchObject({
      etag,
      'cache-control': headers['cache-control'],
    })
  })

  test('nothing but the files of kept releases is served', async () => {
    const { app, ask } = await start(
      {},
      { 'public/assets/stray.txt': 'x' },
      { sourceMaps: 'hidden', manifests: { flat: true } },
    )
    const file = app.file('app.js')
    for (const path of [
      'manifest.json',
      'releases.json',
      'rev-manifest.json',
      'stray.txt',
      `${file}.map`,
      `${file}.br`,
      'app.js',
      '',
      '../../assets/app.js',
      '%2e%2e/x',
      `${file}%00`,
      '__proto__',
    ]) {
      const { status, headers } = await ask(`/assets/${path}`)
      expect([path, status, headers['cache-control']]).toEqual([path, 404, 'no-store'])
    }
    expect((await ask('/assets/%E0%A4%A')).status).toBe(400)
    expect((await ask('app.js')).status).toBe(200)
    await app.deploy(2)
    expect([(await ask('app.js')).status, (await ask(`/assets/${file}`)).status]).toEqual([200, 200])
    await app.clean({ keep: 0, age: 0 })
    await expect.poll(async () => (await ask(`/assets/${file}`)).status).toBe(404)
  })

  test("it lives beside compression, sessions, helmet and the app's own static files", async () => {
    const { app, ask } = await start({
      async before(server) {
        await server.register(helmet)
        await server.register(compress, { threshold: 1 })
        await server.register(cookie)
        await server.register(session, { secret: 's'.repeat(32), cookie: { secure: false } })
        await server.register(fastifyStatic, { root: import.meta.dirname })
      },
    })
    const { headers, body } = await ask('app.js', { 'accept-encoding': 'gzip, br' })
    expect(brotliDecompressSync(body).toString()).toBe(app.read('app.js'))
    expect(headers).toMatchObject({
      'set-cookie': [expect.stringContaining('sessionId')],
      'cache-control': 'private, max-age=31536000, immutable',
      'access-control-allow-origin': '*',
      'cross-origin-resource-policy': 'cross-origin',
    })
    expect((await ask('i/logo.png', { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBeUndefined()
    expect((await ask('/http.test.ts')).status).toBe(200)
  })

  test('early hints follow the first visit to a route, without its nonce', async () => {
    const before = (server) => server.register(helmet, { enableCSPNonces: true })
    const { app, ask } = await start({
      preload: true,
      earlyHints: true,
      before,
      page: (assets) => assets.scriptTag('app'),
    })
    const { file, integrity } = app.manifest().assets['app.js']
    const link = `</assets/${file}>; rel=preload; as=script; integrity="${integrity}"`
    const first = await ask('/')
    expect(first.hints).toEqual([])
    expect(first.headers.link).toBe(`${link}; nonce="${/nonce="(\w+)"/.exec(first.body.toString())[1]}"`)
    expect((await ask('/?again')).hints).toEqual([link])
    expect((await ask('app.js')).hints).toEqual([])
  })
})

test('HTTP/1.0 gets no early hints', async () => {
  const { url, get } = await deployed().serve('production', {
    earlyHints: true,
    page: (assets) => assets.scriptTag('app'),
  })
  await get('/')
  const socket = (await import('node:net')).connect(Number(new URL(url).port), '127.0.0.1')
  socket.write('GET / HTTP/1.0\r\n\r\n')
  expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 200/)
})

test('memory holds no more than its limit, and keeps what is in use', async () => {
  const names = [...'abcdefgh'].map((letter) => `${letter}.bin`)
  const app = deployed(Object.fromEntries(names.map((name) => [`assets/${name}`, name[0].repeat(1000)])))
  const { get } = await app.serve('production', { memory: '4 kB' })
  const statusOf = async (name) => (await get(`/assets/${app.file(name)}`)).status
  for (const name of names) await statusOf(name).then(() => statusOf('a.bin'))
  for (const name of names) rmSync(app.out(app.file(name)))
  expect(await Promise.all(names.map(statusOf))).toEqual([200, 404, 404, 404, 404, 200, 200, 200])
})

test('misses do not read the log again, and a damaged one changes nothing', async () => {
  const app = deployed()
  const warnings = []
  const logger = { level: 'warn', stream: { write: (line) => warnings.push(line) } }
  const { get } = await app.serve('production', { fastify: { logger } })
  await get('/assets/first')
  app.edit({ 'public/assets/releases.json': 'damaged' })
  for (let miss = 0; miss < 50; miss++) expect((await get(`/assets/${miss}`)).status).toBe(404)
  // Each reading of it warns.
  expect(warnings).toHaveLength(1)
  expect((await get(`/assets/${app.file('app.js')}`)).status).toBe(200)
})

test('a lost copy falls back, and a damaged file is never cached', async () => {
  const app = deployed()
  const { url } = await app.serve('production')
  const path = `/assets/${app.file('app.js')}`
  rmSync(app.out(`${app.file('app.js')}.br`))
  writeFileSync(app.out(app.file('app.js')), 'damaged')
  const { headers } = await raw(url, path, { 'accept-encoding': 'br' })
  expect([headers['cache-control'], headers['content-encoding']]).toEqual(['no-store', undefined])
  await app.write()
  expect((await raw(url, path)).body.toString()).toContain('padding')
})

test('a front server can be told to send the file', async () => {
  const app = deployed({ 'assets/é b.txt': 'x' })
  const path = async (options) =>
    raw((await app.serve('production', options)).url, encodeURI(`/assets/${app.file('é b.txt')}`))
  const accelerated = await path({ xAccelRedirect: '/_files/' })
  expect([accelerated.headers['x-accel-redirect'], accelerated.body.length]).toEqual([
    encodeURI(`/_files/${app.file('é b.txt')}`),
    0,
  ])
  expect((await path({ xSendfile: true })).headers['x-sendfile']).toBe(encodeURI(app.out(app.file('é b.txt'))))
})
