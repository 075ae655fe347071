// The helper `release()`, against the id that the command prints.

import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import handlebars from 'handlebars'
import { Liquid } from 'liquidjs'
import nunjucks from 'nunjucks'
import { expect, test } from 'vitest'
import { addToHandlebars, addToLiquid, addToNunjucks, createAssets } from '../../helpers/index.ts'
import { loadAssets } from '../../src/index.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { checkout, project } from '../support/project.ts'

const FILES = { 'assets/app.js': 'import("./lib/a.js")', 'assets/lib/a.js': 'log(1)', 'assets/app.css': 'a { top: 0 }' }

const printedBy = async (app, ...names) => /release (\w{16})/.exec((await app.cli('write', ...names)).stdout)[1]

test.each(FRAMEWORKS)("in %s, the app's helpers and a response's give it, whatever the host", async (name) => {
  const app = project(FILES)
  const id = await printedBy(app)
  const routes = { '/release': (helpers) => ({ body: helpers.release() }) }
  const settings = { written: true, routes, host: 'https://cdn.example' }
  const { assets, text } = await startApp(name, app, 'production', settings)
  expect(assets.release()).toBe(id)
  expect(await text('/release')).toBe(id)
})

test('the helpers without a server give it, also after a partial write', async () => {
  const app = project(FILES)
  const first = await printedBy(app)
  const id = await printedBy(app.edit({ 'assets/app.css': 'b { top: 0 }' }), 'app.css')
  expect(id).not.toBe(first)
  expect(createAssets(app.manifest(), { prefix: '/other' }).release()).toBe(id)
  expect((await loadAssets({ root: app.root, mode: 'production', origin: 'https://a.example' })).release()).toBe(id)
})

test('names that UTF-8 and UTF-16 order differently leave it the hash of the sorted manifest', async () => {
  const app = project({ 'assets/😀.txt': 'a', 'assets/ﬁ.txt': 'b' })
  const id = await printedBy(app)
  expect(Object.keys(app.manifest().assets)).toEqual(['ﬁ.txt', '😀.txt'])
  expect(createAssets(app.manifest()).release()).toBe(id)
})

test('a stored version-1 release has the id that its log has', async () => {
  const app = project({})
  cpSync(join(checkout, 'test/fixtures/version-1'), app.path('public/assets'), { recursive: true })
  const { id } = JSON.parse(readFileSync(app.path('public/assets/releases.json'), 'utf8')).releases.at(-1)
  expect(createAssets(app.manifest()).release()).toBe(id)
  expect((await app.serve('production', { written: true })).server.assets.release()).toBe(id)
})

test("the engines' adapters give it", async () => {
  const app = project(FILES)
  const id = await printedBy(app)
  const assets = createAssets(app.manifest())
  const [bars, liquid, jinja] = [handlebars.create(), new Liquid(), new nunjucks.Environment()]
  addToHandlebars(bars, assets)
  addToLiquid(liquid, assets)
  addToNunjucks(jinja, assets)
  expect(bars.compile('{{assetRelease}}')({})).toBe(id)
  expect(await liquid.parseAndRender('{% asset_release %}')).toBe(id)
  expect(jinja.renderString('{{ assets.release() }}', {})).toBe(id)
})

test('a running server keeps the id of the tags that it writes', async () => {
  const app = project(FILES)
  const id = await printedBy(app)
  const { server } = await app.serve('production', { written: true })
  await printedBy(app.edit({ 'assets/app.css': 'b { top: 0 }' }))
  expect(server.assets.release()).toBe(id)
})

test('in development it is "development", though a release is on disk', async () => {
  const app = project(FILES)
  await app.write()
  expect((await app.serve('development')).server.assets.release()).toBe('development')
  expect((await loadAssets({ root: app.root, mode: 'development' })).release()).toBe('development')
})

test('asking for it does not lose a nonce that is set later', async () => {
  const before = (server) =>
    server.get('/late', async (_request, reply) => {
      reply.header('x-release', reply.locals.assets.release())
      reply.cspNonce = 'late'
      return reply.locals.assets.scriptTag('app')
    })
  const { text } = await project(FILES).serve('production', { before })
  expect(await text('/late')).toContain('nonce="late"')
})

test('a built file that asks for it gets an error with the fix', async () => {
  const app = project({ 'assets/app.js.eta': 'log(1)\nlog("<%= assets.release() %>")' })
  expect(await app.failure()).toMatch(/cannot contain the release's id.*in a view.*app\.js\.eta:2/s)
})
