import { execFile, spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { cp, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { publint } from 'publint'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'

const checkout = join(import.meta.dirname, '../..')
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

let scratch: string
let repository: string
let commit: string
let packed: string

// Packing runs `prepare`, which empties dist/. Other tests are using the checkout's, so this works on a copy.
beforeAll(async () => {
  scratch = await mkdtemp(join(tmpdir(), 'assets-install-'))
  repository = join(scratch, 'repository')
  const listed = await run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  const files = listed.split('\0').filter((file) => file && existsSync(join(checkout, file)))
  for (const file of files) await cp(join(checkout, file), join(repository, file))

  const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false']
  await run(repository, 'git', 'init')
  await run(repository, 'git', 'add', '.')
  await run(repository, 'git', ...settings, 'commit', '--message', 'Copy the working tree')
  commit = (await run(repository, 'git', 'rev-parse', 'HEAD')).trim()
  await symlink(join(checkout, 'node_modules'), join(repository, 'node_modules'), 'junction')
  packed = join(
    scratch,
    (await run(repository, 'npm', 'pack', '--pack-destination', scratch)).trim().split('\n').at(-1),
  )
})
afterAll(() => rm(scratch, { recursive: true, force: true }))

const gitUrl = () => `git+${pathToFileURL(repository)}`
const NPM = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund']
const pnpm = () => [
  process.execPath,
  join(checkout, 'node_modules/pnpm/bin/pnpm.cjs'),
  'add',
  '--store-dir',
  join(scratch, 'store'),
]

test('the package passes publint, and holds only what users need', async () => {
  const tarball = new Uint8Array(await readFile(packed)).buffer
  expect((await publint({ pack: { tarball }, strict: true })).messages).toEqual([])
  const names = (await run(scratch, 'tar', '-tzf', packed)).trim().split('\n')
  expect([...new Set(names.map((name) => name.split('/')[1]))].sort()).toEqual([
    'LICENSE',
    'README.md',
    'client.d.ts',
    'dist',
    'package.json',
    'views',
  ])
})

describe.each([
  ['npm', 'a packed file', () => [...NPM, packed]],
  ['npm', 'a git URL', () => [...NPM, gitUrl()]],
  ['pnpm', 'a packed file', () => [...pnpm(), packed]],
  ['pnpm', 'a git URL', () => [...pnpm(), `--allow-build=fastify-assets@${gitUrl()}#${commit}`, gitUrl()]],
])('installed by %s from %s', (_manager, _source, install) => {
  let project: string

  beforeAll(async () => {
    project = await mkdtemp(join(scratch, 'mön projet '))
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
  const project = await mkdtemp(join(scratch, 'express '))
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
    packed,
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

async function writeFiles(project, files) {
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(project, name)), { recursive: true })
    await writeFile(join(project, name), text)
  }
}

async function withVersions(...names) {
  const { devDependencies } = JSON.parse(await readFile(join(checkout, 'package.json'), 'utf8'))
  return names.map((name) => `${name}@${devDependencies[name]}`)
}

function typeCheck(project, ...args) {
  const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']
  return run(project, process.execPath, join(checkout, 'node_modules/typescript/bin/tsc'), ...flags, ...args)
}

async function expectWorkingPage(url) {
  const { page, problems } = await visit(url)
  const heading = await page.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color])
  expect(heading).toEqual(['scripted', 'rgb(1, 2, 3)'])
  expect(problems).toEqual([])
  return page
}

async function startServer(cwd, mode, ...args) {
  const env = { ...process.env, NODE_ENV: mode }
  const server = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] })
  onTestFinished(() => void server.kill())
  for await (const address of createInterface(server.stdout)) return address
  throw new Error('The server stopped before it printed its address')
}

async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd })).stdout
  } catch (error) {
    // tsc reports on standard output, which the error's message leaves out.
    throw new Error(`${error.message}\n${error.stdout}`)
  }
}
