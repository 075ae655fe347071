// The options for apps that have files of their own below the prefix, and pages that the helpers do not write.

import fastifyStatic from '@fastify/static'
import { createAdaptorServer } from '@hono/node-server'
import { serveStatic } from '@hono/node-server/serve-static'
import compression from 'compression'
import express from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { describe, expect, onTestFinished, test } from 'vitest'
import expressAssets from '../../src/express.ts'
import honoAssets from '../../src/hono.ts'
import fastifyAssets from '../../src/index.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { listen, raw } from '../support/http.ts'
import { urlsIn } from '../support/project.ts'
import { deployed } from '../support/releases.ts'

const MODES = ['development', 'production']
const logger = { info() {}, warn() {}, error() {} }
const WEB_MANIFEST = '{ "name": "The app" }'

const onExpress = (create, between) => async (options, path, root) => {
  const ours = await expressAssets({ logger, ...options })
  onTestFinished(ours.close)
  const app = create().use(ours, ...between)
  app.get('/assets/report/:id', (request, response) => response.send(`report ${request.params.id}`))
  return listen(app.use(path, create.static(root)))
}

/** Each serves the folder `root` at `path`, behind our middleware, and has a route below the prefix. */
const APPS = {
  Express: onExpress(express, []),
  'Express 4, with compression': onExpress(express4, [compression({ threshold: 1 })]),
  async Hono(options, path, root) {
    const ours = await honoAssets({ logger, ...options })
    onTestFinished(ours.close)
    const app = new Hono().use(ours, compress({ threshold: 1 }))
    app.get('/assets/report/:id', (context) => context.text(`report ${context.req.param('id')}`))
    app.use(`${path}*`, serveStatic({ root, rewriteRequestPath: (whole) => whole.slice(path.length - 1) }))
    return listen(createAdaptorServer({ fetch: app.fetch }))
  },
  async Fastify(options, prefix, root) {
    const app = Fastify({ forceCloseConnections: true, pluginTimeout: 0 })
    onTestFinished(() => app.close())
    await app.register(fastifyStatic, { root, prefix })
    await app.register(fastifyAssets, options)
    app.get('/assets/report/:id', async (request) => `report ${request.params.id}`)
    return app.listen({ host: '127.0.0.1', port: 0 })
  },
}

describe.each(Object.keys(APPS))('fallthrough in %s', (framework) => {
  async function start(mode, path, folder, more = {}) {
    const files = {
      'kit/manifest.json': WEB_MANIFEST,
      'kit/fonts/bold.woff2': 'font',
      'kit/kit.js.map': 'map',
      'kit/photo-0123456789abcdef.jpg': 'photo',
      'public/assets/legacy.png': 'legacy',
    }
    const site = deployed(files, { sourceMaps: 'hidden', manifests: { flat: 'names.json' } })
    await site.write()
    const options = { root: site.root, config: site.config, mode, fallthrough: true, ...more }
    const url = await APPS[framework](options, path, site.path(folder))
    const ask = (path, headers?) => raw(url, path, headers)
    return { site, ask, text: async (path) => String((await ask(path)).body) }
  }

  test.each(MODES)("in %s, the app's files and routes share the prefix with ours", async (mode) => {
    const { site, ask, text } = await start(mode, '/assets/', 'kit')
    expect(await text(`/assets/${mode === 'production' ? site.file('app.js') : 'app.js'}`)).toContain('padding')
    expect(await text('/assets/fonts/bold.woff2')).toBe('font')
    expect(await text('/assets/manifest.json')).toBe(WEB_MANIFEST)
    expect(await text('/assets/kit.js.map')).toBe('map')
    expect(await text('/assets/photo-0123456789abcdef.jpg')).toBe('photo')
    expect(await text('/assets/report/7')).toBe('report 7')
    expect((await ask('/assets/gone.png')).status).toBe(404)
    expect((await ask('/assets/app-0123456789abcdef.js')).headers['cache-control']).toBe('no-store')
  })

  describe.each(MODES)('in %s', (mode) => {
    test.each([
      ['/', '/assets/'],
      ['/assets/', '/assets/assets/'],
    ])("public/ at %s sends the app's file in outDir, and none of the private ones", async (path, folder) => {
      const { site, ask, text } = await start(mode, path, 'public', { plainUrls: 'redirect' })
      expect(await text(`${folder}legacy.png`)).toBe('legacy')
      const names = ['manifest.json', '%6danifest.json', 'releases.json', 'names.json', `${site.file('app.js')}.map`]
      for (const start of [folder, `${folder}./`, `${folder}x/../`, `/${folder}`]) {
        for (const headers of [{}, { range: 'bytes=0-40' }, { 'accept-encoding': 'gzip' }]) {
          for (const name of names) {
            const { status } = await ask(start + name, headers)
            expect([403, 404], `${start}${name} ${JSON.stringify(headers)}`).toContain(status)
          }
        }
      }
    })
  })
})

