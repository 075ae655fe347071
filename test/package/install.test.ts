import { existsSync } from 'node:fs'
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { publint } from 'publint'
import { beforeAll, describe, expect, inject, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { NPM, pnpm, startServer, typeCheck, withVersions, writeFiles } from '../support/packages.ts'
import { run } from '../support/run.ts'

// Unlike file modes, this binds root too. It also forbids native add-ons and child processes, so no compiler can load.
const permission = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission'
const READ_ONLY = [permission, '--allow-fs-read=*', '--no-warnings']
const visit = useBrowser()

const projectFiles = {
  'package.json': '{ "private": true, "type": "module" }',
  'assets/app.js': 'document.querySelector("h1").textContent = "scripted"',
  'assets/app.scss': '$accent: rgb(1, 2, 3);\nh1 { color: $accent; }',
  'server.js': `
    import Fastify from 'fastify'
    import assets from 'fastify-assets'

    const app = Fastify()
    await app.register(assets)
    app.get('/', (request, reply) => reply.type('text/html').send(
      '<!doctype html>' + app.assets.stylesheetTag('app') + '<h1>plain</h1>' + app.assets.scriptTag('app'),
    ))
    console.log(await app.listen({ port: 0, host: '127.0.0.1' }))`,
  'server.cjs': `
    const app = require('fastify')()
    require('fastify-assets/plugins').rtl()
    require('fastify-assets/helpers').createAssets({ version: 1, prefix: '', assets: {} })
    app.register(require('fastify-assets'))
    app.get('/', (request, reply) => reply.type('text/html').send(
      '<!doctype html>' + app.assets.stylesheetTag('app') + '<h1>plain</h1>' + app.assets.scriptTag('app'),
    ))
    app.listen({ port: 0, host: '127.0.0.1' }).then(console.log)`,
  'typed.ts': `
    import Fastify from 'fastify'
    import assets, { defineConfig } from 'fastify-assets'
    import { createAssets } from 'fastify-assets/helpers'
    import { images, rtl } from 'fastify-assets/plugins'

    const app = Fastify()
    await app.register(assets, { mode: 'production', config: defineConfig({ prefix: '/static', plugins: [rtl(), images()] }) })
    export const tag: string = app.assets.scriptTag('app', { defer: true })
    app.get('/', (_request, reply) => {
      reply.locals = { user: 'a' }
      reply.locals.title = 'b'
      // @ts-expect-error: there is no such helper
      reply.locals.assets.scriptTags('app')
      return reply.locals.assets.scriptTag('app')
    })
    // @ts-expect-error: a name is a string
    app.assets.scriptTag(1)
    // @ts-expect-error: there is no such helper
    app.assets.scriptTags('app')
    // @ts-expect-error: a manifest is required
    createAssets()`,
  'own-locals.ts': `
    import Fastify from 'fastify'
    import assets from 'fastify-assets'

    declare module 'fastify' {
      interface FastifyReply { locals: { user: string } }
    }
    Fastify().register(assets).get('/', (_request, reply) => reply.locals.user.trim())`,
}

const packages = inject('packages')
const gitUrl = () => `git+${pathToFileURL(packages.repository)}`

test('the package passes publint, and holds only what users need', async () => {
  const tarball = new Uint8Array(await readFile(packages.packed[0])).buffer
  expect((await publint({ pack: { tarball }, strict: true })).messages).toEqual([])
  const names = (await run(packages.scratch, 'tar', '-tzf', packages.packed[0])).trim().split('\n')
  expect([...new Set(names.map((name) => name.split('/')[1]))].sort()).toEqual([
    'CHANGELOG.md',
    'LICENSE',
    'README.md',
    'client-7.1.d.ts',
    'client.d.ts',
    'dist',
    'package.json',
    'views',
  ])
})

describe.each([
  ['npm', 'a packed file', () => [...NPM, packages.packed[0]]],
  ['npm', 'a git URL', () => [...NPM, gitUrl()]],
  ['pnpm', 'a packed file', () => [...pnpm(packages.scratch), packages.packed[0]]],
  [
    'pnpm',
    'a git URL',
    () => [...pnpm(packages.scratch), `--allow-build=fastify-assets@${gitUrl()}#${packages.commit}`, gitUrl()],
  ],
])('installed by %s from %s', (_manager, _source, install) => {
  let project: string

  beforeAll(async () => {
    project = await mkdtemp(join(packages.scratch, 'mön projet '))
    await writeFiles(project, projectFiles)
    await run(project, ...install(), ...(await withVersions('fastify', '@types/node')))
  })

  test.each(['server.js', 'server.cjs'])('%s serves the project with no config and no prior command', async (file) => {
    await expectWorkingPage(await startServer(project, 'development', file))
  })

  test('a Sass error names the files that lead to it', async () => {
    await writeFile(join(project, 'assets/_part.scss'), 'a { top: $nope }')
    await writeFile(join(project, 'assets/broken.scss'), '@use "part";')
    const writing = run(project, join(project, 'node_modules/.bin/assets'), 'write')
    await expect(writing).rejects.toThrow('Reached from assets/broken.scss:1.')
    await rm(join(project, 'assets/broken.scss'))
  })

  test('`assets write` works from a subfolder, and production needs no sources and writes nothing', async () => {
    await run(join(project, 'assets'), join(project, 'node_modules/.bin/assets'), 'write')
    await rm(join(project, 'assets'), { recursive: true })
    const { assets } = JSON.parse(await readFile(join(project, 'public/assets/manifest.json'), 'utf8'))
    expect(Object.keys(assets)).toEqual(['app.css', 'app.js'])

    const page = await expectWorkingPage(await startServer(project, 'production', ...READ_ONLY, 'server.js'))
    expect(await page.locator('script').getAttribute('src')).toBe(`/assets/${assets['app.js'].file}`)
    expect(await page.locator('script').getAttribute('integrity')).toBe(assets['app.js'].integrity)
  })

  test('it is typed under strict TypeScript, with no optional peer installed', async () => {
    expect(await typeCheck(project, 'typed.ts')).toBe('')
    expect(await typeCheck(project, '--skipLibCheck', 'own-locals.ts')).toBe('')
  })
})

test('an app on Express or Hono runs and is typed with no Fastify installed', async () => {
  const project = await mkdtemp(join(packages.scratch, 'express '))
  const typed = `
    import express from 'express'
    import { defineConfig } from 'fastify-assets'
    import forExpress from 'fastify-assets/express'
    import forHono from 'fastify-assets/hono'
    import { Hono } from 'hono'

    express().use(await forExpress({ config: defineConfig({}), logger: console })).get('/', (_req, res) => {
      // @ts-expect-error: there is no such helper
      res.locals.assets.scriptTags('app')
      res.send(res.locals.assets.scriptTag('app'))
    })
    new Hono().use(await forHono({ public: 'public' })).get('/', (c) => {
      // @ts-expect-error: there is no such helper
      c.var.assets.scriptTags('app')
      return c.html(c.var.assets.scriptTag('app'))
    })`
  const server = `
    import express from 'express'
    import 'fastify-assets'
    import assets from 'fastify-assets/express'

    const server = express().use(await assets()).get('/', (req, res) => res.send(
      '<!doctype html>' + res.locals.assets.stylesheetTag('app') + '<h1>plain</h1>' + res.locals.assets.scriptTag('app'),
    )).listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port))`
  // The other tests have Hono 4.
  const hono = `
    import { serve } from '@hono/node-server'
    import assets from 'fastify-assets/hono'
    import { Hono } from 'hono'

    const app = new Hono().basePath('/shop').use(await assets()).get('/', (c) => c.html(
      '<!doctype html>' + c.var.assets.stylesheetTag('app') + '<h1>plain</h1>' + c.var.assets.scriptTag('app'),
    ))
    serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => console.log('http://127.0.0.1:' + port + '/shop'))`
  await writeFiles(project, { ...projectFiles, 'typed.ts': typed, 'server.js': server, 'hono.js': hono })
  await run(
    project,
    ...NPM,
    packages.packed[0],
    ...(await withVersions('express', '@types/express', '@hono/node-server', '@types/node')),
    'hono@5',
  )
  expect(existsSync(join(project, 'node_modules/fastify'))).toBe(false)
  expect(await typeCheck(project, 'typed.ts')).toBe('')

  const assets = join(project, 'node_modules/.bin/assets')
  await run(project, assets, 'write')
  for (const mode of ['development', 'production']) {
    for (const file of ['server.js', 'hono.js']) await expectWorkingPage(await startServer(project, mode, file))
  }
  expect(await startServer(project, 'development', assets, 'serve', '--port', '0')).toContain('Serving the assets')
})

async function expectWorkingPage(url) {
  const { page, problems } = await visit(url)
  const heading = await page.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color])
  expect(heading).toEqual(['scripted', 'rgb(1, 2, 3)'])
  expect(problems).toEqual([])
  return page
}
