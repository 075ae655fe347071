import { execFileSync } from 'node:child_process'
import view from '@fastify/view'
import { AnyMap, originalPositionFor } from '@jridgewell/trace-mapping'
import { Eta } from 'eta'
import Fastify from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import assets from '../../src/index.ts'
import { project, runScripts, urlsIn } from '../support/project.ts'

const site = {
  'assets/app.js': '//= require lib/b\n//= require lib/a\nlog("app")',
  'assets/lib/a.ts': 'type T = string\n\nconst a: T = "a"\nlog(a)',
  'assets/lib/b.js': 'log("b")',
}
const page = (helpers) => helpers.scriptTag('app')

async function effects({ text }) {
  return runScripts(await Promise.all(urlsIn(await text('/')).map(text))).logged
}

test('development gives one tag per file, each mapped to its source, and the whole bundle too', async () => {
  const { server, text } = await project(site).serve('development', { page })
  const urls = urlsIn(await text('/'))
  expect(urls).toEqual(['/assets/_app/lib/b.js', '/assets/_app/lib/a.js', '/assets/_app/app.js'])
  expect(await effects({ text })).toEqual(['b', 'a', 'app'])
  expect(runScripts([await text(server.assets.path('app.js'))]).logged).toEqual(['b', 'a', 'app'])

  const code = await text(urls[1])
  const map = new AnyMap(await text(`/assets/_app/lib/${/sourceMappingURL=(.*)/.exec(code)[1]}`))
  const line = code.split('\n').findIndex((row) => row.startsWith('log')) + 1
  expect(originalPositionFor(map, { line, column: 0 })).toMatchObject({ source: 'source:///assets/lib/a.ts', line: 4 })
})

test('development shows an edit on the next load, even after "assets write"', async () => {
  const app = project(site)
  await app.write()
  const served = await app.serve('development', { page })
  await effects(served)
  app.edit({ 'assets/app.js': '//= require lib/c\nlog("new")', 'assets/lib/c.js': 'log("c")' })
  expect(await effects(served)).toEqual(['c', 'new'])
})

test('production gives one tag, and serves it compressed and for ever', async () => {
  const { get, text } = await project({ ...site, 'assets/lib/b.js': `log("${'b'.repeat(500)}")` }).serve('production', {
    page,
  })
  const urls = urlsIn(await text('/'))
  expect(urls).toEqual([expect.stringMatching(/^\/assets\/app-[0-9a-f]{16}\.js$/)])
  expect(
    Object.fromEntries((await get(urls[0], { headers: { 'accept-encoding': 'gzip, br' } })).headers),
  ).toMatchObject({
    'cache-control': 'public, max-age=31536000, immutable',
    'content-encoding': 'br',
    'content-type': 'text/javascript; charset=utf-8',
  })
})

test('production refuses to start without a manifest', async () => {
  await expect(project(site).serve('production', { written: true })).rejects.toThrow('Run "assets write"')
})

test('with serve: false there are helpers and no route', async () => {
  const { get, server } = await project(site).serve('production', { serve: false, host: 'https://cdn.test' })
  expect(server.assets.url('app.js')).toMatch(/^https:\/\/cdn.test\/assets\/app-/)
  expect((await get(server.assets.path('app.js'))).status).toBe(404)
})

test('production loads no compiler', async () => {
  const app = project({
    ...site,
    'assets.config.json': '{}',
    'spy.mjs': `import { writeSync } from 'node:fs'
      export function load(url, context, next) { writeSync(1, url + '\\n'); return next(url, context) }`,
    'server.mjs': `import { register } from 'node:module'
      register('./spy.mjs', import.meta.url)
      const app = (await import('fastify')).default()
      await app.register((await import('fastify-assets')).default, { mode: process.argv[2] })
      console.log('status', (await app.inject(app.assets.path('app.js'))).statusCode)
      await app.close()`,
  }).install('fastify', 'fastify-assets')
  const buildTools = (mode) => {
    const loaded = execFileSync(process.execPath, ['server.mjs', mode], { cwd: app.root, encoding: 'utf8' })
    expect(loaded).toContain('status 200')
    return loaded.match(/(?<=node_modules\/)(rolldown|sass|esbuild|terser|jiti)|(?<=chunks\/)pipeline/g) ?? []
  }
  expect(buildTools('development')).toEqual(expect.arrayContaining(['pipeline', 'rolldown']))
  await app.write()
  expect(buildTools('production')).toEqual([])
})

describe.each(['development', 'production'])('Eta in %s', (mode) => {
  test.each(['before', 'after'])(
    'has the helpers in layouts, includes and error pages, registered %s @fastify/view',
    async (order) => {
      const app = project({
        ...site,
        'views/layout.eta': '<%~ include("head") %><%~ it.body %>[<%= assets.path("app.js") %>]',
        'views/head.eta': '<%~ assets.scriptTag("app") %>',
        'views/page.eta': '<% layout("layout") %>page',
        'views/error.eta': '<% layout("layout") %>error',
      })
      await app.write()
      const server = Fastify()
      onTestFinished(() => server.close())
      const eta = new Eta({ views: app.path('views') })
      // It fails before the plugin's own hook has run.
      server.addHook('onRequest', async (request) =>
        request.url === '/early' ? Promise.reject(new Error('no')) : undefined,
      )
      const plugins = [
        () => server.register(assets, { root: app.root, mode, eta }),
        () => server.register(view, { engine: { eta }, root: app.path('views') }),
      ]
      for (const register of order === 'before' ? plugins : plugins.reverse()) await register()
      server.setErrorHandler((_error, _request, reply) => reply.code(500).view('error'))
      server.get('/', (_request, reply) => reply.view('page'))
      server.get('/late', () => Promise.reject(new Error('no')))
      server.get('/early', () => '')

      const expected = (word) => `${server.assets.scriptTag('app')}${word}[${server.assets.path('app.js')}]`
      expect((await server.inject('/')).body).toBe(expected('page'))
      expect((await server.inject('/late')).body).toBe(expected('error'))
      expect((await server.inject('/early')).body).toBe(expected('error'))
      expect(eta.render('page', {})).toBe(expected('page'))
    },
  )
})
