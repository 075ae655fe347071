// How requests wait for a build, what the browser may keep, and what an app's tests see.

import { statSync } from 'node:fs'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { formatSize } from '../../src/base/units.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { gate } from '../support/gate.ts'
import { project } from '../support/project.ts'

const AS_PAGE = { accept: 'text/html' }
const JSON_REPLY = { headers: { 'content-type': 'application/json' }, body: '{}' }
const TREE = { 'assets/app.js': '//= require_tree ./l', 'assets/l/a.js': 'log("a")', 'assets/l/b.js': 'log("b")' }
const MODULES = {
  'assets/app.js': 'import { a } from "./l/a"; import { b } from "./l/b"; log(a(), b())',
  'assets/l/a.js': 'import { b } from "./b"; export const a = () => b()',
  'assets/l/b.js': 'export const b = () => self.one',
}
const page = (helpers) => helpers.scriptTag('app')
const importsIn = (html) => JSON.parse(/<script type="importmap"[^>]*>(.*?)<\/script>/.exec(html)[1]).imports

describe.each([...FRAMEWORKS, 'Express 4'])('%s', (framework) => {
  test.each(['/fragment', '/data'])('a request for %s waits for a build that is under way', async (path) => {
    const [started, slow] = [gate(), gate()]
    const transformFile = ({ code }) => (code === 'slow()' ? (started.open() ?? slow.opened) : undefined)
    const app = project(TREE, { plugins: [{ name: 'slow', cacheKey: 1, transformFile }] })
    const events = []
    const noting = (reply) => (helpers) => events.push('handler') && reply(helpers)
    const routes = { '/fragment': noting((helpers) => ({ body: page(helpers) })), '/data': noting(() => JSON_REPLY) }
    const { text } = await startApp(framework, app, 'development', { routes })
    await text('/data')
    app.edit({ 'assets/l/new.js': 'slow()' })
    const reply = text(path)
    await Promise.race([started.opened, reply])
    events.push('build')
    slow.open()
    expect(await reply).toContain(path === '/data' ? '{}' : 'l/new.js')
    expect(events).toEqual(['handler', 'build', 'handler'])
  })

  test('a JSON route that uses a helper only sometimes runs once after an edit, on the new build', async () => {
    const app = project(TREE)
    const items = vi.fn((helpers, headers) => (headers['hx-request'] ? { body: page(helpers) } : JSON_REPLY))
    const { ask } = await startApp(framework, app, 'development', { routes: { '/items': items } })
    await ask('/items')
    app.edit({ 'assets/l/new.js': 'log(1)' })
    items.mockClear()
    const { status, body } = await ask('/items', { 'hx-request': 'true' })
    expect(status).toBe(200)
    expect(String(body)).toContain('l/new.js')
    expect(items).toHaveBeenCalledTimes(1)
  })

  test("a part's URL is cached for good, and changes with that part alone", async () => {
    const app = project(TREE)
    const { ask, text } = await startApp(framework, app, 'development', { page })
    const urls = async () => (await text('/', AS_PAGE)).match(/\/assets\/_app\/l\/[^"]+/g)
    const [a, b] = await urls()
    expect((await ask(b)).headers['cache-control']).toContain('immutable')
    app.edit({ 'assets/l/b.js': 'log("B")' })
    expect(await urls()).toEqual([a, expect.not.stringContaining(b)])
    for (const url of [b, b.split('?')[0]]) {
      const { headers, body } = await ask(url)
      expect(headers['cache-control']).toBe('no-cache')
      expect(String(body)).toContain('log("B")')
    }
  })

  test("without hot replacement, an edit changes one module's URL, and not its importers'", async () => {
    const app = project(MODULES)
    const { text } = await startApp(framework, app, 'development', { page, hot: false })
    const before = importsIn(await text('/', AS_PAGE))
    app.edit({ 'assets/l/b.js': 'export const b = () => self.two' })
    const after = importsIn(await text('/', AS_PAGE))
    expect(Object.keys(after).filter((url) => after[url] !== before[url])).toEqual(['/assets/_chunks/l/b.js'])
    expect(await text(after['/assets/_chunks/l/b.js'])).toContain('self.two')
  })

  test('with it, a new page preloads an edited module at the URL by which it is imported', async () => {
    const app = project(MODULES)
    const { text } = await startApp(framework, app, 'development', { page })
    await text('/', AS_PAGE)
    app.edit({ 'assets/l/b.js': 'export const b = () => self.two' })
    const html = await text('/', AS_PAGE)
    expect(html).toContain('<link rel="modulepreload" href="/assets/_chunks/l/b.js?t=1"')
    expect(await text(importsIn(html)['/assets/_chunks/l/a.js'])).toContain('"./b.js?t=1"')
    expect(await text('/assets/_chunks/l/b.js?t=1')).toContain('self.two')
  })

  test('under NODE_ENV=test a page is left as it is, unless liveReload is set', async () => {
    vi.stubEnv('NODE_ENV', 'test')
    onTestFinished(() => void vi.unstubAllEnvs())
    const app = project({ ...TREE, 'assets/main.js': 'import "./m/a"', 'assets/m/a.js': 'log(1)' })
    const rendered = []
    const both = (helpers) => rendered[rendered.push(page(helpers) + helpers.scriptTag('main')) - 1]
    const quiet = await startApp(framework, app, 'development', { page: both })
    expect((await quiet.text('/', AS_PAGE)).replace(/^.*?href="data:,">/, '')).toBe(rendered[0])
    expect(rendered[0]).not.toContain('?v=')
    expect((await quiet.ask('/assets/_live/events')).status).toBe(204)

    const live = await startApp(framework, app, 'development', { page, liveReload: true })
    expect(await live.text('/', AS_PAGE)).toContain('/_live/client.js')
  })
})

test("the versions go into the page's own import map, whose entries win", async () => {
  const own = '<script type="importmap">{"imports":{"lib":"/lib.js","/assets/_chunks/l/a.js":"/mock.js"}}</script>'
  const { text } = await project(MODULES).serve('development', { page: (helpers) => own + page(helpers) })
  const html = await text('/')
  expect(html.match(/type="importmap"/g)).toHaveLength(1)
  expect(importsIn(html)).toMatchObject({
    lib: '/lib.js',
    '/assets/_chunks/l/a.js': '/mock.js',
    '/assets/_chunks/l/b.js': expect.stringContaining('?v='),
  })
})

test.each([
  [undefined, 'views/public/home.ejs', true],
  [undefined, 'views/admin/public/home.ejs', true],
  ['.', 'views/public/home.ejs', true],
  ['public', 'public/home.ejs', true],
  ['.', 'public/uploads/photo.png', false],
  ['.', 'built (web)/manifest.json', false],
  ['.', 'tmp/cache/entry', false],
])('with views: %j, an edit to %s reloads the page: %s', async (views, file, reloads) => {
  const app = project({ ...TREE, [file]: '1' }, { outDir: 'built (web)', cacheDir: 'tmp/cache' })
  const { get } = await app.serve('development', { views })
  // A page reloads when the server tells it another hash of the views.
  const announced = async () => {
    let text = ''
    for await (const chunk of (await get('/assets/_live/events')).body) {
      text += Buffer.from(chunk)
      if (text.endsWith('}\n\n')) return JSON.parse(/data: (.*)/.exec(text)[1]).views
    }
  }
  const before = await announced()
  app.edit({ [file]: '22' })
  expect((await announced()) !== before).toBe(reloads)
})

test('a misspelt liveReload is an error', async () => {
  await expect(project(TREE).serve('development', { liveReload: 'morf' })).rejects.toThrow('true, false or "morph"')
})

test('the inspector shows the sizes that a write gives, and writes nothing', async () => {
  const body = Array.from({ length: 200 }, (_, n) => `function longName${n}(argument) { log(argument + ${n}) }`)
  const app = project({ 'assets/app.js': body.join('\n') })
  const { text } = await app.serve('development')
  expect(await text('/assets/_inspect')).not.toContain('Brotli')
  const row = /<td>app\.js<\/td>.*?<\/tr>/s.exec(await text('/assets/_inspect?sizes'))[0]
  expect(app.tree('.').filter((name) => name.startsWith('public'))).toEqual([])

  await app.write()
  const written = ['', '.gz', '.br'].map(
    (suffix) => statSync(app.path(`public/assets/${app.file('app.js')}${suffix}`)).size,
  )
  expect(row.match(/(?<="size">)[^<]+/g)).toEqual(written.map(formatSize))
})
