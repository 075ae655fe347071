import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { gate } from '../support/gate.ts'
import {
  fetchInto,
  layout,
  NEXT_RELEASE,
  OWN_LINKS,
  PARTIAL_ROUTES,
  PICKER,
  partialsSite,
  picker,
  SECURE,
  tabs,
  testFragments,
  WORKING,
} from '../support/partials.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const poll = (page, code) => expect.poll(() => page.evaluate(code).catch(() => 'navigating'))
const withRoutes = (routes) => ({ ...SECURE, routes: { ...PARTIAL_ROUTES, ...routes } })

testFragments(async (url) => {
  const { page, problems } = await visit(url)
  return { evaluate: (code) => page.evaluate(code), problems }
}, FRAMEWORKS)

describe.each(FRAMEWORKS)('on %s', (framework) => {
  describe.each(['development', 'production'])('in %s', (mode) => {
    test('a whole page has the tags in its head, and needs no script to be styled', async () => {
      const reversed = (assets) => ({ body: layout(assets, picker(assets) + tabs(assets)) })
      const { url } = await startApp(framework, partialsSite(), mode, withRoutes({ '/reversed': reversed }))
      for (const path of ['/page', '/reversed']) {
        const { page, problems } = await visit(url + path)
        expect(await page.evaluate(PICKER)).toEqual(WORKING)
        expect(await page.evaluate('ran')).toEqual(['app', 'picker 1', 'tabs 1'])
        expect(await page.evaluate(OWN_LINKS)).toEqual(['head app', 'head picker', 'head tabs'])
        expect(problems).toEqual([])
      }
      const { page } = await visit(`${url}/page`, { javaScriptEnabled: false })
      expect(await page.evaluate(PICKER)).toEqual(['', ...WORKING.slice(1)])
    })

    test('a streamed page loads a stylesheet while it is still arriving', async () => {
      const end = gate()
      async function* parts(assets) {
        const [start, rest] = layout(assets, '<body-here>').split('<body-here>')
        yield* [start.slice(0, 4), start.slice(4, 30), start.slice(30), tabs(assets), picker(assets)]
        await end.opened
        yield `<p id="end">é</p>${rest}`
      }
      const routes = { '/streamed': (assets) => ({ body: parts(assets) }) }
      const { url } = await startApp(framework, partialsSite(), mode, withRoutes(routes))
      const { page, problems } = await visit(`${url}/start`)
      await page.goto(`${url}/streamed`, { waitUntil: 'commit' })
      await poll(page, PICKER).toEqual(['', ...WORKING.slice(1)])
      end.open()
      await poll(page, PICKER).toEqual(WORKING)
      expect(await page.evaluate('[ran[0], end.textContent]')).toEqual(['app', 'é'])
      expect(await page.evaluate(OWN_LINKS)).toEqual(['head app', 'head picker', 'head tabs'])
      expect(problems).toEqual([])
    })

    test('a partial from a fragment cache works in a later response', async () => {
      let cached = ''
      const routes = {
        '/cached'(assets) {
          cached ||= tabs(assets) + picker(assets)
          return { body: layout(assets, cached) }
        },
      }
      const { url, text } = await startApp(framework, partialsSite(), mode, withRoutes(routes))
      await text('/cached')
      const { page, problems } = await visit(`${url}/cached`, { javaScriptEnabled: false })
      expect(await page.evaluate(PICKER)).toEqual(['', ...WORKING.slice(1)])
      expect(problems.filter((problem) => !problem.includes('.js'))).toEqual([])
    })

    test('injected markup gains no nonce, and loads nothing but components', async () => {
      const marker = (name) => `<template data-assets="use ${name}"></template><!--assets island ${name}-->`
      const injected = `<img name="currentScript" alt=""><script data-assets-loader src="/evil/a.js"></script>
        ${['/evil/b.js', '../evil/c', '__proto__', 'app', '--><script>ran.push(1)</script>'].map(marker).join('')}
        <assets-island name="/evil/d.js" props="{}"></assets-island>
        <link rel="stylesheet" href="/evil/_chunks~e.css"><link rel="stylesheet" href="/evil/_chunks~e.css">
        <script type="importmap">{"imports":{"x":"/evil/f.js"}}</script><script>ran.push('evil')</script>`
      const served = []
      const evil = (_assets, headers) => served.push(headers) && { headers: { 'content-type': 'text/javascript' } }
      const routes = {
        '/injected': (assets) => ({ body: layout(assets, `${injected}<p id="slot"></p>`) }),
        '/injected-fragment': (assets) => ({ body: injected + tabs(assets) + picker(assets) }),
        ...Object.fromEntries(['a.js', 'b.js', 'c', 'd.js', '_chunks~e.css'].map((file) => [`/evil/${file}`, evil])),
      }
      const { url } = await startApp(framework, partialsSite(), mode, withRoutes(routes))
      const { page } = await visit(`${url}/injected`)
      await page.evaluate(fetchInto('/injected-fragment'))
      await poll(page, PICKER).toEqual(WORKING)
      expect(await page.evaluate('[...ran].sort()')).toEqual(['app', 'picker 1', 'tabs 1'])
      const withNonce =
        '[...document.querySelectorAll("*")].filter((tag) => tag.nonce).map((tag) => tag.outerHTML).join()'
      expect(await page.evaluate(withNonce)).not.toContain('evil')
      expect(served).toEqual([])
    })
  })

  test('a tab from before a deploy keeps its versions, and says when it lacks a component', async () => {
    const app = partialsSite('Turbo')
    const routes = { '/fresh': (assets) => ({ body: `${assets.use('components/fresh')}<x-fresh></x-fresh>` }) }
    const old = await startApp(framework, app, 'production', withRoutes(routes))
    const used = await visit(`${old.url}/page`)
    const unused = await visit(`${old.url}/start`)
    const { port } = old.listener.address()
    const closing = old.close()
    old.listener.closeAllConnections()
    await closing
    await startApp(framework, app.edit(NEXT_RELEASE), 'production', { ...withRoutes(routes), port })

    for (const { page, problems } of [used, unused]) {
      await page.evaluate(fetchInto('/fragment'))
      await poll(page, PICKER).toEqual(WORKING)
      await page.evaluate('new Promise((done) => { addEventListener("turbo:load", done); Turbo.visit("/page?again") })')
      expect(await page.evaluate(PICKER)).toEqual(WORKING)
      expect(await page.evaluate('[...ran].sort()')).toEqual(['app', 'picker 1', 'tabs 1'])
      expect(await page.evaluate(OWN_LINKS)).toEqual(['head app', 'head picker', 'head tabs'])
      expect(problems).toEqual([])
    }
    const { page } = used
    await page.evaluate(`document.addEventListener('assets:missing', () => location.reload())`)
    await page.evaluate(`void ${fetchInto('/fresh')}`)
    await poll(page, `${PICKER}.slice(0, 2)`).toEqual(['picker 2', 'rgb(2, 0, 0)'])
  })
})

