// An edit to a view changes only the pages that it went into, where Eta tells which those are.

import { readFileSync, rmSync } from 'node:fs'
import view from '@fastify/view'
import { Eta } from 'eta'
import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const poll = (page, expression) =>
  expect.poll(() => page.evaluate(expression).catch(() => 'navigating'), { timeout: 30_000 })
const shows = (page, text) => poll(page, 'document.body.innerText').toContain(text)

const layout = (text) => `<!doctype html><html><head><link rel="icon" href="data:,">
<%~ it.assets.stylesheetTag('app') %><%~ it.assets.scriptTag('app') %></head><body>${text} <%~ it.body %></body></html>`
const LINKS = `<button hx-get="/fragment" hx-swap="outerHTML">More</button>
<turbo-frame id="frame"><a id="framed" href="/frame">Frame</a></turbo-frame><a id="visit" href="/about">About</a>`
const home = (text) => `<% layout('./layout') %>${text} <%~ include('./parts/menu') %>${LINKS}`
const about = (text) => `<% layout('./layout') %>${text}`
const frame = (text) => `<turbo-frame id="frame">${text}</turbo-frame>`

function site(script = '') {
  const app = project({
    'assets/app.js': script,
    'assets/app.css': '',
    'views/layout.eta': layout('layout 1'),
    'views/home.eta': home('home 1'),
    'views/about.eta': about('about 1'),
    'views/parts/menu.eta': 'menu 1',
    'views/fragment.eta': 'fragment 1',
    'views/frame.eta': frame('frame 1'),
    'views/unused.eta': 'unused 1',
    'views/data.json': '1',
  }).install('htmx.org', '@hotwired/turbo')
  const eta = new Eta({ views: app.path('views') })
  let margin = 0

  /** A swapped stylesheet shows that the page has heard all that came before. */
  async function settle(page) {
    await page.waitForLoadState('load')
    app.edit({ 'assets/app.css': `body { margin: ${++margin}px }` })
    await poll(page, 'getComputedStyle(document.body).marginTop').toBe(`${margin}px`)
  }

  /** Returns how often the page reloaded or morphed because of the change. */
  async function updatesAfter(page, change) {
    await settle(page)
    let updates = 0
    const count = (request) => (updates += Number(request.url() === page.url()))
    page.on('request', count)
    change()
    await settle(page)
    await settle(page)
    page.off('request', count)
    return updates
  }

  return {
    app,
    eta,
    updatesAfter,
    updatesAfterEdit: (page, files) => updatesAfter(page, () => app.edit(files)),
    async serve(framework, { routes = {}, ...options } = {}) {
      const route = (name) => (assets) => ({ body: eta.render(name, { assets }) })
      const usual = Object.fromEntries(['home', 'about', 'fragment', 'frame'].map((name) => [`/${name}`, route(name)]))
      const settings = { eta, liveReload: true, routes: { ...usual, ...routes }, ...options }
      return (await startApp(framework, app, 'development', settings)).url
    },
  }
}

describe.each([true, 'morph'])('with liveReload: %s', (liveReload) => {
  test.each(FRAMEWORKS)(
    'on %s, each tab follows its own view, layout and partial, and no others',
    async (framework) => {
      const { app, serve, updatesAfterEdit } = site()
      const url = await serve(framework, { liveReload })
      const { page, problems } = await visit(`${url}/home`)
      const { page: other } = await visit(`${url}/about`)
      expect(await updatesAfterEdit(page, { 'views/unused.eta': 'unused 2' })).toBe(0)
      for (const text of ['about 2', 'about 3']) {
        expect(await updatesAfterEdit(page, { 'views/about.eta': about(text) })).toBe(0)
        await shows(other, text)
      }
      app.edit({ 'views/home.eta': home('home 2') })
      await shows(page, 'home 2')
      app.edit({ 'views/unused.eta': 'unused 3', 'views/parts/menu.eta': 'menu 2' })
      await shows(page, 'menu 2')
      app.edit({ 'views/layout.eta': layout('layout 2') })
      await shows(page, 'layout 2')
      await shows(other, 'layout 2')
      expect(problems).toEqual([])
    },
  )

  test('a partial counts once an edit has brought it in, and when it is broken', async () => {
    const { app, serve } = site()
    const { page } = await visit(`${await serve('Fastify', { liveReload })}/home`)
    app.edit({ 'views/home.eta': home('<%~ include("./unused") %>') })
    await shows(page, 'unused 1')
    app.edit({ 'views/unused.eta': 'unused 2' })
    await shows(page, 'unused 2')

    app.edit({ 'views/fragment.eta': '<%= ( %>', 'views/home.eta': home('<%~ include("./fragment") %>') })
    await page.waitForSelector('dialog')
    app.edit({ 'views/fragment.eta': 'fragment 2' })
    await shows(page, 'fragment 2')
  })

  test('a fragment counts once htmx has swapped it in', async () => {
    const { serve, updatesAfterEdit } = site('import "htmx.org"')
    const { page } = await visit(`${await serve('Express', { liveReload })}/home`)
    expect(await updatesAfterEdit(page, { 'views/fragment.eta': 'fragment 2' })).toBe(0)
    await page.click('button')
    await shows(page, 'fragment 2')
    expect(await updatesAfterEdit(page, { 'views/unused.eta': 'unused 2' })).toBe(0)
    expect(await updatesAfterEdit(page, { 'views/fragment.eta': 'fragment 3' })).toBe(1)
  })

  test("the views of Turbo's frames and visits count", async () => {
    const { app, serve, updatesAfterEdit } = site('import "@hotwired/turbo"')
    const { page } = await visit(`${await serve('Hono', { liveReload })}/home`)
    await page.click('#framed')
    await shows(page, 'frame 1')
    expect(await updatesAfterEdit(page, { 'views/frame.eta': frame('frame 2') })).toBe(1)
    await page.click('#visit')
    await shows(page, 'about 1')
    expect(await updatesAfterEdit(page, { 'views/unused.eta': 'unused 2' })).toBe(0)
    app.edit({ 'views/about.eta': about('about 2') })
    await shows(page, 'about 2')
  })
})

