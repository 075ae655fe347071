// What only the middleware for Express and Hono meets.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect as connectTo } from 'node:net'
import { gzipSync } from 'node:zlib'
import cookieSession from 'cookie-session'
import express from 'express'
import express4 from 'express4'
import { Hono } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { describe, expect, onTestFinished, test } from 'vitest'
import expressAssets from '../../src/express.ts'
import honoAssets from '../../src/hono.ts'
import { startApp } from '../support/frameworks.ts'
import { project, urlsIn } from '../support/project.ts'
import { deployed } from '../support/releases.ts'

async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  return (path, init?) => fetch(`http://127.0.0.1:${server.address().port}${path}`, init)
}

describe.each([
  ['Express 5', express],
  ['Express 4', express4],
])('%s', (_name, create) => {
  test.each([
    ['express.static after ours', {}, (app, root) => app.use(create.static(`${root}/public`))],
    ['the public option', { public: 'public' }, (app) => app],
  ])('with %s, public files are sent, and the log and hidden maps are not', async (_place, options, arrange) => {
    const site = deployed({ 'public/robots.txt': 'robots' }, { sourceMaps: 'hidden' })
    await site.write()
    const ours = await expressAssets({ root: site.root, config: site.config, mode: 'production', ...options })
    const get = await listen(arrange(create().use(ours), site.root))
    expect(await (await get('/robots.txt')).text()).toBe('robots')
    expect((await get('/assets/releases.json')).status).toBe(404)
    expect((await get(`/assets/${site.file('app.js')}.map`)).status).toBe(404)
  })

  test("the app's other middleware sees no request but the visitor's, and that one unchanged", async () => {
    const seen = []
    let keys: string[]
    function serveStatic(request, _response, next) {
      seen.push(request.url)
      keys = Object.keys(request)
      next()
    }
    const app = create().use(serveStatic, await expressAssets({ root: deployed().root, logger: quiet }))
    const get = await listen(app.use((request, response) => response.json(Object.keys(request))))
    expect(await (await get('/page')).json()).toEqual(keys)
    expect(seen).toEqual(['/page'])
  })

  test("a public file takes the place of Express's own 404 page, and of its headers", async () => {
    const site = deployed({ 'public/robots.txt': 'robots' })
    const get = await listen(create().use(await expressAssets({ root: site.root, public: 'public', logger: quiet })))
    const reply = await get('/robots.txt')
    expect([reply.statusText, await reply.text()]).toEqual(['OK', 'robots'])
    expect(reply.headers.get('content-security-policy')).toBeNull()
  })

  test('a cookie that cookie-session sets at the last moment makes a file private', async () => {
    const site = deployed({ 'public/robots.txt': 'robots' })
    await site.write()
    const signIn = (request, _response, next) => next(void Object.assign(request.session, { user: 1 }))
    const ours = await expressAssets({ root: site.root, mode: 'production', public: 'public' })
    const get = await listen(create().use(cookieSession({ keys: ['key'] }), signIn, ours))
    for (const path of [ours.assets.path('app.js'), '/robots.txt']) {
      const { headers } = await get(path)
      expect([headers.has('set-cookie'), headers.get('cache-control')]).toEqual([
        true,
        expect.stringMatching(/^private/),
      ])
    }
  })

  test('a range of a public file is not taken from a 404 page that is a file itself', async () => {
    const site = deployed({ 'public/song.wav': 'abcdefghij', '404.html': 'no' })
    const app = create()
      .set('env', 'test')
      .use(await expressAssets({ root: site.root, public: 'public', logger: quiet }))
    const get = await listen(app.use((_request, response) => response.status(404).sendFile(site.path('404.html'))))
    for (const [range, text] of [
      ['0-', 'abcdefghij'],
      ['5-6', 'fg'],
    ])
      expect(await (await get('/song.wav', { headers: { range: `bytes=${range}` } })).text()).toBe(text)
  })

  test.each([
    ['on one route', (app, ours) => app.get('/a/b', ours)],
    ['under a wildcard', (app, ours) => app.use(create === express ? '/*all' : '*', ours)],
  ])('the middleware %s, where it cannot serve its files, gets a warning', async (_place, arrange) => {
    const warnings = []
    const logger = { ...quiet, warn: (text) => warnings.push(text) }
    await (await listen(arrange(create(), await expressAssets({ root: deployed().root, logger }))))('/a/b')
    expect(warnings).toEqual([expect.stringContaining('app.use(await assets())')])
  })

  test("a change in the app's views folder changes the page's state", async () => {
    const site = deployed({ 'src/pages/home.ejs': '<html>1' })
    const app = create().set('views', site.path('src/pages'))
    app
      .use(await expressAssets({ root: site.root, logger: quiet }))
      .get('/', (_request, response) => response.send('<html>'))
    const get = await listen(app)
    const first = await (await get('/')).text()
    expect(await (await get('/')).text()).toBe(first)
    site.edit({ 'src/pages/home.ejs': '<html>22' })
    expect(await (await get('/')).text()).not.toBe(first)
  })
})

const quiet = { ...console, info() {} }

test.each(['development', 'production'])('it works in node:http in %s', async (mode) => {
  const site = deployed()
  await site.write()
  const middleware = await expressAssets({ root: site.root, mode, logger: quiet })
  const get = await listen((request, response) =>
    middleware(request, response, () => {
      response.writeHead(200, { 'Content-Type': 'text/html' })
      response.end(`<!doctype html>${response.locals.assets.scriptTag('app')}`)
    }),
  )
  const html = await (await get('/')).text()
  expect(html.includes('_live/client.js')).toBe(mode === 'development')
  expect(urlsIn(html)).toEqual([middleware.assets.path('app.js')])
  expect(await (await get(urlsIn(html)[0])).text()).toContain('padding')
})

