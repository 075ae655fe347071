// One small app on each framework, under its usual security headers with a CSP that allows code by nonce alone.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const poll = (page, expression) =>
  expect.poll(() => page.evaluate(expression).catch(() => 'navigating'), { timeout: 30_000 })
const margin = 'getComputedStyle(document.body).marginTop'

const site = () =>
  project(
    {
      'assets/classic.js': '//= require jquery/dist/jquery\nwindow.version = 1',
      'assets/app.ts': 'import { name } from "lib"; window.lazy = async () => name + (await import("./l/lazy")).colour',
      'assets/vendor.js': 'export const name = "lib "',
      'assets/l/lazy.ts': 'import "./lazy.css"; export const colour = getComputedStyle(document.body).color',
      'assets/l/lazy.css': 'body { color: rgb(1, 2, 3) }',
      'assets/app.scss': '$gap: 1px; body { margin: $gap }',
      'assets/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
      'public/logo.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
      'views/home.html': '1',
    },
    { external: { lib: 'vendor.js' } },
  ).install('jquery')

const settings = {
  public: 'public',
  before: ['security', 'compression', 'session', 'etag'],
  page: (assets) =>
    `${assets.stylesheetTag('app')}${assets.scriptTag('classic')}${assets.scriptTag('app')}
    <body>${assets.imageTag('dot.svg')}<img src="logo.svg"><input></body>`,
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  describe.each(['development', 'production'])('in %s', (mode) => {
    test.each(['', '/shop'])('the page works, mounted at "%s"', async (mount) => {
      const { url } = await startApp(framework, site(), mode, { ...settings, mount })
      const { page, response, problems } = await visit(`${url}${mount}/`)
      expect(response.headers()['content-security-policy']).toMatch(/default-src 'none'.*script-src +'nonce-[^ ]+;/)
      expect(await page.evaluate(`[version, typeof $, ${margin}]`)).toEqual([1, 'function', '1px'])
      expect(await page.evaluate('lazy()')).toBe('lib rgb(1, 2, 3)')
      expect(await page.evaluate('[...document.images].map((image) => image.naturalWidth)')).toEqual([7, 9])
      expect(problems).toEqual([])
    })
  })

  test('a stylesheet is swapped, an error is shown, and an edit reloads once', async () => {
    const app = site()
    const { page, problems } = await visit((await startApp(framework, app, 'development', settings)).url)
    let loads = 0
    page.on('load', () => loads++)
    app.edit({ 'assets/app.scss': 'body { margin: $nope }' })
    expect(await page.innerText('dialog')).toContain('assets/app.scss:1')
    app.edit({ 'assets/app.scss': 'body { margin: 2px }' })
    await poll(page, `[${margin}, document.querySelector("assets-error")]`).toEqual(['2px', null])

    app.edit({ 'assets/classic.js': '//= require jquery/dist/jquery\nwindow.version = 2' })
    await poll(page, 'version').toBe(2)
    await page.waitForLoadState('load')
    // This swap shows that the new page has heard from the server, and has stayed.
    app.edit({ 'assets/app.scss': 'body { margin: 3px }' })
    await poll(page, margin).toBe('3px')
    expect(loads).toBe(1)
    expect(problems).toEqual([])
  })

  test('a service worker gets the scope / in development, and its old page does not reload for ever', async () => {
    const worker = `addEventListener('install', (event) => event.waitUntil(caches.open('pages').then((cache) => cache.add('/'))))
      addEventListener('fetch', (event) => event.request.mode === 'navigate' && event.respondWith(caches.match('/')))`
    const app = project(
      { 'assets/sw.js': worker, 'assets/app.js': 'window.version = 1' },
      { bundles: { 'app.js': 'app', 'sw.js': { files: 'sw', fingerprint: false } } },
    )
    const { page } = await visit(
      (await startApp(framework, app, 'development', { page: (assets) => assets.scriptTag('app') })).url,
    )
    const scope = await page.evaluate(async () => {
      await navigator.serviceWorker.register('/assets/sw.js', { scope: '/' })
      return new URL((await navigator.serviceWorker.ready).scope).pathname
    })
    expect(scope).toBe('/')
    const gaveUp = page.waitForEvent('console', (message) => message.text().includes('reloading did not renew it'))
    app.edit({ 'assets/app.js': 'window.version = 2' })
    await gaveUp
    expect(await page.evaluate('version')).toBe(2)
  })
})
