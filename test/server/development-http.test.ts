import { once } from 'node:events'
import { get } from 'node:http'
import { describe, expect, test } from 'vitest'
import { SERVERS, startApp } from '../support/frameworks.ts'
import { project, urlsIn } from '../support/project.ts'

const page = (assets) => assets.scriptTag('app')
const tree = { 'assets/app.js': '//= require_tree ./l', 'assets/l/a.ts': 'log("a")' }
const asBrowser = { accept: 'text/html' }

/** Connects as the live-reload client does, and returns the response with its first state. */
async function listen(url, headers = {}) {
  const [response] = await once(get(`${url}/assets/_live/events`, { headers }), 'response')
  let received = ''
  response.on('data', (chunk) => (received += chunk)).on('error', () => {})
  await expect.poll(() => received, { timeout: 30_000 }).toContain('data:')
  return { response, received }
}

describe.each(SERVERS.filter((name) => !name.includes('HTTP/2')))('%s in development', (server) => {
  test('it says so once', async () => {
    const { logged } = await startApp(server, project(tree), 'development')
    expect(logged.filter(([, text]) => text.includes('NODE_ENV=production'))).toHaveLength(1)
  })

  test.each([2000, 5e6])('HEAD, conditions and ranges of a file of %d bytes', async (size) => {
    const bytes = Buffer.alloc(size, 'abcdefghij')
    const { ask } = await startApp(server, project({ 'assets/v.mp4': bytes }), 'development')
    const { headers, body } = await ask('/assets/v.mp4')
    expect(body.equals(bytes)).toBe(true)
    expect((await ask('/assets/v.mp4', {}, 'HEAD')).headers['content-length']).toBe(String(size))
    for (const [conditions, status, length] of [
      [{ 'if-none-match': headers.etag }, 304, 0],
      [{ range: 'bytes=0-' }, 206, size],
      [{ range: 'bytes=-99999999' }, 206, size],
      [{ range: 'bytes=0-4', 'if-range': '"old"' }, 200, size],
      [{ range: 'bytes=99999999-' }, 416, 0],
    ]) {
      const reply = await ask('/assets/v.mp4', conditions)
      expect([conditions, reply.status, reply.body.length]).toEqual([conditions, status, length])
    }
    expect(String((await ask('/assets/v.mp4', { range: 'bytes=2-4' })).body)).toBe('cde')
  })

  test.each([
    ['a redirect', { status: 302, headers: { location: '/', 'content-type': 'text/plain' } }, {}],
    ['an error', { status: 401, headers: { 'content-type': 'application/json' }, body: '{}' }, {}],
    ['data', { headers: { 'content-type': 'application/json' }, body: '{}' }, asBrowser],
  ])('a route that first answers with %s gives a fresh page later', async (_kind, first, headers) => {
    const app = project(tree)
    const answers = [() => first, (assets) => ({ body: page(assets) })]
    const routes = { '/account': (assets) => answers.shift()(assets) }
    const { text } = await startApp(server, app, 'development', { routes })
    await text('/account', headers)
    app.edit({ 'assets/l/b.js': 'log("b")' })
    expect(await text('/account', headers)).toContain('l/b.js')
  })

  test.each(['before', 'after'])(
    'with ETags %s ours, a page is not taken for unchanged after an edit',
    async (place) => {
      const app = project(tree)
      const { ask } = await startApp(server, app, 'development', { page, [place]: ['etag'] })
      const first = await ask('/', asBrowser)
      app.edit({ 'assets/l/a.ts': 'log("A")' })
      const second = await ask('/', { ...asBrowser, 'if-none-match': first.headers.etag ?? '"none"' })
      expect(second.status).toBe(200)
      expect(String(second.body)).not.toBe(String(first.body))
    },
  )

  test('a public host or another site gets the assets, but no inspector, source map or error details', async () => {
    const app = project({ ...tree, 'assets/broken.js': 'let secretCode = = 1' })
    const allowedHosts = ['dev.example', '.preview.example']
    const { url, ask, text } = await startApp(server, app, 'development', { page, allowedHosts })
    const [script] = urlsIn(await text('/'))
    const seenBy = async (headers) => ({
      script: (await ask(script, headers)).status,
      map: (await ask(`${script}.map`, headers)).status,
      inspector: (await ask('/assets/_inspect', headers)).status,
      details: [
        await text('/', headers),
        await text('/assets/broken.js', headers),
        (await listen(url, headers)).received,
      ].map((sent) => sent.includes('secretCode')),
    })
    for (const host of [
      'localhost:3000',
      '[::1]:80',
      '192.168.1.5',
      'app.localhost',
      'shop.test',
      'DEV.example',
      'a.preview.example',
    ])
      expect(await seenBy({ host }), host).toEqual({
        script: 200,
        map: 200,
        inspector: 200,
        details: [true, true, true],
      })
    for (const headers of [
      { origin: 'http://localhost:5173' },
      { origin: 'http://[::1]:5173' },
      { origin: 'https://a.preview.example' },
      { origin: 'http://192.168.1.5:3000', host: '192.168.1.5:4000' },
      { origin: 'http://192.168.1.5', 'x-forwarded-host': '192.168.1.5' },
      // Behind a proxy that hides its own name.
      { origin: 'https://tunnel.example', 'sec-fetch-site': 'same-origin' },
    ]) {
      const expected = { script: 200, map: 200, inspector: 200, details: [true, true, true] }
      expect(await seenBy(headers), JSON.stringify(headers)).toEqual(expected)
    }
    for (const headers of [
      { origin: 'https://other.example' },
      { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' },
      { origin: 'http://203.0.113.5' },
      { origin: 'null' },
      { host: 'shop.example' },
      { host: 'localhost.example' },
      { host: 'a.dev.example' },
      { 'x-forwarded-host': 'shop.example' },
      { forwarded: 'for=1.2.3.4;host="shop.example"' },
    ]) {
      const expected = { script: 200, map: 403, inspector: 403, details: [false, false, false] }
      expect(await seenBy(headers), JSON.stringify(headers)).toEqual(expected)
    }
    expect(await text('/', { host: 'shop.example' })).toContain('allowedHosts')
  })

  test('an open page does not keep the server from closing', async () => {
    const { url, close } = await startApp(server, project(tree), 'development', { before: ['compression'] })
    const { response } = await listen(url, { 'accept-encoding': 'gzip' })
    await close()
    await expect.poll(() => response.destroyed).toBe(true)
  })
})

test('a wrong allowedHosts is an error', async () => {
  const starting = startApp('Express', project(tree), 'development', { allowedHosts: ['https://dev.example'] })
  await expect(starting).rejects.toThrow('not a host name')
})