test('markers do not count among the children of a table, in a page or in a fragment', async () => {
  const rows = (assets) => [1, 2].map(() => `${assets.use('components/tabs')}<tr><td></td></tr>`).join('')
  const routes = {
    '/table': (assets) => ({ body: layout(assets, `<table><tbody id="slot">${rows(assets)}</tbody></table>`) }),
    '/rows': (assets) => ({ body: rows(assets) }),
  }
  const { url } = await startApp('Fastify', partialsSite(), 'production', withRoutes(routes))
  const CHILDREN = '[...document.querySelector("tbody").children].map((child) => child.localName)'
  const withoutScripts = await visit(`${url}/table`, { javaScriptEnabled: false })
  expect(await withoutScripts.page.evaluate(CHILDREN)).toEqual(['tr', 'tr'])
  const { page } = await visit(`${url}/table`)
  await page.evaluate(fetchInto('/rows'))
  expect(await page.evaluate(CHILDREN)).toEqual(['tr', 'tr'])
})

test('a frame works when a cache answers with the page that a browser got', async () => {
  const { url, text } = await startApp('Fastify', partialsSite('Turbo'), 'production', SECURE)
  const body = await text('/page', { 'sec-fetch-dest': 'document' })
  const { page } = await visit(`${url}/start`)
  await page.route('**/page', (route) => route.fulfill({ body, contentType: 'text/html' }))
  await page.click('#in-frame')
  await poll(page, PICKER).toEqual(WORKING)
})

test('a Turbo visit shows the next page only when its components are styled', async () => {
  const { page } = await visit(`${(await startApp('Fastify', partialsSite('Turbo'), 'production', SECURE)).url}/start`)
  const onRender = `new Promise((done) => { addEventListener('turbo:render', () => done(${PICKER})); visit.click() })`
  await page.route('**/picker-*.css', async (route) => setTimeout(() => route.continue(), 300))
  expect((await page.evaluate(onRender)).slice(1)).toEqual(WORKING.slice(1))
})

