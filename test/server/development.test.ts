import { statSync, utimesSync } from 'node:fs'
import view from '@fastify/view'
import ejs from 'ejs'
import Fastify from 'fastify'
import handlebars from 'handlebars'
import { Liquid } from 'liquidjs'
import nunjucks from 'nunjucks'
import pug from 'pug'
import { expect, onTestFinished, test } from 'vitest'
import { addToHandlebars, addToLiquid } from '../../helpers/index.ts'
import assets from '../../src/index.ts'
import { project, runScripts, urlsIn } from '../support/project.ts'

const page = (helpers) => helpers.scriptTag('app')
const asBrowser = { headers: { accept: 'text/html' } }
const effects = async ({ get, text }) =>
  runScripts(await Promise.all(urlsIn(await (await get('/', asBrowser)).text()).map(text))).logged
const tree = { 'assets/app.js': '//= require_tree ./l', 'assets/l/a.js': 'log("a")', 'assets/l/b.js': 'log("b")' }

test('new files, deleted ones, hidden edits and config changes show on the next load', async () => {
  const app = project(tree)
  const served = await app.serve('development', { page })
  app.edit({ 'assets/l/c.js': 'log("c")', 'assets/l/b.js': null })
  expect(await effects(served)).toEqual(['a', 'c'])

  const { atime, mtime } = statSync(app.path('assets/l/a.js'))
  app.edit({ 'assets/l/a.js': 'log("A")' })
  utimesSync(app.path('assets/l/a.js'), atime, mtime)
  expect(await effects(served)).toEqual(['A', 'c'])

  app.edit({ 'assets.config.mjs': 'export default { bundles: { "app.js": "l/c" } }' })
  expect(await effects(served)).toEqual(['c'])
  app.edit({ 'assets.config.mjs': 'export default { bundels: 1 }' })
  expect(await served.text('/')).toContain('unknown config key')
  app.edit({ 'assets.config.mjs': null })
  expect(await effects(served)).toEqual(['A', 'c'])
})

test('only what changed is compiled and sent again, after a restart too', async () => {
  const compiled = []
  const app = project(tree, {
    plugins: [{ name: 'spy', declaresInputs: true, transformFile: ({ name }) => void compiled.push(name) }],
  })
  const { get, text } = await app.serve('development', { page })
  const urls = urlsIn(await text('/')).slice(0, 2)
  const tags = await Promise.all(urls.map(async (url) => (await get(url)).headers.get('etag')))
  compiled.length = 0
  await app.edit({ 'assets/l/b.js': 'log("B")' }).serve('development')
  const replies = await Promise.all(urls.map((url, index) => get(url, { headers: { 'if-none-match': tags[index] } })))
  expect([replies.map(({ status }) => status), compiled]).toEqual([[304, 200], ['l/b.js']])
})

test('the app starts with a compile error, and serves nothing but the build', async () => {
  const app = project({ 'assets/app.js': 'let = = 1', 'assets/l/unused.js': 'secret', '.env': 'secret' })
  const { get, text } = await app.serve('development', { page, liveReload: false })
  expect(await text('/')).toContain('assets/app.js:1')
  expect((await get('/assets/app.js')).status).toBe(500)
  app.edit({ 'assets/app.js': 'log(1)' })
  expect(await text('/')).not.toContain('_live')
  for (const path of ['l/unused.js', '..%2f.env', 'manifest.json', '_live/..%2f..%2fpackage.json']) {
    expect((await get(`/assets/${path}`)).status).toBe(404)
  }
})

test('production has none of these routes, and no client', async () => {
  const { get, text } = await project(tree).serve('production', { page })
  for (const path of ['_inspect', '_live/client.js', '_live/events'])
    expect((await get(`/assets/${path}`)).status).toBe(404)
  expect(await text('/')).not.toContain('_live')
})

const liquid = (root) => {
  const engine = new Liquid({ root, outputEscape: 'escape' })
  addToLiquid(engine)
  return engine
}
addToHandlebars(handlebars)

test.each([
  ['ejs', () => ejs, `<%- assets.scriptTag('app', { defer: true }) %>|<%= assets.path('a.txt') %>`],
  ['nunjucks', () => nunjucks, `{{ assets.scriptTag('app', { defer: true }) | safe }}|{{ assets.path('a.txt') }}`],
  ['pug', () => pug, `| !{assets.scriptTag('app', { defer: true })}|#{assets.path('a.txt')}`],
  ['handlebars', () => handlebars, '{{scriptTag "app" defer=true}}|{{assetPath "a.txt"}}'],
  ['liquid', liquid, "{% js 'app', defer: true %}|{% asset_path a.txt %}"],
  ['liquid', liquid, "{% assign name = 'app' %}{% js name defer %}|{{ 'a.txt' | asset_path }}"],
  ['liquid', liquid, "{{ 'app' | js: defer: true }}|{% asset_path 'a.txt' %}"],
])('%s has the helpers, with the nonce (%#)', async (name, engine, template) => {
  const app = project({ 'assets/app.js': 'log(1)', 'assets/a.txt': 'a', [`views/page.${name}`]: template })
  const server = Fastify()
  onTestFinished(() => server.close())
  server.addHook('onRequest', async (_request, reply) => void Object.assign(reply, { cspNonce: { script: 'n' } }))
  await server.register(view, { engine: { [name]: engine(app.path('views')) }, root: app.path('views') })
  await server.register(assets, { root: app.root, mode: 'development' })
  server.get('/', (_request, reply) => reply.view(`page.${name}`))
  expect((await server.inject('/')).body).toBe('<script src="/assets/app.js" nonce="n" defer></script>|/assets/a.txt')
})

test('the adapters work outside a reply', async () => {
  const { server } = await project({ 'assets/app.css': 'a{}', 'assets/i/a.svg': '<svg/>' }).serve('development')
  const engine = new Liquid()
  addToLiquid(engine, server.assets)
  expect(await engine.parseAndRender('{% css app %}{% img i/a.svg alt="A, b" %}{% asset_source "i/a.svg" %}')).toBe(
    '<link rel="stylesheet" href="/assets/app.css"><img src="/assets/i/a.svg" alt="A, b"><svg/>',
  )
  expect(() => handlebars.compile('{{scriptTag "app"}}')({})).toThrow('pass the helpers to the adapter')
})
