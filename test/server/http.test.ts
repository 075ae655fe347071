import { hash } from 'node:crypto'
import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs'
import { brotliDecompressSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { SERVERS, startApp } from '../support/frameworks.ts'
import { openFiles } from '../support/http.ts'
import { deployed, script } from '../support/releases.ts'

const video = Buffer.alloc(5e6, 'abcdefghij')

const NAVIGATION = { 'sec-fetch-mode': 'navigate', 'sec-fetch-dest': 'document' }

describe.each(SERVERS)('%s in production', (server) => {
  async function start(options = {}, files = {}, config?) {
    const app = deployed({ 'assets/app.js': script('x'.repeat(2000)), ...files }, config)
    const started = await startApp(server, app, 'production', options)
    const ask = (name, headers?, method?) =>
      started.ask(name.startsWith('/') ? name : `/assets/${app.file(name)}`, headers, method)
    return { ...started, app, ask }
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
      [{ range: 'bytes=-99999999' }, 206, bytes.length],
      [{ range: 'bytes=0-99999999' }, 206, bytes.length],
      [{ range: 'bytes=0-1,5-6' }, 200, bytes.length],
      [{ range: 'bytes=-0' }, 416, 0],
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
      '..%2f..%2fassets%2fapp.js',
      '%2e%2e%2fx',
      `${file}%00`,
      '__proto__',
    ]) {
      const { status, headers } = await ask(`/assets/${path}`)
      expect([path, status, headers['cache-control']]).toEqual([path, 404, 'no-store'])
    }
    // @hono/node-server refuses encoded dots by itself.
    expect((await ask('/assets/%2e%2e/x')).status).toBe(server.startsWith('Hono') ? 400 : 404)
    expect((await ask('/assets/../../assets/app.js')).status).toBe(404)
    expect((await ask('/assets/%E0%A4%A')).status).toBe(400)
    expect((await ask('app.js')).status).toBe(200)
    await app.deploy(2)
    expect([(await ask('app.js')).status, (await ask(`/assets/${file}`)).status]).toEqual([200, 200])
    await app.clean({ keep: 0, age: 0 })
    await expect.poll(async () => (await ask(`/assets/${file}`)).status).toBe(404)
  })

  test("it lives beside compression, sessions, security headers and the app's own static files", async () => {
    const { app, ask } = await start(
      { before: ['security', 'compression', 'session'], after: ['static'] },
      { 'public/own.txt': 'own' },
      { sourceMaps: 'hidden' },
    )
    const { headers, body } = await ask('app.js', { 'accept-encoding': 'gzip, br' })
    expect(brotliDecompressSync(body).toString()).toBe(app.read('app.js'))
    expect(headers).toMatchObject({
      'set-cookie': [expect.stringMatching(/session|sid/)],
      'cache-control': 'private, max-age=31536000, immutable',
      'access-control-allow-origin': '*',
      'cross-origin-resource-policy': 'cross-origin',
    })
    expect((await ask('i/logo.png', { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBeUndefined()
    const part = await ask('app.js', { range: 'bytes=0-1999', 'accept-encoding': 'gzip' })
    expect(String(part.body)).toBe(app.read('app.js').slice(0, 2000))
    expect((await ask('/own.txt')).status).toBe(200)
    for (const folder of ['/assets/', '//assets/', '/x/../assets/', '/./assets/', '/assets%2f', '/%61ssets/']) {
      for (const name of ['manifest.json', 'releases.json', `${app.file('app.js')}.map`])
        expect((await ask(folder + name)).status, folder + name).toBeOneOf([403, 404])
    }
  })

  test.each(['app.js', 'v.mp4'])(
    'when the app fails as %s goes out, the error is not cached as the file',
    async (name) => {
      const { app, ask } = await start({ before: ['failure'] }, { 'assets/v.mp4': video })
      for (const asked of [{ 'accept-encoding': 'br' }, { 'accept-encoding': 'br' }, { range: 'bytes=0-1' }]) {
        const { status, headers, body } = await ask(name, asked)
        expect([status, headers['cache-control']]).toEqual([500, 'no-store'])
        expect(String(body)).toContain('the session store is down')
        for (const header of ['etag', 'content-encoding', 'content-range', 'use-as-dictionary'])
          expect(headers).not.toHaveProperty(header)
      }
      await expect.poll(() => openFiles().filter((path) => path.startsWith(app.root))).toEqual([])
    },
  )

  test('a returning client gets a delta', async () => {
    const noise = hash('sha512', 'a') + hash('sha512', 'b')
    const { app, ask } = await start({}, { 'assets/app.js': script(noise) })
    const dictionary = `:${Buffer.from(app.manifest().assets['app.js'].checksum, 'hex').toString('base64')}:`
    await app.deploy(`${noise}y`)
    const encodingFor = async (headers) =>
      (await ask('app.js', { 'accept-encoding': 'br, dcz', ...headers })).headers['content-encoding']
    expect(await encodingFor({ 'available-dictionary': dictionary })).toBe('dcz')
    expect(await encodingFor({})).toBe('br')
  })

  test('early hints follow the first visit to a route, without its nonce, and go to navigations only', async () => {
    const page = (assets) => assets.scriptTag('app')
    const { app, ask } = await start({ preload: true, earlyHints: 'http1', before: ['security'], page })
    const { file, integrity } = app.manifest().assets['app.js']
    const link = `</assets/${file}>; rel=preload; as=script; integrity="${integrity}"`
    const first = await ask('/', NAVIGATION)
    expect(first.hints).toEqual([])
    expect(first.headers.link).toBe(`${link}; nonce="${/nonce="(.+?)"/.exec(first.body.toString())[1]}"`)
    expect((await ask('/?again', NAVIGATION)).hints).toEqual([link])
    expect((await ask('/')).hints).toEqual([])
    expect((await ask('/', { 'sec-fetch-mode': 'cors', 'sec-fetch-dest': 'empty' })).hints).toEqual([])
    expect((await ask('app.js', NAVIGATION)).hints).toEqual([])
  })

  test('earlyHints: true sends them over HTTP/2 only, and says so', async () => {
    const { ask, warnings } = await start({ earlyHints: true, page: (assets) => assets.scriptTag('app') })
    await ask('/', NAVIGATION)
    await ask('/', NAVIGATION)
    const isHttp2 = server.includes('HTTP/2')
    expect((await ask('/', NAVIGATION)).hints).toHaveLength(isHttp2 ? 1 : 0)
    expect(warnings()).toEqual(isHttp2 ? [] : [expect.stringContaining("earlyHints: 'http1'")])
  })

  test('a lost copy falls back, and a damaged file is never cached', async () => {
    const { app, ask } = await start({}, { 'assets/v.mp4': video })
    rmSync(app.out(`${app.file('app.js')}.br`))
    writeFileSync(app.out(app.file('app.js')), 'damaged')
    truncateSync(app.out(app.file('v.mp4')), 3e6)
    const { headers } = await ask('app.js', { 'accept-encoding': 'br' })
    expect([headers['cache-control'], headers['content-encoding']]).toEqual(['no-store', undefined])
    expect((await ask('v.mp4')).headers['cache-control']).toBe('no-store')
    await app.write()
    expect((await ask('app.js')).body.toString()).toContain('padding')
  })

  test('a front server can be told to send the file', async () => {
    const files = { 'assets/é b.txt': 'x' }
    const first = await start({ xAccelRedirect: '/_files/' }, files)
    const file = first.app.file('é b.txt')
    const { headers, body } = await first.ask(encodeURI(`/assets/${file}`))
    expect([headers['x-accel-redirect'], body.length]).toEqual([encodeURI(`/_files/${file}`), 0])
    const { app, ask } = await start({ xSendfile: true }, files)
    expect((await ask(encodeURI(`/assets/${file}`))).headers['x-sendfile']).toBe(encodeURI(app.out(file)))
  })

  test('serve: false leaves the files to others', async () => {
    const { ask } = await start({ serve: false })
    expect(String((await ask('app.js')).body)).toBe('no such page')
  })
})

test('HTTP/1.0 gets no early hints', async () => {
  const { url, get } = await deployed().serve('production', {
    earlyHints: 'http1',
    page: (assets) => assets.scriptTag('app'),
  })
  await get('/')
  const socket = (await import('node:net')).connect(Number(new URL(url).port), '127.0.0.1')
  socket.write('GET / HTTP/1.0\r\nSec-Fetch-Dest: document\r\n\r\n')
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