test("under Hono's mount(), which hides the path, the host option gives working URLs", async () => {
  const shop = new Hono().use(await honoAssets({ root: deployed().root, host: '/shop', logger: quiet }))
  const app = new Hono().mount(
    '/shop',
    shop.get('/', (context) => context.text(context.var.assets.path('app.js'))).fetch,
  )
  expect((await app.request(await (await app.request('/shop')).text())).status).toBe(200)
})

test("a public file is sent when Hono's not-found handler throws", async () => {
  const { root } = deployed({ 'public/robots.txt': 'robots' })
  const app = new Hono().use(await honoAssets({ root, public: 'public', logger: quiet }), (_context, next) => next())
  app.notFound(() => {
    throw new HTTPException(404)
  })
  expect([await (await app.request('/robots.txt')).text(), (await app.request('/x')).status]).toEqual(['robots', 404])
  const alone = new Hono().use(await honoAssets({ root, public: 'public', logger: quiet })).notFound(() => {
    throw new HTTPException(404)
  })
  expect(await (await alone.request('/robots.txt')).text()).toBe('robots')
})

test('a misspelt option gets a warning', async () => {
  const warnings = []
  const logger = { ...quiet, warn: (text) => warnings.push(text) }
  await expressAssets({ root: deployed().root, logger, livereload: false, form: 'x', unrelated: 1 })
  expect(warnings).toEqual([expect.stringContaining('"liveReload"'), expect.stringContaining('"from"')])
})

test("Hono's app.request() works without a server", async () => {
  const site = deployed()
  const app = new Hono().basePath('/shop').use(await honoAssets({ root: site.root, logger: quiet }))
  app.get('/', (context) => context.html(`<html>${context.var.assets.scriptTag('app')}`))
  const [url] = urlsIn(await (await app.request('/shop')).text())
  expect([url, (await app.request(url)).status]).toEqual(['/shop/assets/app.js', 200])
  expect((await app.request('/shop/assets/_inspect')).status).toBe(200)
})

test.each([
  ['express', "require('express')().use(await require('fastify-assets/express')()).listen(0, '127.0.0.1')"],
  [
    'hono',
    `require('@hono/node-server').serve({ port: 0, hostname: '127.0.0.1',
      fetch: new (require('hono').Hono)().use(await require('fastify-assets/hono').default()).fetch })`,
  ],
])('on %s, server.close() alone ends the process, with a page open and a watcher running', async (_name, listening) => {
  const site = deployed({
    'assets/app.scss': 'a { top: 0 }',
    'assets.config.mjs': `import { run } from 'fastify-assets/plugins'
      export default { plugins: [run({ watch: [process.execPath, '-e', 'setInterval(() => {}, 1000)'] })] }`,
    'server.cjs': `(async () => {
      const server = ${listening}
      server.on('listening', () => console.log(server.address().port))
      process.on('SIGTERM', () => server.close())
    })()`,
  }).install('fastify-assets', 'express', 'hono', '@hono/node-server')
  const child = spawn(process.execPath, ['server.cjs'], { cwd: site.root })
  onTestFinished(() => void child.kill('SIGKILL'))
  const [port] = await once(child.stdout, 'data')
  const events = await fetch(`http://127.0.0.1:${Number(port)}/assets/_live/events`)
  expect(events.headers.get('content-type')).toBe('text/event-stream')
  child.kill()
  expect(await once(child, 'exit')).toEqual([0, null])
})

test('passing the function itself as middleware says what to write', async () => {
  const get = await listen(express().set('env', 'test').use(expressAssets))
  expect(await (await get('/')).text()).toContain('app.use(await assets())')
})

test.each(['Express', 'Hono'])('%s closes although a page connects again over a spare socket', async (framework) => {
  const { ask, listener } = await startApp(framework, project({ 'assets/app.js': 'log(1)' }), 'development')
  await ask('/assets/_live/client.js')
  const accepted = once(listener, 'connection')
  const spare = connectTo(listener.address().port, '127.0.0.1').on('error', () => {})
  spare.resume().write('GET /assets/_live/events HTTP/1.1\r\n')
  const [socket] = await accepted
  await expect.poll(() => socket.bytesRead).toBeGreaterThan(0)
  const closed = new Promise((resolve) => listener.close(resolve))
  spare.write('Host: localhost\r\n\r\n')
  expect(await closed).toBeUndefined()
})

describe('a page from a framework that writes to the response itself', () => {
  async function start(write) {
    const warnings = []
    const logger = { info() {}, warn: (text) => warnings.push(text), error() {} }
    const middleware = await expressAssets({ root: deployed().root, logger })
    onTestFinished(middleware.close)
    const get = await listen((request, response) =>
      middleware(request, response, () =>
        write(response, Buffer.from(`<!doctype html>ü${response.locals.assets.path('app.js')}`)),
      ),
    )
    return { get, warnings }
  }

  test('is finished as a whole if its length was announced', async () => {
    const { get } = await start((response, page) => {
      response.writeHead(200, { 'content-type': 'text/html', 'content-length': page.length })
      response.write(page.subarray(0, 16), () => response.end(page.subarray(16)))
    })
    expect(await (await get('/')).text()).toMatch(/^<!doctype html>ü\/assets\/app.js.*_live\/client.js/)
  })

  test('gets one warning if it is compressed already', async () => {
    const { get, warnings } = await start((response, page) =>
      response.writeHead(200, { 'content-type': 'text/html', 'content-encoding': 'gzip' }).end(gzipSync(page)),
    )
    for (const path of ['/a', '/b']) expect(await (await get(path)).text()).toContain('app.js')
    expect(warnings).toEqual([expect.stringContaining('/a was compressed before')])
  })
})
