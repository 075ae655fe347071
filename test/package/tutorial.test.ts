// The tutorial as it stands in the docs, from the packed file, with real installs.

import { appendFileSync, copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, delimiter, dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import fastGlob from 'fast-glob'
import { afterAll, expect, inject, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { useBrowser } from '../support/browser.ts'
import { buildImage, instructionsOf } from '../support/dockerfile.ts'
import { blocksOf, filesOf } from '../support/guides.ts'
import { writeFiles } from '../support/packages.ts'
import { checkout } from '../support/project.ts'
import { run } from '../support/run.ts'

const TUTORIAL = 'start/tutorial.md'
const packages = inject('packages')
const visit = useBrowser()

// npx keeps each package that it has run.
afterAll(async () => {
  const cwd = join((await run(checkout, 'npm', 'config', 'get', 'cache')).trim(), '_npx')
  for (const file of fastGlob.sync('*/package.json', { cwd, absolute: true })) {
    if (readFileSync(file, 'utf8').includes(basename(packages.scratch))) rmSync(dirname(file), { recursive: true })
  }
})

/** Runs a script as a terminal would, with the checkout's pnpm, whose store goes in the scratch folder. */
function terminal(cwd, script) {
  const settings = [
    `PATH=${join(checkout, 'test/node_modules/.bin')}${delimiter}${process.env.PATH}`,
    `XDG_CACHE_HOME=${join(packages.scratch, 'cache')}`,
    `npm_config_store_dir=${join(packages.scratch, 'store')}`,
    `npm_config_prefix=${join(packages.scratch, 'global')}`,
    'npm_config_prefer_offline=true',
    'npm_config_audit=false',
  ]
  const command = ['env', ...settings, 'bash', '-ec', script]
  return { run: () => run(cwd, ...command), start: (env?) => launch(cwd, command, env) }
}

test('the README starts as the tutorial does', () => {
  expect(readFileSync(join(checkout, 'README.md'), 'utf8')).toContain(blocksOf(TUTORIAL, 'Make the app')[0])
})

test.each([
  { manager: 'npm', section: 'Make the app', flags: '', sheet: 'app.scss', server: 'Fastify' },
  {
    manager: 'pnpm',
    section: 'With pnpm',
    flags: '--server hono --css tailwind --js htmx',
    sheet: 'app.css',
    server: 'Hono',
  },
])(
  'with $manager and $server',
  async ({ manager, section, flags, sheet, server }) => {
    const blocks = (heading) =>
      blocksOf(TUTORIAL, heading).map((code) =>
        manager === 'npm' ? code : code.replace(/\bnpx\b/g, 'pnpm exec').replace(/\bnpm\b/g, 'pnpm'),
      )
    const downloads = mkdtempSync(join(packages.scratch, 'my downloads '))
    const site = join(downloads, 'my-site')
    const edit = (name, change) => writeFileSync(join(site, name), change(readFileSync(join(site, name), 'utf8')))
    for (const file of packages.packed) copyFileSync(file, join(downloads, basename(file)))

    // --yes is the reader's answer when npx asks to install the packed file.
    const setUp = blocks(section)[0].replace(' init', ` init ${flags}`).replace('npx --package', 'npx --yes --package')
    const development = await terminal(downloads, setUp).start()
    const [main, runtime] = packages.packed.map((file) => `file:vendor/${basename(file)}`)
    expect(JSON.parse(readFileSync(join(site, 'package.json'), 'utf8'))).toMatchObject({
      dependencies: { 'fastify-assets-runtime': runtime },
      devDependencies: { 'fastify-assets': main },
    })
    const { page: home } = await visit(development.url)
    edit(`assets/${sheet}`, (text) => text + blocks('Change a style')[0])
    await home.waitForFunction(() => getComputedStyle(document.querySelector('h1')).textTransform === 'uppercase')
    await home.close()

    const [install, , , routes] = blocks('Add a page')
    await terminal(site, install).run()
    await writeFiles(site, filesOf(TUTORIAL, 'Add a page'))
    const route = routes.split('\n').find((line) => line.endsWith(server))
    edit('app.mjs', (text) => text.replace(/app\.get\('\/',.*/, `$&\n${route}`))
    // On a free port, the restarted server has a new address.
    const restarted = () => /restarting due to changes.*Listening on (\S+)\n/s.exec(development.output())?.[1]
    await expect.poll(restarted, { timeout: 120_000 }).toBeDefined()
    await celebrate(await visit(`${restarted()}/party`))
    await development.stop()

    const first = await terminal(site, blocks('Make a release')[0]).start()
    const opened = await visit(`${first.url}/party`)
    const oldScript = await opened.page.getAttribute('main script[src]', 'src')
    expect(oldScript).toMatch(/party-[\da-f]{16}\.js$/)

    const [build, start] = blocks('Deploy a change')
    expect(await terminal(site, build.replace('http://127.0.0.1:3000', first.url)).run()).toContain(
      'Brought in 1 release',
    )
    await first.stop('SIGKILL')
    await terminal(join(downloads, 'my-site-2'), start).start({ PORT: new URL(first.url).port })
    await celebrate(opened)
    expect((await fetch(first.url + oldScript)).status).toBe(200)
    await opened.page.reload()
    expect(await opened.page.getAttribute('main script[src]', 'src')).not.toBe(oldScript)

    await addVue(site, manager)
    await deployWithDocker(site)
    if (manager !== 'npm') return
    const [dockerfile, dockerignore] = blocksOf('guides/deploying.md', 'Docker').map(instructionsOf)
    expect(instructionsOf(readFileSync(join(site, 'Dockerfile'), 'utf8'))).toEqual(dockerfile)
    expect(instructionsOf(readFileSync(join(site, '.dockerignore'), 'utf8'))).toEqual(dockerignore)
  },
  900_000,
)

async function addVue(site, manager) {
  const [install] = blocksOf('guides/components.md', 'Vue')
  await terminal(site, install.replace('npm', manager)).run()
  await writeFiles(site, filesOf('guides/components.md', 'Vue'))
  appendFileSync(
    join(site, 'views/home.eta'),
    `<div id="vue"><%~ assets.islandTag('components/Counter', { start: 41 }) %></div>`,
  )
}

async function deployWithDocker(site) {
  const secrets = ['.env', '.env.production', '.env.local', '.npmrc', '.git/config', 'lib/.env', 'lib/.npmrc']
  await writeFiles(site, Object.fromEntries(secrets.map((name) => [name, '# a secret\n'])))
  appendFileSync(join(site, '.env'), 'PUBLIC_TITLE=From the file\n')
  appendFileSync(join(site, 'assets/app.js'), 'document.title = import.meta.env.PUBLIC_TITLE\n')
  await run(site, 'npm', 'pkg', 'set', 'scripts.preinstall=test -f .npmrc')

  const image = await buildImage(site, packages.scratch, (folder, script) => terminal(folder, script).run())
  expect(secrets.filter((name) => existsSync(join(image.folder, name)))).toEqual([])
  const installed = fastGlob.sync('**/package.json', { cwd: image.folder, dot: true, followSymbolicLinks: false })
  expect(installed).toContainEqual(expect.stringContaining('/fastify-assets-runtime/'))
  const compiler = /node_modules\/(fastify-assets\/|@?(sass|esbuild|rolldown|terser|unplugin|tailwind))/
  expect(installed.filter((path) => compiler.test(path))).toEqual([])
  expect(image.user).toMatch(/^[1-9]\d*:\d+$/)

  const { url } = await launch(image.folder, image.command, { ...image.env, HOST: '127.0.0.1' })
  const { page, problems } = await visit(url)
  await page.click('#vue button')
  await expect.poll(() => page.textContent('#vue button')).toContain('42')
  expect(await page.title()).toBe('From the file')
  expect(problems).toEqual([])
  // A platform that builds on push starts the same folder in this way.
  await launch(image.folder, ['npm', 'start'])
}

async function celebrate({ page, problems }) {
  await page.click('#celebrate')
  await page.waitForSelector('canvas', { state: 'attached' })
  expect(problems).toEqual([])
}

test.each([
  [
    'a file outside the folder',
    () => packages.packed[0],
    () => `file:../${basename(packages.packed[0])}`,
    '--build-context packed=.. ',
  ],
  [
    'a git URL',
    () => `git+${pathToFileURL(packages.repository)}`,
    () => `git+${pathToFileURL(packages.repository)}`,
    'FROM node:22 AS build',
  ],
])('run from %s, init depends on the same', async (_name, source, specifier, inDockerfile) => {
  const folder = mkdtempSync(join(packages.scratch, 'empty '))
  await run(folder, 'npx', '--yes', '--prefer-offline', '--package', source(), 'fastify-assets', 'init')
  expect(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).dependencies['fastify-assets']).toBe(
    specifier(),
  )
  expect(readFileSync(join(folder, 'Dockerfile'), 'utf8')).toContain(inDockerfile)
  expect(readFileSync(join(folder, 'pnpm-workspace.yaml'), 'utf8')).toContain('esbuild: false')
})
