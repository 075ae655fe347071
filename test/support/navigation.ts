import { randomBytes } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { startApp } from './frameworks.ts'
import { project } from './project.ts'

const LIBRARIES = {
  'Turbo as a classic script': '//= require @hotwired/turbo/dist/turbo.es2017-umd',
  'Turbo as a module': 'import "@hotwired/turbo"',
  'htmx 2': '//= require htmx2/dist/htmx',
  'htmx 4': '//= require htmx.org/dist/htmx',
}

/** `open(url)` returns a tab with `evaluate`. */
export function testNavigationToExternal(open) {
  describe.each(['development', 'production'])('in %s, a module with an external runs', (mode) => {
    describe.each(['no CSP', 'a nonce CSP'])('under %s', (policy) => {
      test.each(Object.keys(LIBRARIES))('on a page that %s has swapped in', async (library) => {
        const files = {
          'assets/app.js': LIBRARIES[library],
          'assets/chart.js': 'import { n } from "lib"; import { m } from "./l/shared"; window.drawn = n + m',
          'assets/other.js': 'import { m } from "./l/shared"; window.other = m',
          'assets/l/shared.js': 'export const m = Number("2")',
          'assets/vendor.js': 'export const n = 5',
        }
        const app = project(files, { external: { lib: 'vendor.js' } }).install('@hotwired/turbo', 'htmx2', 'htmx.org')
        const page = (body) => (shared) => {
          const nonce = policy === 'no CSP' ? undefined : randomBytes(8).toString('hex')
          const assets = nonce ? shared.forPage({ nonce }) : shared
          return {
            // A later page's nonce means nothing to the first page's policy, so the library must be trusted to add scripts.
            headers: nonce && { 'content-security-policy': `script-src 'nonce-${nonce}' 'strict-dynamic'` },
            body: `<!doctype html><html><head><link rel="icon" href="data:,">${assets.scriptTag('app')}</head>
              <body>${body(assets)}</body></html>`,
          }
        }
        const routes = {
          '/first': page(() => '<a href="/second" hx-boost="true">on</a>'),
          '/second': page((assets) => assets.scriptTag('chart')),
        }
        const tab = await open(`${(await startApp('Fastify', app, mode, { routes })).url}/first`)
        await tab.evaluate('(window.stayed = true) && document.querySelector("a").click()')
        await expect.poll(() => tab.evaluate('[window.drawn, window.stayed]'), { timeout: 10_000 }).toEqual([7, true])
      })
    })
  })
}
