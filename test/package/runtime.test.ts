// fastify-assets-runtime, packed and installed as the manual says.

import { readdirSync, readFileSync, statSync } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { join } from 'node:path'
import fastGlob from 'fast-glob'
import { publint } from 'publint'
import { beforeAll, describe, expect, inject, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { NPM, pnpm, startServer, typeCheck, withVersions, writeFiles } from '../support/packages.ts'
import { checkout } from '../support/project.ts'
import { run } from '../support/run.ts'

const packages = inject('packages')
const visit = useBrowser()

const PAGE = `(helpers) => '<!doctype html>' + helpers.stylesheetTag('app') + '<h1>plain</h1>' + helpers.scriptTag('app')`
const OPTIONS = 'JSON.parse(process.argv[2] ?? "{}")'
const sources = {
  'package.json': '{ "private": true, "type": "module" }',
  'assets/app.js': 'document.querySelector("h1").textContent = "scripted"',
  'assets/app.scss': '$accent: rgb(1, 2, 3);\nh1 { color: $accent; }',
  'public/robots.txt': 'robots',
  'fastify.js': `import Fastify from 'fastify'
    import assets from 'fastify-assets-runtime'
    const app = Fastify({ logger: { level: 'warn', stream: process.stderr } })
    await app.register(assets, ${OPTIONS})
    app.get('/', (request, reply) => reply.type('text/html').send((${PAGE})(reply.locals.assets)))
    console.log(await app.listen({ port: 0, host: '127.0.0.1' }))`,
  'express.js': `import express from 'express'
    import assets from 'fastify-assets-runtime/express'
    const server = express().use(await assets(${OPTIONS})).get('/', (req, res) => res.send((${PAGE})(res.locals.assets)))
      .listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port))`,
  'hono.js': `import { serve } from '@hono/node-server'
    import assets from 'fastify-assets-runtime/hono'
    import { Hono } from 'hono'
    const app = new Hono().use(await assets(${OPTIONS})).get('/', (c) => c.html((${PAGE})(c.var.assets)))
    serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => console.log('http://127.0.0.1:' + port))`,
  'url.js': `import assets from 'fastify-assets-runtime/express'
    const logger = { warn: (text) => console.log('warning: ' + text) }
    console.log((await assets({ mode: 'production', logger, ...${OPTIONS} })).assets.url('app.js'))`,
  'release.js': `import { loadAssets } from 'fastify-assets-runtime'
    console.log((await loadAssets({ mode: 'production' })).release())`,
  'typed.ts': `import Fastify from 'fastify'
    import { defineConfig } from 'fastify-assets'
    import assets from 'fastify-assets-runtime'
    import './assets.d.ts'
    const app = Fastify()
    await app.register(assets, { from: 's3://bucket/assets', config: defineConfig({}) })
    app.get('/', (_request, reply) => reply.locals.assets.scriptTag('app'))
    // @ts-expect-error: there is no such asset
    app.assets.scriptTag('ap')`,
}
const SERVERS = ['fastify.js', 'express.js', 'hono.js']

async function expectWorkingPage(url) {
  const { page, problems } = await visit(url)
  const heading = await page.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color])
  expect([heading, problems]).toEqual([['scripted', 'rgb(1, 2, 3)'], []])
}

test('it passes publint, adds under 5 MB, and neither package names the other', async () => {
  const [, runtime] = packages.packed
  expect(
    (await publint({ pack: { tarball: new Uint8Array(readFileSync(runtime)).buffer }, strict: true })).messages,
  ).toEqual([])
  const folder = await mkdtemp(join(packages.scratch, 'alone '))
  await writeFiles(folder, { 'package.json': '{}' })
  await run(folder, ...NPM, runtime)
  const files = readdirSync(join(folder, 'node_modules'), { recursive: true })
  expect(files.reduce((sum, name) => sum + statSync(join(folder, 'node_modules', name)).size, 0)).toBeLessThan(5e6)

  const [main, small] = ['.', 'runtime'].map((path) =>
    JSON.parse(readFileSync(join(checkout, path, 'package.json'), 'utf8')),
  )
  const needs = (manifest) =>
    Object.keys(manifest).flatMap((key) => (/dependencies$/i.test(key) ? Object.keys(manifest[key]) : []))
  expect([...needs(main), ...needs(small)].filter((name) => name.startsWith('fastify-assets'))).toEqual([])
  expect(small.version).toBe(main.version)
})

