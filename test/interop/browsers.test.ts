import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { write } from '../../dist/src/index.js'
import { buildApp } from '../../example-app/app.js'
import exampleConfig from '../../example-app/assets.config.mjs'
import { testChunkIntegrity } from '../support/chunk-integrity.ts'
import { startApp } from '../support/frameworks.ts'
import { testNavigationToExternal } from '../support/navigation.ts'
import { useOtherBrowser } from '../support/other-browsers.ts'
import { checkout, project } from '../support/project.ts'

// These drivers report no console, so each page notes its own problems.
const WATCHER = `window.problems = []
  addEventListener('error', (event) => problems.push(event.message ?? event.target.outerHTML), true)
  addEventListener('unhandledrejection', ({ reason }) => problems.push(String(reason)))
  addEventListener('securitypolicyviolation', (event) => problems.push(event.violatedDirective + event.blockedURI))`

const config = { ...exampleConfig }
beforeAll(async () => {
  const scratch = await mkdtemp(join(tmpdir(), 'example-app-'))
  Object.assign(config, { outDir: join(scratch, 'out'), cacheDir: join(scratch, 'cache') })
  await write({ root: join(checkout, 'example-app'), config })
  return () => rm(scratch, { recursive: true, force: true })
})

describe.each(['Firefox', 'WebKit'])('%s', (name) => {
  const tab = useOtherBrowser(name)
  const poll = (code) => expect.poll(() => tab.evaluate(code).catch(String), { timeout: 30_000 })
  const styleOf = (selector, property) =>
    tab.evaluate(`getComputedStyle(document.querySelector("${selector}")).${property}`)

  describe.each(['development', 'production'])('the example in %s', (mode) => {
    const site = { app: undefined, origin: '', failed: [] }
    beforeAll(async () => {
      site.app = await buildApp({ config, mode })
      site.app.addHook('onSend', async ({ url }, reply, payload) => {
        if (reply.statusCode >= 400) site.failed.push(url)
        if (typeof payload !== 'string' || !payload.includes('<head>')) return payload
        return payload.replace('<head>', `<head><script nonce="${reply.cspNonce.script}">${WATCHER}</script>`)
      })
      site.origin = await site.app.listen({ port: 0, host: '127.0.0.1' })
    })
    afterAll(async () => {
      await tab.goto('about:blank')
      const closing = site.app.close()
      site.app.server.closeAllConnections()
      await closing
    })

    test.each(['/', '/constellations', '/constellations/orion', '/moon', '/darkness', '/ar'])(
      '%s has its styles, scripts, fonts and images',
      async (path) => {
        await tab.goto(site.origin + path)
        expect(await tab.evaluate('[typeof jQuery, typeof bootstrap]')).toEqual(['function', 'object'])
        expect(await styleOf('.navbar', 'display')).toBe('flex')
        await poll('[...document.fonts].map((font) => font.status)').toEqual(['loaded'])
        await tab.evaluate(
          'Promise.all([...document.images].map((image) => ((image.loading = "eager"), image.decode())))',
        )
        expect([await tab.evaluate('problems'), site.failed]).toEqual([[], []])
      },
    )

    test('Turbo visits a page whose lazy chunk has a stylesheet, and comes back', async () => {
      const click = (href) => tab.evaluate(`document.querySelector('.nav-link[href="${href}"]').click()`)
      await tab.goto(`${site.origin}/moon`)
      await tab.evaluate('window.stayed = true')
      await click('/darkness')
      await poll('document.querySelector("canvas")?.style.height').toBe('352px')
      expect(await tab.evaluate('window.stayed === true')).toBe(true)
      await tab.evaluate('history.back()')
      await poll('document.title').toBe('Moon · Overhead')
      expect(await tab.evaluate('[stayed, problems]')).toEqual([true, []])
    })

    test('a lazy chunk draws the chart, and again once Turbo has swapped the frame', async () => {
      const drawn = (place) =>
        poll(
          `[...document.querySelectorAll('.card:has(canvas[height])')].some((card) => card.innerText.includes('${place}'))`,
        )
      await tab.goto(`${site.origin}/darkness`)
      await drawn('London').toBe(true)
      await tab.evaluate(
        `(window.stayed = true) && [...document.links].find((link) => link.innerText.includes('Oslo')).click()`,
      )
      await poll('document.querySelector("turbo-frame").src ?? ""').toMatch(/oslo/i)
      await drawn('Oslo').toBe(true)
      expect(await tab.evaluate('[stayed, problems]')).toEqual([true, []])
    })
  })

  test('live reload swaps a stylesheet, shows an error and reloads, under a nonce CSP', async () => {
    const app = project({ 'assets/app.js': 'window.version = 1', 'assets/app.scss': 'body { margin: 1px }' })
    const page = (assets) => `${assets.stylesheetTag('app')}${assets.scriptTag('app')}<body></body>`
    await tab.goto((await startApp('Express', app, 'development', { page, before: ['security'] })).url)
    await tab.evaluate('window.stayed = true')
    app.edit({ 'assets/app.scss': 'body { margin: $nope }' })
    await poll('document.querySelector("assets-error")?.shadowRoot.textContent ?? ""').toContain('assets/app.scss:1')
    app.edit({ 'assets/app.scss': 'body { margin: 2px }' })
    await poll('[getComputedStyle(document.body).marginTop, stayed]').toEqual(['2px', true])
    app.edit({ 'assets/app.js': 'window.version = 2' })
    await poll('version').toBe(2)
  })

  const open = async (url) => {
    await tab.goto(url)
    return tab
  }
  testNavigationToExternal(open)
  testChunkIntegrity(open)
})
