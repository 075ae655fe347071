// The apps that init makes. Each pair of parts occurs in one of them.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { useBrowser } from '../support/browser.ts'
import { styleOf } from '../support/guides.ts'
import { checkout, project } from '../support/project.ts'
import { run } from '../support/run.ts'

const visit = useBrowser()
const ACCENT = 'rgb(37, 99, 235)'

async function expectWorkingPage(url, { css, js }) {
  const { page, problems } = await visit(url)
  expect(await styleOf(page, 'h1', 'color')).toBe(ACCENT)
  expect(await styleOf(page, 'button', 'background-color')).toBe(ACCENT)
  expect(await page.locator('img').evaluate((image) => image.naturalWidth)).toBe(64)
  expect((await fetch(new URL(await page.getAttribute('link[rel=icon]', 'href'), url))).status).toBe(200)
  expect(await (await fetch(`${url}/robots.txt`)).text()).toContain('User-agent')

  expect(await page.locator('script[src*="/app"]').getAttribute('type')).toBe('module')
  await page.click('button')
  await expect.poll(() => page.textContent('section')).toMatch(js === 'htmx' ? /clock says\s+\d+:/ : /Clicks: 1/)
  if (js === 'stimulus') {
    await page.fill('.greeter input', 'Ada')
    await expect.poll(() => page.textContent('output')).toBe('Hello, Ada')
  }
  const styled = { plain: '.counter span', htmx: '.clock', stimulus: '.greeter input' }[js]
  expect(await styleOf(page, styled, 'padding-left')).toBe(js === 'stimulus' ? '12px' : '8px')
  if (css === 'bootstrap') {
    await page.locator('button').evaluate((button) => button.setAttribute('data-bs-toggle', 'button'))
    await page.click('button')
    expect(await page.getAttribute('button', 'aria-pressed')).toBe('true')
  }
  expect(problems).toEqual([])
  return page
}

test.each([
  { server: 'fastify', css: 'sass', js: 'plain' },
  { server: 'fastify', css: 'tailwind', js: 'stimulus' },
  { server: 'fastify', css: 'bootstrap', js: 'htmx' },
  { server: 'express', css: 'sass', js: 'stimulus' },
  { server: 'express', css: 'tailwind', js: 'htmx' },
  { server: 'express', css: 'bootstrap', js: 'plain' },
  { server: 'hono', css: 'sass', js: 'htmx' },
  { server: 'hono', css: 'tailwind', js: 'plain' },
  { server: 'hono', css: 'bootstrap', js: 'stimulus' },
])('$server, $css and $js', async (stack) => {
  const app = project({})
  await app.cli('init', ...Object.entries(stack).flatMap(([flag, value]) => [`--${flag}`, value]))
  const read = (name) => readFileSync(app.path(name), 'utf8')
  const { dependencies, devDependencies } = JSON.parse(read('package.json'))
  app.install(...Object.keys({ ...dependencies, ...devDependencies }))

  const development = await launch(app.root, ['npm', 'run', 'dev'])
  const page = await expectWorkingPage(development.url, stack)
  const sheet = stack.css === 'tailwind' ? 'assets/app.css' : 'assets/app.scss'
  app.edit({ [sheet]: read(sheet).replace('#2563eb', '#010203') })
  await expect.poll(() => styleOf(page, 'h1', 'color'), { timeout: 60_000 }).toBe('rgb(1, 2, 3)')
  app.edit({ 'views/home.eta': read('views/home.eta').replace('>Hello<', '>Edited<') })
  await page.waitForSelector('h1:text("Edited")')
  await page.close()
  await development.stop()
  app.edit({ [sheet]: read(sheet).replace('#010203', '#2563eb') })

  expect(await app.cli('write', '--strict')).toMatchObject({ code: 0, stderr: '' })
  const production = await launch(app.root, [process.execPath, 'server.mjs', '--production'])
  const released = await expectWorkingPage(production.url, stack)
  expect(await released.getAttribute('script[src*="/app-"]', 'integrity')).toBe(
    app.manifest().assets['app.js'].integrity,
  )
  await released.context().close()
  expect(await production.stop()).toBe(0)

  const report = await run(app.root, 'npm', 'test')
  expect(report).toContain('pass 1')
  expect(report).not.toContain('development mode')
  app.edit({ 'assets/lib/typed.ts': "import icon from '../images/favicon.svg'\nexport const url: string = icon" })
  expect(await run(app.root, process.execPath, join(checkout, 'node_modules/typescript/bin/tsc'))).toBe('')
})

test("a starter's own test fails when a view names no asset", async () => {
  const app = project({})
  await app.cli('init')
  app.install('fastify-assets', 'fastify', '@fastify/view', 'eta').edit({ 'assets/app.js': null })
  await expect(run(app.root, 'npm', 'test')).rejects.toThrow('app.js')
})