test.each(MODES)(
  "in %s, Fastify's fallthrough leaves our files to us beside a route with a parameter",
  async (mode) => {
    const before = (server) => server.get('/assets/:id', async (request) => `asset ${request.params.id}`)
    const page = (assets) => assets.scriptTag('app')
    const { text, get } = await deployed().serve(mode, { fallthrough: true, before, page })
    expect(await text(urlsIn(await text('/'))[0])).toContain('padding')
    expect(await text('/assets/7')).toBe('asset 7')
    expect((await get('/assets/_inspect')).headers.get('content-type')).toContain(
      mode === 'development' ? 'text/html' : 'text/plain',
    )
  },
)

describe.each(FRAMEWORKS)('plainUrls in %s', (framework) => {
  test('a plain URL redirects to the current file, and no cache keeps the redirect', async () => {
    const site = deployed({ 'assets/i/a b.png': 'png' }, { host: 'https://cdn.example.com' })
    const { ask } = await startApp(framework, site, 'production', { plainUrls: 'redirect', mount: '/shop' })
    const { status, headers } = await ask('/shop/assets/app.js?v=2')
    expect(status).toBe(302)
    expect(headers.location).toBe(`/shop/assets/${site.file('app.js')}?v=2`)
    expect(headers['cache-control']).toBe('no-cache')
    expect(headers['access-control-allow-origin']).toBe('*')
    expect(String((await ask((await ask('/shop/assets/i/a%20b.png')).headers.location)).body)).toBe('png')
  })

  test('a fixed name is served, and what is no asset stays a 404', async () => {
    const config = { sourceMaps: 'hidden', static: [{ files: 'i/*', fingerprint: false }] }
    const site = deployed({}, config)
    const { ask } = await startApp(framework, site, 'production', { plainUrls: 'redirect' })
    expect((await ask('/assets/i/logo.png')).status).toBe(200)
    for (const name of ['manifest.json', 'releases.json', 'app.js.map', `${site.file('app.js')}.map`, 'constructor'])
      expect((await ask(`/assets/${name}`)).status, name).toBe(404)
  })

  test.each([
    [undefined, [expect.stringContaining("plainUrls: 'redirect'")]],
    ['redirect', []],
  ])('with %s, development serves a plain URL and warns %j', async (plainUrls, expected) => {
    const { ask, warnings } = await startApp(framework, deployed(), 'development', { plainUrls })
    expect((await ask('/assets/i/logo.png')).status).toBe(200)
    expect(warnings()).toEqual(expected)
  })
})

test.each([
  [false, 'will be a 404 in production, where'],
  [true, 'will be a 404 in production unless the app serves it'],
])('with fallthrough %s, development logs of a plain URL that it %s', async (fallthrough, message) => {
  const settings = { fallthrough, liveReload: false, page: (assets) => assets.scriptTag('app') }
  const { ask, warnings } = await startApp('Express', deployed(), 'development', settings)
  await ask('/assets/i/logo.png')
  expect(warnings()).toEqual([expect.stringContaining(message)])
  // Without live reload, a page gets the client only to show a problem.
  expect(String((await ask('/', { accept: 'text/html' })).body).includes('_live/client.js')).toBe(!fallthrough)
})

test('plainUrls without serving gets a warning', async () => {
  const { warnings } = await startApp('Express', deployed(), 'production', { plainUrls: 'redirect', serve: false })
  expect(warnings()).toEqual([expect.stringContaining('no effect')])
})
