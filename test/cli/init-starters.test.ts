// The scripts of the starters and of the example, run through npm.

import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { buildImage } from '../support/dockerfile.ts'
import { checkout, command, installed, project, temporaryFolder, urlsIn } from '../support/project.ts'
import { run } from '../support/run.ts'

const SOON = { timeout: 60_000 }
const packageIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))

async function starter(...flags) {
  const app = project({})
  await app.cli('init', ...flags)
  const { dependencies, devDependencies } = packageIn(app.root)
  app.install(...Object.keys({ ...dependencies, ...devDependencies }))
  mkdirSync(app.path('node_modules/.bin'))
  symlinkSync(command, app.path('node_modules/.bin/assets'))
  for (const name of ['nodemon', 'tsc', 'tsx'])
    symlinkSync(installed(`.bin/${name}`), app.path(`node_modules/.bin/${name}`))
  return app
}

/** The example in a folder that stands for the checkout. */
function example() {
  const { dev } = packageIn(checkout).scripts
  const app = project({ 'package.json': JSON.stringify({ type: 'module', scripts: { dev } }) })
  const filter = (path) => !/example-app.(node_modules|public.assets)/.test(path)
  cpSync(join(checkout, 'example-app'), app.path('example-app'), { recursive: true, filter })
  symlinkSync(join(checkout, 'node_modules'), app.path('node_modules'))
  mkdirSync(app.path('example-app/node_modules'))
  symlinkSync(checkout, app.path('example-app/node_modules/fastify-assets'))
  return app
}

const replace = (path, text) => {
  writeFileSync(`${path}.tmp`, text)
  renameSync(`${path}.tmp`, path)
}

test.each([
  ['the starter', () => starter(), '', 'app.mjs'],
  ['the starter in TypeScript', () => starter('--language', 'ts'), '', 'src/app.mts'],
  ['the example', example, 'example-app/', 'routes.js'],
])(
  'the dev script of %s restarts after any way of saving code, and after nothing else',
  async (_name, make, folder, file) => {
    const app = await make()
    const path = app.path(folder + file)
    const source = readFileSync(path, 'utf8')
    const version = (name) => `${source}\nconsole.log('version ${name}')\n`
    const { output } = await launch(app.root, ['npm', 'run', 'dev'])
    const runs = (name) => expect.poll(output, SOON).toMatch(new RegExp(`version ${name}\\n.*http://`, 's'))
    const crashes = () => output().split('app crashed').length - 1

    // The watcher reports in order, so a restart for any of these would come before the one for the code.
    const others = ['assets/new.js', 'assets/lib/new.ts', 'views/new.js', 'views/new.eta', 'public/new.json']
    app.edit(Object.fromEntries(others.map((name) => [folder + name, ''])))
    const url = /http:\S+/.exec(output())[0]
    expect((await fetch(url)).status).toBe(200)
    expect(output()).not.toContain('restarting')

    writeFileSync(path, version('in place'))
    await runs('in place')
    for (const name of ['replaced', 'replaced again']) {
      replace(path, version(name))
      await runs(name)
    }
    replace(path, version('first of two'))
    replace(path, version('second of two'))
    await runs('second of two')

    rmSync(path)
    await expect.poll(crashes, SOON).toBeGreaterThan(0)
    writeFileSync(path, version('created'))
    await runs('created')

    const before = crashes()
    replace(path, `${source}\nlet = = 1`)
    await expect.poll(crashes, SOON).toBeGreaterThan(before)
    replace(path, version('fixed'))
    await runs('fixed')
  },
  300_000,
)

async function expectStyles(url) {
  const sheets = urlsIn(await (await fetch(url)).text()).filter((address) => address.endsWith('.css'))
  expect(await (await fetch(url + sheets[0])).text()).toContain('#2563eb')
}

test.each(['fastify', 'express', 'hono'])(
  'on %s, the TypeScript server type-checks, passes its test and starts in production',
  async (server) => {
    const app = await starter('--language', 'ts', '--server', server)
    await run(app.root, 'npm', 'run', 'typecheck')
    expect(await run(app.root, 'npm', 'test')).toMatch(/pass 1\n/)
    await expectStyles((await launch(app.root, ['npm', 'start'])).url)
    expect(readFileSync(app.path('.gitignore'), 'utf8')).toContain('dist/')

    app.edit({ 'src/wrong.mts': 'export const port: number = "80"' })
    await expect(run(app.root, 'npm', 'run', 'build')).rejects.toThrow()
  },
  300_000,
)

test('the image of a TypeScript server builds while the site is down, and runs', async () => {
  const app = await starter('--language', 'ts')
  const site = await launch(app.root, ['npm', 'start'])
  await site.stop('SIGKILL')
  app.edit({ 'package-lock.json': '{}' })

  // The tutorial's test installs for real. Here the links stand in for the install.
  const image = await buildImage(app.root, temporaryFolder(), async (folder, script) => {
    if (script === 'npm ci') cpSync(app.path('node_modules'), join(folder, 'node_modules'), { recursive: true })
    else if (!script.startsWith('npm prune'))
      await run(folder, 'env', `ASSETS_FROM=${site.url}/assets`, 'sh', '-ec', script)
  })
  await expectStyles((await launch(image.folder, image.command, { ...image.env, HOST: '127.0.0.1' })).url)
}, 300_000)
