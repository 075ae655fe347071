import { renameSync } from 'node:fs'
import helmet from '@fastify/helmet'
import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const poll = (page, expression) =>
  expect.poll(() => page.evaluate(expression).catch(() => 'navigating'), { timeout: 30_000 })
const margin = 'getComputedStyle(document.body).marginTop'
const sheet = (size) => ({ 'assets/l/_b.scss': `body { margin: ${size}px }` })
const site = () =>
  project({
    'assets/app.js': 'window.version = 1',
    'assets/app.css': '/*= require l/a\n *= require l/other */',
    'assets/l/a.scss': '@use "b";',
    'assets/l/other.css': 'p { top: 0 }',
    'views/page.eta': '1',
    ...sheet(1),
  })
const options = {
  page: (assets) => `${assets.stylesheetTag('app')}${assets.scriptTag('app')}<body><input></body>`,
  before: (server) =>
    server.register(helmet, {
      enableCSPNonces: true,
      contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ["'none'"], imgSrc: ['data:'] } },
    }),
  fastify: { forceCloseConnections: undefined },
}

test('under a nonce CSP, a stylesheet is swapped in place, and a script or template edit reloads', async () => {
  const app = site()
  const { page, problems } = await visit((await app.serve('development', options)).url)
  await page.fill('input', 'typed')
  const sheets = '[...document.styleSheets].map((sheet) => sheet.href)'
  const [first, ...others] = await page.evaluate(sheets)
  for (const size of [2, 3]) {
    app.edit(sheet(size))
    await poll(page, margin).toBe(`${size}px`)
  }
  await poll(page, sheets).toEqual([expect.not.stringContaining(first), ...others])
  expect([await page.inputValue('input'), problems]).toEqual(['typed', []])

  app.edit({ 'assets/.app.js.tmp': 'window.version = 2' })
  renameSync(app.path('assets/.app.js.tmp'), app.path('assets/app.js'))
  await poll(page, 'version').toBe(2)
  await page.evaluate('window.stayed = true')
  app.edit({ 'views/page.eta': '2' })
  await poll(page, 'window.stayed').toBeUndefined()
})

test("a module's stylesheet is swapped too", async () => {
  const app = project({ 'assets/app.js': 'import "./l/a.scss"', 'assets/l/a.scss': '@use "b";', ...sheet(1) })
  const { page } = await visit((await app.serve('development', { page: (assets) => assets.scriptTag('app') })).url)
  await page.evaluate('window.stayed = true')
  app.edit(sheet(2))
  await poll(page, `[${margin}, window.stayed]`).toEqual(['2px', true])
})

test("the open page's stylesheet is swapped while that of another page is still being built", async () => {
  let release = () => {}
  const held = new Promise<void>((resolve) => (release = resolve))
  const transformFile = ({ name, code }) => (name === 'admin.css' && code.includes('2px') ? held : undefined)
  const app = project(
    { 'assets/app.scss': '@use "l/b";', 'assets/admin.scss': '@use "l/b";', ...sheet(1) },
    { plugins: [{ name: 'slow', cacheKey: 1, transformFile }] },
  )
  const { url, text } = await app.serve('development', { page: (assets) => assets.stylesheetTag('app') })
  const { page } = await visit(url)
  app.edit(sheet(3))
  await poll(page, margin).toBe('3px')
  app.edit(sheet(2))
  await poll(page, margin).toBe('2px')
  release()
  expect(await text('/assets/admin.css')).toContain('2px')
})

test('an error shows as an overlay, is logged once, and clears when it is fixed', async () => {
  const app = site()
  const logged = []
  const fastify = { logger: { level: 'error', stream: { write: (line) => logged.push(line) } } }
  const { url, get } = await app.serve('development', { ...options, fastify })
  const { page } = await visit(url)
  await page.fill('input', 'typed')
  app.edit({ 'assets/l/_b.scss': 'body { background: url("<b>.png") }' })
  expect(await page.innerText('dialog')).toMatch(/cannot find "<b>.png".*assets\/l\/_b.scss:1:.*\^\^.*Looked in/s)
  expect((await get('/')).status).toBe(200)
  const { page: late } = await visit(url)
  await late.waitForSelector('dialog')

  app.edit(sheet(5))
  for (const tab of [page, late])
    await poll(tab, `[${margin}, document.querySelector("assets-error")]`).toEqual(['5px', null])
  expect([await page.inputValue('input'), logged.length]).toEqual(['typed', 1])
})

