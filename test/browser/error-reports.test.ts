// Sentry's real SDK, which reports to a server of the test's own.

import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { expect, onTestFinished, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { useBrowser } from '../support/browser.ts'
import { filesOf } from '../support/guides.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()

async function startTracker() {
  const events = []
  const server = createServer(async (request, response) => {
    // An envelope is a header, and then a header and a payload for each item.
    const [, item, payload] = (await text(request)).split('\n')
    if (item && JSON.parse(item).type === 'event') events.push(JSON.parse(payload))
    response.setHeader('access-control-allow-origin', '*').end('{}')
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  const host = `127.0.0.1:${server.address().port}`
  return { events, origin: `http://${host}`, dsn: `http://key@${host}/1` }
}

/** Does what a tracker does: it finds the map by the ID alone, and looks up the place where the error was made. */
function originOf(app, event) {
  const { filename, lineno, colno } = event.exception.values[0].stacktrace.frames.at(-1)
  const { debug_id } = event.debug_meta.images.find(({ code_file }) => code_file === filename)
  const map = app
    .tree()
    .filter((file) => file.endsWith('.map'))
    .map((file) => JSON.parse(readFileSync(app.path(`public/assets/${file}`), 'utf8')))
    .find(({ debugId }) => debugId === debug_id)
  const { source, line } = originalPositionFor(new TraceMap(map), { line: lineno, column: colno - 1 })
  return `${source.replace('source:///assets/', '')}:${line}`
}

const failing = (message) => `// ${message}\nthrow new Error('${message}')`
const worker = (message) => `import { registerWebWorker } from '@sentry/browser'
  registerWebWorker({ self })
  throw new Error('${message}')`

test.each([
  { sourceMaps: 'hidden', minify: true },
  { sourceMaps: true, minify: false },
])('each error arrives with the ID of its map, under integrity and a strict CSP, with %j', async (options) => {
  const { events, origin, dsn } = await startTracker()
  const files = {
    'assets/app.js': `import { init, webWorkerIntegration } from '@sentry/browser'
      const worker = [
        new Worker(new URL('./lib/module-worker.js', import.meta.url), { type: 'module' }),
        new Worker(new URL('./lib/classic-worker.js', import.meta.url)),
      ]
      init({ dsn: '${dsn}', integrations: [webWorkerIntegration({ worker })] })
      import('./lib/lazy.js')`,
    'assets/classic.js': '//= require lib/first\n//= require lib/second',
    'assets/lib/first.js': 'window.first = true',
    'assets/lib/second.js': failing('classic'),
    'assets/module.ts': `export const unused: number = 1\n${failing('module')}`,
    'assets/lib/lazy.js': failing('lazy'),
    'assets/lib/module-worker.js': worker('module worker'),
    'assets/lib/classic-worker.js': worker('classic worker'),
  }
  const app = project(files, { debugIds: true, compress: false, ...options }).install('@sentry/browser')
  const { url } = await app.serve('production', {
    page: (assets) =>
      assets.scriptTag('app') + assets.scriptTag('classic', { defer: true }) + assets.scriptTag('module'),
    before: (server) =>
      server.addHook('onRequest', async (_request, reply) => {
        reply.cspNonce = 'abc'
        reply.header('content-security-policy', `script-src 'self' 'nonce-abc'; connect-src ${origin}`)
      }),
  })
  const { page, problems } = await visit(url)
  await expect.poll(() => events.length).toBe(5)
  expect(Object.fromEntries(events.map((event) => [event.exception.values[0].value, originOf(app, event)]))).toEqual({
    classic: 'lib/second.js:2',
    module: 'module.ts:3',
    lazy: 'lib/lazy.js:2',
    'module worker': 'lib/module-worker.js:3',
    'classic worker': 'lib/classic-worker.js:3',
  })
  expect(await page.locator('script[src][integrity]').count()).toBe(3)
  expect(problems.filter((problem) => !problem.startsWith('uncaught'))).toEqual([])
})

test("the guide's page labels its errors, and notices a deploy", async () => {
  const { events, dsn } = await startTracker()
  const files = filesOf('guides/error-reports.md')
  const script = `import './lib/bug.js'\n${files['assets/app.js']}`
  const bug = `// A bug\nwindow.fail = () => setTimeout(() => { throw new Error('bug') })`
  const app = project({ ...files, 'assets/app.js': script, 'assets/lib/bug.js': bug })
  app.edit({ '.env': `PUBLIC_SENTRY_DSN=${dsn}` }).install('fastify-assets', 'fastify', '@sentry/browser')
  const deploy = async (PORT) => {
    const [, id] = /release (\w{16})/.exec((await app.cli('write')).stdout)
    return { id, ...(await launch(app.root, [process.execPath, 'server.mjs'], { NODE_ENV: 'production', PORT })) }
  }
  const first = await deploy('0')
  const { page } = await visit(first.url)
  await page.evaluate('fail()')
  await expect.poll(() => events.length).toBe(1)
  expect(events[0].release).toBe(first.id)
  expect(originOf(app, events[0])).toBe('lib/bug.js:2')

  const focus = () => page.evaluate('dispatchEvent(new Event("focus"))')
  await page.locator('#outdated').evaluate((notice) => notice.removeAttribute('hidden'))
  await focus()
  await page.locator('#outdated').waitFor({ state: 'hidden' })

  await first.stop()
  app.edit({ 'assets/new.css': 'a { top: 0 }' })
  await deploy(new URL(first.url).port)
  await focus()
  await page.locator('#outdated').waitFor({ state: 'visible' })
})