test('an edit to a stylesheet beside the views is swapped in, and a view is morphed', async () => {
  const app = partialsSite().edit({ 'views/components/picker.html': '1' })
  const { url } = await startApp('Fastify', app, 'development', { ...SECURE, liveReload: 'morph' })
  const { page, problems } = await visit(`${url}/page`)
  await page.evaluate('window.stayed = true; addEventListener("assets:morph", () => { window.morphed = true }, true)')
  app.edit({ 'views/components/picker.html': '2' })
  await poll(page, 'window.morphed').toBe(true)
  await page.evaluate('window.morphed = false')
  app.edit({ 'views/components/picker.scss': 'x-picker { color: rgb(3, 0, 0) }' })
  await poll(page, `${PICKER}[1]`).toBe('rgb(3, 0, 0)')
  expect(await page.evaluate('[window.stayed, window.morphed]')).toEqual([true, false])
  expect(problems).toEqual([])
})

describe.each(FRAMEWORKS)('a module with stylesheets, on %s', (framework) => {
  const site = () =>
    project({
      'assets/app.js': 'import "./s/base.css"; import "./s/theme.css"',
      'assets/row.js': 'import "./s/base.css"; import "./s/row.css"',
      'assets/s/base.css': 'p { color: rgb(1, 1, 1); z-index: 1 }',
      'assets/s/theme.css': 'p { color: rgb(2, 2, 2) }',
      'assets/s/row.css': 'p { z-index: 2 }',
    })
  const STYLE = '(({ color, zIndex }) => [color, zIndex])(getComputedStyle(document.querySelector("p")))'
  const row = (assets) => `<div>${assets.scriptTag('row')}<p></p></div>`
  const head = (assets) => `<!doctype html><head><link rel="icon" href="data:,">${assets.scriptTag('app')}</head>`

  describe.each(['development', 'production'])('in %s', (mode) => {
    test('is styled although an earlier call never reached the page', async () => {
      const routes = { '/error': (assets) => head(assets) && { body: `${head(assets)}<p>` } }
      const { page } = await visit(`${(await startApp(framework, site(), mode, { routes })).url}/error`)
      expect(await page.evaluate(STYLE)).toEqual(['rgb(2, 2, 2)', '1'])
    })

    test('keeps the cascade, and its styles when the first of two rows is removed', async () => {
      const routes = {
        '/rows'(assets) {
          const body = row(assets) + row(assets)
          return { body: head(assets) + body }
        },
      }
      const { page } = await visit(`${(await startApp(framework, site(), mode, { routes })).url}/rows`)
      expect(await page.evaluate(OWN_LINKS)).toEqual(['head base', 'head theme', 'head row'])
      await page.evaluate('document.querySelector("div").remove()')
      expect(await page.evaluate(STYLE)).toEqual(['rgb(2, 2, 2)', '2'])
    })

    test('keeps the cascade in a stream', async () => {
      async function* parts(assets) {
        yield* [head(assets), row(assets), row(assets)]
      }
      const routes = { '/rows': (assets) => assets.has('app.js') && { body: parts(assets) } }
      const { page } = await visit(`${(await startApp(framework, site(), mode, { routes })).url}/rows`)
      await page.evaluate('document.querySelector("div").remove()')
      expect(await page.evaluate(STYLE)).toEqual(['rgb(2, 2, 2)', '2'])
    })
  })
})

test("Turbo reloads after a deploy that changes only a tracked module's stylesheet", async () => {
  const app = project({
    'assets/app.js': 'import "@hotwired/turbo"; import "./s/app.css"',
    'assets/s/app.css': 'body { z-index: 1 }',
  }).install('@hotwired/turbo')
  const page = (assets) => `${assets.scriptTag('app', { data: { turboTrack: 'reload' } })}<body>`
  const old = await app.serve('production', { page })
  const tab = (await visit(old.url)).page
  await old.server.close()
  await app.edit({ 'assets/s/app.css': 'body { order: 2 }' }).serve('production', { page, port: new URL(old.url).port })
  await tab.evaluate('void Turbo.visit("/?next")')
  await poll(tab, '(({ zIndex, order }) => [zIndex, order])(getComputedStyle(document.body))').toEqual(['auto', '2'])
})
