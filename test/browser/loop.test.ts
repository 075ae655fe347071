// The loop in a real app under `node --watch`: restarts, broken views and routes, and morphing.

import { describe, expect, onTestFinished, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { freePort, startProgram } from '../support/programs.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const poll = (page, expression) =>
  expect.poll(() => page.evaluate(expression).catch(() => 'navigating'), { timeout: 30_000 })
const heading = 'document.querySelector("h1")?.textContent'
const margin = 'getComputedStyle(document.body).marginTop'

const START = `import { Eta } from 'eta'
import { data } from './data.js'
const root = import.meta.dirname
const eta = new Eta({ views: root + '/views' })
const options = { root, liveReload: process.env.LIVE === 'morph' ? 'morph' : undefined }
const port = Number(process.env.PORT)
let posts = 0
const render = (assets, method) => eta.render('page', { ...data(), assets, posts: method === 'POST' ? ++posts : posts })
`

const SERVERS = {
  Fastify: `import helmet from '@fastify/helmet'
import Fastify from 'fastify'
import assets from 'fastify-assets'
const app = Fastify()
await app.register(helmet, { enableCSPNonces: true, contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } })
await app.register(assets, options)
app.addContentTypeParser('application/x-www-form-urlencoded', async () => ({}))
app.all('/', async ({ method }, reply) => reply.type('text/html').send(render(reply.locals.assets, method)))
await app.listen({ host: '127.0.0.1', port })`,
  Express: `import express from 'express'
import assets from 'fastify-assets/express'
import helmet from 'helmet'
const app = express().use(helmet({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } }), await assets(options))
app.all('/', ({ method }, response) => response.send(render(response.locals.assets, method)))
app.listen(port, '127.0.0.1')`,
  Hono: `import { serve } from '@hono/node-server'
import assets from 'fastify-assets/hono'
import { Hono } from 'hono'
import { secureHeaders } from 'hono/secure-headers'
const app = new Hono().use(secureHeaders({ contentSecurityPolicy: { scriptSrc: ["'self'"] } }), await assets(options))
app.all('/', (context) => context.html(render(context.var.assets, context.req.method)))
serve({ fetch: app.fetch, hostname: '127.0.0.1', port })`,
}

const FORM = `<form method="post"><input name="city"><textarea name="note"></textarea><input type="checkbox" name="gift">
  <select name="size"><option>S<option>M</select><button>Send</button></form><p id="posts"><%= it.posts %></p>`
const view = (top, form = FORM) => ({
  'views/page.eta': `<!doctype html><html><head><link rel="icon" href="data:,"><%~ it.assets.stylesheetTag('app') %>
<%~ it.assets.scriptTag('app') %></head><body>
${top}
<div class="tall"></div>${form}<div class="tall"></div></body></html>`,
})
const data = (code) => ({ 'data.js': `export function data() {\n  return ${code}\n}` })
const sheet = (size) => ({ 'assets/app.css': `body { margin: ${size}px } .tall { height: 2000px }` })

async function start(framework, live = '') {
  const app = project({
    'package.json': '{ "type": "module" }',
    'server.js': START + SERVERS[framework],
    'assets/app.js': 'import { one } from "./l/one"; window.one = one()',
    'assets/l/one.js': 'export const one = () => Math.abs(1)',
    ...data('{ title: "One" }'),
    ...view('<h1><%= it.title %></h1>'),
    ...sheet(1),
  }).install(...'fastify-assets eta fastify @fastify/helmet express helmet hono @hono/node-server'.split(' '))
  const port = await freePort()
  const env = { PORT: String(port), LIVE: live }
  onTestFinished(await startProgram([process.execPath, '--watch', app.path('server.js')], port, env))
  const { page, problems } = await visit(`http://127.0.0.1:${port}/`)
  const seen = { loads: 0, margin: 1 }
  page.on('load', () => seen.loads++)
  /** A swapped stylesheet shows that the page has heard all that came before. */
  const settle = async () => {
    await page.waitForLoadState('load')
    app.edit(sheet(++seen.margin))
    await poll(page, margin).toBe(`${seen.margin}px`)
  }
  await settle()
  return { app, page, problems, seen, settle }
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('a restart reloads the page once, and the page says when the server is down', async () => {
    const { app, page, problems, seen, settle } = await start(framework)
    expect(problems).toEqual([])
    app.edit(data('{ title: "Two" }'))
    await poll(page, heading).toBe('Two')
    await settle()
    expect(seen.loads).toBe(1)

    app.edit(data('{ title: '))
    expect(await page.innerText('assets-status output')).toContain('not answering')
    expect(await page.innerText('assets-stopped [role=alert]')).toMatch(/server has stopped.*Look in the terminal/s)
    expect(await page.evaluate(heading)).toBe('Two')
    app.edit(data('{ title: "Three" }'))
    await poll(page, heading).toBe('Three')
    await settle()
    expect(await page.locator('assets-status, assets-stopped').count()).toBe(0)
    expect(seen.loads).toBe(2)
  })

  test('a broken view and a broken route show in the overlay, and the page recovers', async () => {
    const { app, page, settle } = await start(framework)
    app.edit(view('<h1><%= it.titel.trim() %></h1>'))
    expect(await page.innerText('dialog')).toMatch(
      /reading 'trim'.*views\/page.eta:3.*scriptTag.*> 3 \| <h1>.*server.js:/s,
    )
    app.edit(view('<h1><%= it.title %>!</h1>'))
    await poll(page, heading).toBe('One!')
    // The page must have its client before the server goes down.
    await settle()

    app.edit(data('{ title: missing }'))
    expect(await page.innerText('dialog')).toMatch(
      /missing is not defined.*data.js:2:\d+.*> 2 \|.*at data \(data.js:2/s,
    )
    app.edit(data('{ title: "Two" }'))
    await poll(page, heading).toBe('Two!')
  })

  test('a morph keeps the scroll position, the focus and the input, also through an error', async () => {
    const { app, page, problems, seen } = await start(framework, 'morph')
    await page.check('[name=gift]')
    await page.selectOption('select', 'M')
    await page.fill('textarea', 'By noon')
    await page.fill('[name=city]', 'Lund')
    await page.evaluate('document.activeElement.setSelectionRange(1, 3); scrollTo(0, 1900)')
    const entered = `[...new FormData(document.forms[0]), document.activeElement.name, document.activeElement.selectionStart, scrollY].join(' ')`

    const longer = FORM.replace('<input', '<input name="first"><div><input').replace('<textarea', '</div><textarea')
    app.edit(view('<h1>Two</h1>', longer))
    await poll(page, heading).toBe('Two')
    expect(await page.evaluate(entered)).toBe('first, city,Lund note,By noon gift,on size,M city 1 1900')
    expect(await page.locator('form [id]').count()).toBe(0)
    expect(problems).toEqual([])

    app.edit(view('<h1><%= nope %></h1>', longer))
    expect(await page.innerText('dialog')).toContain('nope is not defined')
    app.edit(view('<h1>Three</h1>', longer))
    await poll(page, heading).toBe('Three')
    expect(await page.evaluate(entered)).toBe('first, city,Lund note,By noon gift,on size,M city 1 1900')
    expect(seen.loads).toBe(0)

    app.edit(view('<h1>Four</h1><script type="application/json">{}</script>'))
    await poll(page, heading).toBe('Four')
    await expect.poll(() => seen.loads).toBe(1)
  })

  test.each(['morph', 'reload'])('the answer to a form is never requested again (%s)', async (live) => {
    const { app, page, settle } = await start(framework, live)
    await page.click('button')
    await poll(page, 'posts.textContent').toBe('1')
    const posted = []
    page.on('request', (request) => request.method() === 'POST' && posted.push(request.url()))
    app.edit({ ...view('<h1>Two</h1>'), 'assets/l/one.js': 'export const one = () => Math.abs(2)' })
    expect(await page.innerText('assets-status output')).toContain('answers a form')
    await settle()
    expect(await page.evaluate(heading)).toBe('One')
    expect(posted).toEqual([])
  })

  test.each([
    { hot: false, importers: [] },
    // An importer names the edited module by its new URL.
    { hot: true, importers: ['/assets/_module.app.js'] },
  ])('after an edit the browser asks for the entry, that module and $importers', async ({ hot, importers }) => {
    const names = Array.from({ length: 20 }, (_, n) => `m${n}`)
    const app = project({
      'assets/app.js': `${names.map((name) => `import "./l/${name}"`).join('\n')}\nwindow.done = true`,
      ...Object.fromEntries(names.map((name) => [`assets/l/${name}.js`, `(window.ran ??= []).push("${name}")`])),
    })
    const settings = { page: (assets) => assets.scriptTag('app'), before: ['security'], hot }
    const { url, listener } = await startApp(framework, app, 'development', settings)
    const { page } = await visit(url)
    const asked = []
    listener.prependListener('request', (request) => asked.push(request.url.split('?')[0]))
    app.edit({ 'assets/l/m7.js': '(window.ran ??= []).push("seven")' })
    await poll(page, 'window.ran').toEqual(names.with(7, 'seven'))
    expect(asked.filter((path) => /^\/assets\/(?!_live)/.test(path)).sort()).toEqual([
      '/assets/_chunks/l/m7.js',
      ...importers,
      '/assets/app.js',
    ])
  })
})

test('every build error is listed, with the lines around it', async () => {
  const app = project({
    'assets/app.js': '// one\n// two\nlet = = 1\n// four',
    'assets/app.scss': 'a { top: 0 }\nb { top: $nope }\ni { top: 0 }',
  })
  const { page } = await visit((await app.serve('development', { page: (assets) => assets.scriptTag('app') })).url)
  expect(await page.locator('dialog pre').allInnerTexts()).toEqual([
    expect.stringMatching(/^assets\/app.scss:2:10\n {2}1 \| a .*\n> 2 \| b .*\n.*\^{5}\n {2}3 \| i /),
    expect.stringMatching(/^assets\/app.js:3:7\n {2}1 \| \/\/ one\n.*two\n> 3 \| let.*\n.*\^\n {2}4 \| \/\/ four/),
  ])
})

async function startTurbo(liveReload) {
  const app = project({ 'assets/app.js': 'import "@hotwired/turbo"', 'views/a': '1', ...sheet(1) }).install(
    '@hotwired/turbo',
  )
  const layout = (assets, body) =>
    `<!doctype html><html><head>${assets.stylesheetTag('app')}${assets.scriptTag('app')}</head><body>${body}</body></html>`
  const before = (server) => {
    server.addContentTypeParser('application/x-www-form-urlencoded', async () => ({}))
    for (const [name, other] of [
      ['one', 'two'],
      ['two', 'one'],
    ]) {
      server.all(`/${name}`, ({ method }, reply) => {
        const body = `<h1>${method} ${name}</h1><a href="/${other}">Next</a><form method="post"><button>Send</button></form>`
        return reply
          .code(method === 'POST' ? 422 : 200)
          .type('text/html')
          .send(layout(reply.locals.assets, body))
      })
    }
  }
  const { url } = await app.serve('development', { before, liveReload })
  return { app, ...(await visit(`${url}/one`)) }
}

test.each([true, 'morph'])("Turbo's history brings no old stylesheet back (%s)", async (liveReload) => {
  const { app, page } = await startTurbo(liveReload)
  const links = 'document.querySelectorAll("link[rel=stylesheet]").length'
  app.edit(sheet(2))
  await poll(page, margin).toBe('2px')
  await page.click('a')
  await poll(page, `[${heading}, ${margin}, ${links}]`).toEqual(['GET two', '2px', 1])
  app.edit(sheet(3))
  await poll(page, margin).toBe('3px')
  const rerun = page.waitForEvent('response', (response) => response.url().endsWith('client.js'))
  await page.goBack()
  await rerun
  await page.waitForTimeout(300)
  await poll(page, `[${heading}, ${margin}, ${links}]`).toEqual(['GET one', '3px', 1])
})

async function startTrackedTurbo(headers) {
  const app = project({ 'assets/app.js': 'import "@hotwired/turbo"', ...sheet(1) }).install('@hotwired/turbo')
  const tracked = { data: { turboTrack: 'reload' } }
  const before = (server) =>
    void server.get('/page/:number', ({ id, params: { number } }, reply) => {
      const { assets } = reply.type('text/html').headers(headers(id)).locals
      const head = assets.stylesheetTag('app', tracked) + assets.scriptTag('app', tracked)
      return `<!doctype html><head>${head}</head><body><h1>${number}</h1><a href="${Number(number) + 1}">Next</a></body>`
    })
  const { url } = await app.serve('development', { before, liveReload: true })
  const opened = await visit(`${url}/page/1`)
  await opened.page.evaluate('window.stayed = true')
  return { app, ...opened }
}

test('the client runs in each body that Turbo swaps in, under a CSP of nonces alone', async () => {
  const { page, problems } = await startTrackedTurbo((id) => ({
    'content-security-policy': `script-src 'nonce-${id}'`,
  }))
  await page.evaluate(() => {
    window.outcomes = []
    for (const type of ['load', 'error'])
      document.addEventListener(type, ({ target }) => target.src?.endsWith('client.js') && outcomes.push(type), true)
  })
  await page.click('a')
  await poll(page, 'outcomes').toEqual(['load'])
  await page.goBack()
  await poll(page, 'outcomes').toEqual(['load', 'load'])
  expect(problems).toEqual([])
})

test('swapping a stylesheet that Turbo tracks does not turn the next visit into a full load', async () => {
  const { app, page } = await startTrackedTurbo(() => ({}))
  const state = `[${heading}, ${margin}, window.stayed]`
  app.edit(sheet(2))
  await poll(page, state).toEqual(['1', '2px', true])
  await page.click('a')
  await poll(page, state).toEqual(['2', '2px', true])
  // The browser's default shows only if both earlier sheets have stopped applying.
  app.edit({ [Object.keys(sheet(1))[0]]: 'p { top: 0 }' })
  await poll(page, state).toEqual(['2', '8px', true])
  await page.goBack()
  await poll(page, state).toEqual(['1', '8px', true])
})

test('the answer to a form that Turbo sent is not replaced', async () => {
  const { app, page } = await startTurbo('morph')
  const rerun = page.waitForEvent('response', (response) => response.url().endsWith('client.js'))
  await page.click('button')
  await rerun
  await page.waitForTimeout(300)
  app.edit({ 'views/a': '2' })
  expect(await page.innerText('assets-status output')).toContain('answers a form')
  expect(await page.evaluate(heading)).toBe('POST one')
})

test('a morph gives new styles the nonce of the open page', async () => {
  const app = project({ 'assets/app.css': 'p { top: 0 }', 'assets/box.css': 'body { margin: 7px }', 'views/a': '1' })
  let extra = (_assets) => ''
  const page = (assets) => `${assets.stylesheetTag('app')}<body>${extra(assets)}</body>`
  const { url } = await startApp('Fastify', app, 'development', { page, before: ['security'], liveReload: 'morph' })
  const { page: tab, problems } = await visit(url)
  await tab.evaluate('document.addEventListener("assets:morph", () => (window.stayed = true))')
  extra = (assets) => assets.inlineStyleTag('box')
  app.edit({ 'views/a': '2' })
  await poll(tab, `[${margin}, window.stayed]`).toEqual(['7px', true])
  expect(problems).toEqual([])
})
