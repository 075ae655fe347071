import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Ajv from 'ajv'
import { expect, onTestFinished, test } from 'vitest'
import { raw } from '../support/http.ts'
import { checkout, command, project } from '../support/project.ts'

/** Starts a program that keeps running. */
function start(app, args, env = {}) {
  const child = spawn(process.execPath, args, { cwd: app.root, env: { ...process.env, ...env } })
  onTestFinished(() => void child.kill())
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data))
  const until = async (pattern) => {
    await expect.poll(() => output, { timeout: 60_000 }).toMatch(pattern)
    const [match] = pattern.exec(output)
    output = ''
    return match
  }
  const stop = async () => child.kill('SIGINT') && (await once(child, 'exit'))[0]
  return { until, stop }
}
const _text = (app, name) => readFileSync(app.path(name), 'utf8')

test('serve answers on loopback, to local pages only, and ends on Ctrl-C', async () => {
  const app = project({ 'assets/app.js': 'log(1)' })
  const server = start(app, [command, 'serve', '--port', '0'])
  const url = await server.until(/http:\/\/127\.0\.0\.1:\d+/)
  const allowed = async (origin) =>
    (await raw(url, '/assets/app.js', { origin })).headers['access-control-allow-origin']
  expect([await allowed('http://localhost:8000'), await allowed('https://example.com')]).toEqual([
    'http://localhost:8000',
    undefined,
  ])
  expect((await raw(url, '/assets/app.js', { host: 'example.com' })).status).toBe(403)
  const forOtherSite = async (name) => (await raw(url, `/assets/${name}`, { origin: 'https://example.com' })).status
  expect(await Promise.all(['app.js', 'app.js.map', '_inspect'].map(forOtherSite))).toEqual([200, 403, 403])
  app.edit({ 'assets/b.css': '', 'assets/c.js': 'let = = 1' })
  expect(Object.keys((await (await fetch(`${url}/assets/manifest.json`)).json()).assets)).toEqual(['app.js', 'b.css'])
  await server.until(/error: .*c\.js:1/s)
  expect(await (await fetch(url)).text()).toContain('<h1>Assets</h1>')
  expect(await server.stop()).toBe(0)
})

test('write --watch follows sources and the config, and outlives errors', async () => {
  const app = project({ 'assets/app.js': 'log(1)' })
  const watcher = start(app, [command, 'write', '--watch'])
  await watcher.until(/Wrote/)
  app.edit({ 'assets/app.js': 'log(' })
  await watcher.until(/error: /)
  app.edit({ 'assets/app.js': 'log(N)' })
  await watcher.until(/Wrote/)
  app.edit({ 'assets.config.json': '{ "define": { "N": 2 } }' })
  await watcher.until(/Wrote/)
  expect([app.read('app.js'), await watcher.stop()]).toEqual(['log(2);', 0])
})

test('list tells why a file is there, and fills a template', async () => {
  const app = project({
    'assets/app.js': '//= require l/a\nlog(1)',
    'assets/l/a.js': '//= require ./b&c\nlog(2)',
    'assets/l/b&c.ts': 'log(3)',
    'assets/app.scss': '@use "l/part";',
    'assets/l/_part.scss': 'a { top: 0 }',
  })
  const list = async (...args) => (await app.cli('list', ...args)).stdout
  expect(await list('--why', 'l/b&c.js')).toBe('app.js: assets/app.js -> assets/l/a.js -> assets/l/b&c.ts\n')
  expect(await list('--why', 'assets/l/_part.scss')).toBe('app.css: assets/app.scss -> assets/l/_part.scss\n')
  expect((await app.cli('list', '--why', 'nope')).code).toBe(1)
  expect((await list('app.js', '--template', '<a href="{path}">{file}</a>')).split('\n')[0]).toBe(
    '<a href="/assets/_app/l/b%26c.js">assets/l/b&amp;c.ts</a>',
  )
})

test('with "types", a wrong name does not compile', async () => {
  const app = project(
    {
      'assets/app.js': '',
      'assets/a.png': '',
      'package.json': '{ "type": "module" }',
      'tsconfig.json':
        '{ "compilerOptions": { "strict": true, "module": "nodenext", "noEmit": true, "skipLibCheck": true }, "include": ["*.ts"] }',
      'use.ts': `import Fastify from 'fastify'
        import 'fastify-assets'
        const { assets } = Fastify()
        assets.scriptTag('app') + assets.scriptTag('app.js') + assets.imageTag('a.png') + assets.has('other')
        assets.scriptTag('ap')
        assets.stylesheetTag('app')`,
    },
    { types: 'assets.d.ts' },
  ).install('fastify-assets', 'fastify')
  const faults = () =>
    new Promise((resolve) => {
      execFile(
        process.execPath,
        [join(checkout, 'node_modules/typescript/bin/tsc')],
        { cwd: app.root },
        (_error, stdout) => resolve(stdout.match(/^\S+?\(\d+/gm)),
      )
    })
  expect(await faults()).toBeNull()
  await app.write()
  expect(await faults()).toEqual(['use.ts(5', 'use.ts(6'])
  expect(await app.edit({ 'assets.d.ts': 'declare const mine: 1' }).failure()).toContain('holds something else')
})

test('the JSON Schema accepts a config, and refuses an unknown key', () => {
  const accepts = new Ajv({ allowUnionTypes: true }).compile(
    JSON.parse(readFileSync(join(checkout, 'dist/schema.json'), 'utf8')),
  )
  expect(accepts({ $schema: 'x', bundles: { 'a.js': { files: ['a'], format: 'module' } }, minify: 'terser' })).toBe(
    true,
  )
  expect([accepts({ minfy: true }), accepts({ sourceMaps: 'yes' })]).toEqual([false, false])
})

test("a cluster's worker does not warn of a URL that another worker's helper gave out", async () => {
  const app = project({
    'assets/logo.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
    'server.mjs': `import cluster from 'node:cluster'
      import Fastify from 'fastify'
      import assets from 'fastify-assets'
      if (cluster.isPrimary) cluster.fork().on('message', (url) => cluster.fork({ GIVEN: url }))
      else {
        const app = Fastify({ logger: { level: 'warn' } })
        await app.register(assets, { mode: 'development' })
        await app.ready()
        await app.assets.ready()
        if (process.env.GIVEN) app.log.warn('answered ' + (await app.inject(process.env.GIVEN)).statusCode)
        else process.send(app.assets.path('logo.svg'))
      }`,
  }).install('fastify-assets', 'fastify')
  const output = await start(app, ['server.mjs']).until(/^.*answered \d+/s)
  expect(output).toContain('answered 200')
  expect(output).not.toContain('404 in production')
})
