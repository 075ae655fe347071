// Each framework behind real nginx as an HTTP/2 proxy, and behind real Varnish as a shared cache.

import { execFileSync } from 'node:child_process'
import { readFileSync, renameSync } from 'node:fs'
import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { describe, expect, onTestFinished, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { blocksOf } from '../support/guides.ts'
import { raw } from '../support/http.ts'
import { freePort, startNginx, startProgram } from '../support/programs.ts'
import { project } from '../support/project.ts'
import { deployed, noisyScript } from '../support/releases.ts'

const visit = useBrowser()
const documented = blocksOf('reference/server.md', 'Behind a proxy or a cache')[0]

/** The documented proxy, with TLS for a browser and without for Node's client. */
async function nginx(app, upstream, { tls = false } = {}) {
  const certificate = [
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-subj',
    '/CN=localhost',
    '-keyout',
    'key',
    '-out',
    'cert',
  ]
  if (tls) execFileSync('openssl', ['req', ...certificate], { cwd: app.root, stdio: 'ignore' })
  const secure = tls ? 'ssl; ssl_certificate cert; ssl_certificate_key key' : ''
  const location = documented.replace('http://127.0.0.1:3000', upstream)
  const port = await startNginx(
    app,
    (at) => `gzip on; gzip_types *; server { listen 127.0.0.1:${at} http2 ${secure}; ${location} }`,
  )
  return { url: `http${tls ? 's' : ''}://127.0.0.1:${port}`, http2: true }
}

/** Varnish with its built-in rules, and `parameters` for its defaults. */
async function varnish(app, upstream, parameters = []) {
  const port = await freePort()
  const addresses = ['-a', `127.0.0.1:${port}`, '-b', new URL(upstream).host, '-T', 'none']
  const command = ['varnishd', '-F', '-j', 'none', '-n', app.path('varnish'), '-s', 'malloc,32m', ...addresses]
  onTestFinished(await startProgram([...command, ...parameters], port))
  return { url: `http://127.0.0.1:${port}`, http2: false }
}

const PROXIES = {
  nginx,
  Varnish: varnish,
  'Varnish that passes encodings on': (app, upstream) => varnish(app, upstream, ['-p', 'http_gzip_support=off']),
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  describe.each(Object.keys(PROXIES))('behind %s', (proxy) => {
    /** Two releases, so that the script has a delta. */
    async function start(settings = {}) {
      const app = deployed({ 'assets/app.js': noisyScript(1) })
      await app.write()
      const dictionary = `:${Buffer.from(app.manifest().assets['app.js'].checksum, 'hex').toString('base64')}:`
      await app.edit({ 'assets/app.js': noisyScript(2) }).write()
      const origin = await startApp(framework, app, 'production', settings)
      const { url, http2 } = await PROXIES[proxy](app, origin.url)
      const ask = (headers = {}) => raw(url, `/assets/${app.file('app.js')}`, headers, { http2 })
      const reached = []
      origin.listener.on('request', (request) => reached.push(request.url))
      return { app, ask, dictionary, reached }
    }

    test('each client gets an encoding that it accepts, and a delta only for its own dictionary', async () => {
      const { app, ask, dictionary, reached } = await start()
      const [delta] = app.tree().filter((name) => name.endsWith('.dcz'))
      const decode = {
        identity: String,
        gzip: (body) => String(gunzipSync(body)),
        br: (body) => String(brotliDecompressSync(body)),
        dcz: (body) => body.equals(readFileSync(app.out(delta))) && app.read('app.js'),
      }
      // By default Varnish asks for gzip alone.
      const best = (encoding) => (proxy === 'Varnish' ? 'gzip' : encoding)
      const clients = [
        [{ 'accept-encoding': 'gzip, br, dcz', 'available-dictionary': dictionary }, best('dcz')],
        [{ 'accept-encoding': 'gzip, br, dcz', 'available-dictionary': `:${btoa('x'.repeat(32))}:` }, best('br')],
        [{ 'accept-encoding': 'gzip, br, dcz' }, best('br')],
        [{ 'accept-encoding': 'gzip, br', 'available-dictionary': dictionary }, best('br')],
        [{ 'accept-encoding': 'gzip' }, 'gzip'],
        [{}, 'identity'],
      ]
      for (const [asked, expected] of [...clients, ...clients.toReversed()]) {
        const { headers, body } = await ask(asked)
        expect(headers['content-encoding'] ?? 'identity', JSON.stringify(asked)).toBe(expected)
        expect(decode[expected](body)).toBe(app.read('app.js'))
      }
      expect(String((await ask({ range: 'bytes=0-3' })).body)).toBe('log(')
      if (proxy !== 'nginx') expect(reached.length).toBeLessThanOrEqual(clients.length)
    })

    test('neither a 404 nor a 500 is kept', async () => {
      const { app, ask } = await start({ memory: 0 })
      const file = app.out(app.file('app.js'))
      const move = (from, to) => ['', '.gz'].map((suffix) => renameSync(from + suffix, to + suffix))
      move(file, app.path('away'))
      expect((await ask()).status).toBe(404)
      move(app.path('away'), file)
      expect((await ask()).status).toBe(200)

      const failing = await start({ before: ['failure'] })
      for (const _time of [1, 2])
        expect(await failing.ask()).toMatchObject({ status: 500, headers: { 'cache-control': 'no-store' } })
      expect(failing.reached).toHaveLength(2)
    })

    test('no two clients get the same cookie', async () => {
      const { ask } = await start({ before: ['session'] })
      const replies = [await ask(), await ask(), await ask()]
      expect(new Set(replies.map(({ headers }) => headers['set-cookie'][0])).size).toBe(3)
      for (const { headers } of replies) expect(headers['cache-control']).toContain('private')
    })
  })

  test('with earlyHints behind nginx, every visit works', async () => {
    const app = project({ 'assets/app.js': 'window.ran = true' })
    const origin = await startApp(framework, app, 'production', {
      earlyHints: true,
      page: (assets) => assets.scriptTag('app'),
    })
    const { url } = await nginx(app, origin.url, { tls: true })
    for (const _visit of [1, 2, 3]) {
      const { page, problems } = await visit(url, { ignoreHTTPSErrors: true })
      const protocol = 'performance.getEntriesByType("navigation")[0].nextHopProtocol'
      expect([await page.evaluate(`[ran, ${protocol}]`), problems]).toEqual([[true, 'h2'], []])
    }
  })

  test('live reload passes through nginx', async () => {
    const app = project({ 'assets/app.js': 'window.version = 1' })
    const settings = { page: (assets) => assets.scriptTag('app'), before: ['security'] }
    const { url } = await nginx(app, (await startApp(framework, app, 'development', settings)).url, { tls: true })
    const { page } = await visit(url, { ignoreHTTPSErrors: true })
    app.edit({ 'assets/app.js': 'window.version = 2' })
    await expect.poll(() => page.evaluate('version').catch(String), { timeout: 30_000 }).toBe(2)
  })
})