describe.each(['npm', 'pnpm'])('installed by %s', (manager) => {
  let project: string
  const assets = (...args) => run(project, join(project, 'node_modules/.bin/assets'), ...args)

  beforeAll(async () => {
    project = await mkdtemp(join(packages.scratch, 'app '))
    await writeFiles(project, sources)
    const [main, runtime] = packages.packed
    const add = manager === 'npm' ? NPM : pnpm(packages.scratch)
    await run(project, ...add, runtime, ...(await withVersions('fastify', 'express', 'hono', '@hono/node-server')))
    await run(project, ...add, '--save-dev', main, ...(await withVersions('@types/node')))
  })

  test.each(SERVERS)('%s hands over to fastify-assets in development', async (file) => {
    await expectWorkingPage(await startServer(project, 'development', file))
  })

  test('both packages are typed side by side, with the names of the assets', async () => {
    await writeFiles(project, { 'assets.config.json': '{ "types": "assets.d.ts" }' })
    await assets('write')
    expect(await typeCheck(project, '--skipLibCheck', 'typed.ts')).toBe('')
    await rm(join(project, 'assets.config.json'))
  })

  test('release() is the id that write printed', async () => {
    await rm(join(project, 'public/assets'), { recursive: true, force: true })
    const [, id] = /release (\w{16})/.exec(await assets('write'))
    expect(await run(project, process.execPath, 'release.js')).toBe(`${id}\n`)
  })

  test("a config's host and outDir are followed, or else named", async () => {
    const urlWith = async (config, options = {}) => {
      await writeFiles(project, { 'assets.config.mjs': `export default { ${config} }` })
      await assets('write')
      return run(project, process.execPath, 'url.js', JSON.stringify(options))
    }
    expect(await urlWith(`host: 'https://cdn.test', outDir: 'public/assets'`)).toMatch(
      /^https:\/\/cdn.test\/assets\/app-/,
    )
    expect(await urlWith('host: process.env.CDN')).toMatch(/^warning: .* sets "host".*which was none.*\n\/assets/)
    await expect(urlWith(`host: () => 'https://cdn.test'`)).rejects.toThrow('Pass the same function')
    expect(await urlWith(`host: () => 'x'`, { host: 'https://own.test' })).toMatch(/^https:\/\/own.test/)
    await urlWith('')
    expect(await urlWith(`outDir: 'built'`)).toMatch(/^warning: .* sets "outDir"/)
    expect(await urlWith(`outDir: 'built'`, { manifest: 'built/manifest.json' })).toMatch(/^\/assets/)
    await rm(join(project, 'public/assets'), { recursive: true })
    await expect(urlWith(`outDir: 'built'`)).rejects.toThrow('pass the "manifest" option')
    await rm(join(project, 'assets.config.mjs'))
  })

  test('with the development dependencies pruned, production works and development says what is missing', async () => {
    await assets('write')
    await run(
      project,
      ...(manager === 'npm'
        ? ['npm', 'prune', '--omit=dev']
        : [
            ...pnpm(packages.scratch).slice(0, 2),
            'prune',
            '--prod',
            '--config.confirmModulesPurge=false',
            `--config.store-dir=${packages.scratch}/store`,
          ]),
    )
    const left = readdirSync(join(project, manager === 'npm' ? 'node_modules' : 'node_modules/.pnpm'))
    expect(left.filter((name) => /^(fastify-assets(@|$)|rolldown|esbuild|sass|terser)/.test(name))).toEqual([])
    for (const file of SERVERS) await expectWorkingPage(await startServer(project, 'production', file))

    const withPublic = JSON.stringify({ public: 'public', mode: 'production' })
    const url = await startServer(project, 'production', 'express.js', withPublic)
    expect(await (await fetch(`${url}/robots.txt`)).text()).toBe('robots')
    // An optional peer stays once something else has installed it.
    for (const found of fastGlob.sync('**/node_modules/@fastify/static', {
      cwd: project,
      dot: true,
      onlyFiles: false,
      followSymbolicLinks: false,
    }))
      await rm(join(project, found), { recursive: true })
    await expect(run(project, process.execPath, 'fastify.js', withPublic)).rejects.toThrow(
      'npm install @fastify/static',
    )
    await expect(run(project, process.execPath, 'hono.js', '{"mode":"development"}')).rejects.toThrow(
      'set NODE_ENV=production',
    )
  })
})