test('ten tabs follow, also once the first has closed', async () => {
  const app = site()
  const { url } = await app.serve('development', options)
  const { page: first } = await visit(url)
  const tabs = []
  for (let count = 0; count < 10; count++) {
    tabs.push(await first.context().newPage())
    await tabs[count].goto(url)
  }
  app.edit(sheet(2))
  for (const tab of tabs) await poll(tab, margin).toBe('2px')
  await first.close()
  app.edit({ 'assets/app.js': 'window.version = 2' })
  for (const tab of tabs) await poll(tab, 'version').toBe(2)
})

test.each([0, 1])('while tab %i is paused at a breakpoint, the other follows, and it catches up', async (index) => {
  const app = site()
  const { url } = await app.serve('development', options)
  // Tabs of one site may share a process, which a breakpoint stops as a whole. Opened like this, they do not.
  const { page: first } = await visit(url)
  const second = await first.context().newPage()
  await second.goto(url)
  app.edit(sheet(2))
  for (const tab of [first, second]) await poll(tab, margin).toBe('2px')
  const [paused, other] = index === 0 ? [first, second] : [second, first]
  const devtools = await paused.context().newCDPSession(paused)
  await devtools.send('Debugger.enable')
  const hasPaused = new Promise((resolve) => devtools.once('Debugger.paused', resolve))
  await paused.evaluate('setTimeout(() => { debugger })')
  await hasPaused

  app.edit(sheet(3))
  await poll(other, margin).toBe('3px')
  await devtools.send('Debugger.resume')
  await poll(paused, margin).toBe('3px')
})

test('a hidden tab that has had to make room stays away, and catches up when it is shown', async () => {
  const app = site()
  const { url } = await app.serve('development', options)
  const { page: hidden } = await visit(url)
  const setHidden = (value) =>
    hidden.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true })
      document.dispatchEvent(new Event('visibilitychange'))
    }, value)
  await setHidden(true)
  app.edit(sheet(2))
  await poll(hidden, margin).toBe('2px')

  const tabs = await Promise.all([1, 2, 3].map(async () => (await visit(url)).page))
  for (const size of [3, 4]) {
    app.edit(sheet(size))
    for (const tab of tabs) await poll(tab, margin).toBe(`${size}px`)
  }
  expect(await hidden.evaluate(margin)).not.toBe('4px')
  await setHidden(false)
  await poll(hidden, margin).toBe('4px')
})

test('an open page does not keep the app from closing, and reconnects after a restart', async () => {
  const app = site()
  const { url, server } = await app.serve('development', options)
  const { page } = await visit(url)
  app.edit(sheet(2))
  await poll(page, margin).toBe('2px')
  await server.close()
  await app.edit(sheet(3)).serve('development', { ...options, port: Number(new URL(url).port) })
  await poll(page, margin).toBe('3px')
})

test('the inspector shows files in order and why, keeps names as text, and works by keyboard', async () => {
  const name = '<img src=x onerror=alert(1)>'
  const app = project({
    'assets/app.js': '//= require l/a\nlog(1)\n//= require late',
    'assets/l/a.js': '//= require_tree ./deep\nlog(2)',
    [`assets/l/deep/${name}.js`]: 'log(3)',
    [`assets/"${name}.svg`]: '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
  })
  const { url } = await app.serve('development', options)
  const { page, problems } = await visit(`${url}/assets/_inspect`, {
    permissions: ['clipboard-read', 'clipboard-write'],
  })
  expect(await page.locator('details td:not(.size)').allInnerTexts()).toEqual([
    ...[`assets/l/deep/${name}.js`, 'assets/app.js → assets/l/a.js'],
    ...['assets/l/a.js', 'assets/app.js'],
    ...['assets/app.js', 'an entry of the bundle'],
  ])
  expect(await page.locator('.treemap rect').count()).toBe(3)
  expect(await page.innerText('.warning')).toContain('assets/app.js:3')
  await poll(page, '[...document.images].map((image) => image.naturalWidth)').toEqual([7])

  await page.locator('header button').press('Enter')
  await poll(page, 'navigator.clipboard.readText()').toBe("assets.scriptTag('app')")
  await page.fill('#filter', 'l/a')
  expect(await page.locator('[data-name]:visible').count()).toBe(1)
  const light = await page.evaluate('getComputedStyle(document.body).color')
  await page.emulateMedia({ colorScheme: 'dark' })
  expect(await page.evaluate('getComputedStyle(document.body).color')).not.toBe(light)
  expect(problems).toEqual([])
})