test("@fastify/view's own layout counts", async () => {
  const { app, eta, updatesAfterEdit } = site()
  const before = async (server) => {
    await server.register(view, { engine: { eta }, root: app.path('views'), layout: 'layout.eta' })
    server.get('/page', (_request, reply) => reply.view('fragment'))
  }
  const { url } = await app.serve('development', { eta, liveReload: true, before })
  const { page } = await visit(`${url}/page`)
  expect(await updatesAfterEdit(page, { 'views/unused.eta': 'unused 2' })).toBe(0)
  app.edit({ 'views/layout.eta': layout('layout 2') })
  await shows(page, 'layout 2')
})

test('a new view, a deleted view and a file that is no template reload the page', async () => {
  const { app, serve, updatesAfter, updatesAfterEdit } = site()
  const { page } = await visit(`${await serve('Fastify')}/home`)
  expect(await updatesAfterEdit(page, { 'views/new.eta': 'new' })).toBe(1)
  expect(await updatesAfter(page, () => rmSync(app.path('views/unused.eta')))).toBe(1)
  expect(await updatesAfterEdit(page, { 'views/data.json': '2' })).toBe(1)
})

test("a partial that is rendered without the response's helpers counts", async () => {
  const { app, eta, serve } = site()
  const routes = { '/page': (assets) => ({ body: eta.render('layout', { assets, body: eta.render('unused') }) }) }
  const { page } = await visit(`${await serve('Fastify', { routes })}/page`)
  app.edit({ 'views/unused.eta': 'unused 2' })
  await shows(page, 'unused 2')
})

test('every view counts for a page that has a template from a string', async () => {
  const { app, eta, serve } = site()
  const fromString = () => eta.renderString(readFileSync(app.path('views/unused.eta'), 'utf8'), {})
  const routes = { '/page': (assets) => ({ body: eta.render('layout', { assets, body: fromString() }) }) }
  const { page } = await visit(`${await serve('Fastify', { routes })}/page`)
  app.edit({ 'views/unused.eta': 'unused 2' })
  await shows(page, 'unused 2')
})

test('every view counts for a page that something else has rendered', async () => {
  const { app, serve } = site()
  const another = new Eta({ views: app.path('views') })
  const routes = { '/page': (assets) => ({ body: another.render('about', { assets }) }) }
  const { page } = await visit(`${await serve('Fastify', { routes })}/page`)
  app.edit({ 'views/about.eta': about('about 2') })
  await shows(page, 'about 2')
})

test("the app's own error page recovers when the view's syntax is fixed", async () => {
  const { app, eta, serve } = site()
  const render = (assets) => {
    try {
      return eta.render('home', { assets })
    } catch {
      return eta.render('layout', { assets, body: 'Sorry' })
    }
  }
  const { page } = await visit(
    `${await serve('Fastify', { routes: { '/page': (assets) => ({ body: render(assets) }) } })}/page`,
  )
  app.edit({ 'views/parts/menu.eta': '<%= ( %>' })
  await shows(page, 'Sorry')
  app.edit({ 'views/parts/menu.eta': 'menu 2' })
  await shows(page, 'menu 2')
})
