// The code of the guides to testing and to monorepos, as it stands in the docs.

import { exec } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { cpSync, existsSync, readFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { describe, expect, inject, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf, LOGO, loadedWidth, startServer, styleOf } from '../support/guides.ts'
import { checkout, command, project } from '../support/project.ts'

const visit = useBrowser()
const SERVER = ['fastify-assets', 'fastify', '@fastify/view', 'eta']

/** Runs a command line as in a reader's terminal, without the variables that Vitest has set. */
function shell(cwd, line) {
  const commands = ['node_modules/.bin', 'test/node_modules/.bin'].map((folder) => join(checkout, folder))
  const PATH = [dirname(process.execPath), ...commands, process.env.PATH].join(delimiter)
  const env = { PATH, HOME: cwd, CI: 'true', NO_COLOR: '1' }
  return new Promise<{ code; output }>((resolve) => {
    exec(line, { cwd, env }, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, output: stdout + stderr }))
  })
}

describe('testing an app', () => {
  const GUIDE = 'guides/testing.md'
  const passed = (count) => ({ code: 0, output: expect.stringMatching(new RegExp(`pass ${count}\\b`)) })
  const failed = (reason) => ({ code: 1, output: expect.stringContaining(reason) })

  function testedApp(files = {}) {
    const app = project({
      'assets/app.js': 'document.title = "Hello"',
      'assets/app.css': 'h1 { color: red }',
      'views/home.eta': `<!doctype html><link rel="icon" href="data:,"><%~ assets.stylesheetTag('app') %><%~ assets.scriptTag('app') %>`,
      ...filesOf(GUIDE),
      ...filesOf(GUIDE, 'Budgets'),
      ...files,
    }).install(...SERVER)
    const { scripts } = JSON.parse(readFileSync(app.path('package.json'), 'utf8'))
    return { ...app, script: (name) => shell(app.root, scripts[name].replaceAll('assets ', `node "${command}" `)) }
  }

  /** The guide's browser test, with a `playwright` that connects to the Chromium of these tests. */
  function browserTest() {
    return {
      ...filesOf(GUIDE, 'In a browser'),
      'node_modules/playwright/package.json': '{ "type": "module", "exports": "./index.js" }',
      'node_modules/playwright/index.js': `import core from 'playwright-core'
        export const chromium = { launch: () => core.chromium.connect('${inject('chromiumEndpoint')}') }`,
    }
  }

  test('the tests pass without a build, and against a release', async () => {
    const app = testedApp(browserTest())
    app.install('playwright-core')
    expect(await app.script('test')).toEqual(passed(2))
    expect(existsSync(app.path('public'))).toBe(false)
    expect(await app.script('test:release')).toEqual(passed(2))
  })

  test('the browser test finds a URL that only development answers', async () => {
    const app = testedApp({
      ...browserTest(),
      'assets/logo.svg': LOGO,
      'assets/app.js': 'document.documentElement.append(Object.assign(new Image(), { src: "/assets/logo.svg" }))',
    })
    app.install('playwright-core')
    expect(await app.script('test:release')).toEqual(failed('/assets/logo.svg'))
  })

  test.each([
    ['an unknown asset', { 'views/home.eta': `<%~ assets.scriptTag('ap') %>` }, 'ap.js'],
    ['a build error', { 'assets/app.css': 'h1 { top: url(gone.png) }' }, 'gone.png'],
  ])('%s fails the test of a page', async (_name, files, reason) => {
    expect(await testedApp(files).script('test')).toEqual(failed(reason))
  })

  test('an unknown asset in a view that no test renders fails the release', async () => {
    const app = testedApp({ 'views/other.eta': `<%~ assets.imageTag('gone.png') %>` })
    expect(await app.script('test:release')).toEqual(failed('views/other.eta'))
  })

  test('the size check holds the budgets, and writes nothing', async () => {
    const app = testedApp()
    expect((await app.script('test:size')).code).toBe(0)
    expect(existsSync(app.path('public/assets/manifest.json'))).toBe(false)
    app.edit({ 'assets/app.js': `document.title = "${randomBytes(60_000).toString('hex')}"` })
    expect(await app.script('test:size')).toEqual(failed('budget'))
  })

  test('Vitest runs it', async () => {
    const app = testedApp()
    const forNode = filesOf(GUIDE)['test/home.test.mjs']
    app.edit({
      'test/home.test.mjs': forNode.replace(
        "{ after, test } from 'node:test'",
        "{ afterAll as after, test } from 'vitest'",
      ),
    })
    app.install('vitest')
    expect(await shell(app.root, 'vitest run')).toEqual({ code: 0, output: expect.stringContaining('1 passed') })
  })
})

describe.each(['npm', 'pnpm'])('a workspace of %s', (manager) => {
  const GUIDE = 'guides/monorepos.md'

  async function workspace() {
    const files = { ...filesOf(GUIDE), ...filesOf(GUIDE, 'The shared package'), ...filesOf(GUIDE, 'The app') }
    const repository = project({ ...files, 'packages/ui/images/acme/logo.svg': LOGO })
    if (manager === 'pnpm') {
      repository.edit({
        'pnpm-workspace.yaml': `packages: ${JSON.stringify(JSON.parse(files['package.json']).workspaces)}`,
        'apps/shop/package.json': files['apps/shop/package.json'].replace('"*"', '"workspace:*"'),
      })
    }
    const flags = manager === 'npm' ? '--no-audit --no-update-notifier' : '--no-frozen-lockfile'
    expect(await shell(repository.root, `${manager} install --offline ${flags}`)).toMatchObject({ code: 0 })
    return repository.install(...SERVER, 'tailwindcss', '@tailwindcss/cli')
  }

  async function expectSharedParts({ page, problems }) {
    expect(await page.textContent('.badge')).toBe('New')
    expect(await styleOf(page, '.badge', 'color')).toBe(BRAND)
    expect(await styleOf(page, '.badge', 'padding-left')).toBe('32px')
    expect(await styleOf(page, '.badge', 'background-image')).toContain('/assets/acme/logo')
    expect(await loadedWidth(page, 'img')).toBe(24)
    expect(problems).toEqual([])
  }

  test("development starts from the repository's root, and shows an edit to the package", async () => {
    const repository = await workspace()
    const visited = await visit(await startServer(repository.root, 'development', 'apps/shop/server.mjs'))
    await expectSharedParts(visited)

    const script = 'packages/ui/src/index.ts'
    repository.edit({ [script]: readFileSync(repository.path(script), 'utf8').replace('pl-8', 'pl-9') })
    await expect.poll(() => styleOf(visited.page, '.badge', 'padding-left'), { timeout: 30_000 }).toBe('36px')
  })

  test('the app is deployed without the package or its sources', async () => {
    const repository = await workspace()
    expect(await repository.cli('write', '--root', 'apps/shop')).toMatchObject({ code: 0 })
    expect(existsSync(repository.path('apps/shop/node_modules/.cache/assets'))).toBe(true)

    const deployed = project({}).install(...SERVER)
    for (const name of ['package.json', 'assets.config.yaml', 'server.mjs', 'views', 'public']) {
      cpSync(repository.path(`apps/shop/${name}`), deployed.path(name), { recursive: true })
    }
    await expectSharedParts(await visit(await startServer(deployed.root, 'production')))
  })
})
