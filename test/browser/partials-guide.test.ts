// The code of the guide to partials, as it stands in the docs.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { BRAND, blocksOf, filesOf, startServer, styleOf } from '../support/guides.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const GUIDE = 'guides/partials.md'
const guide = filesOf(GUIDE)
// The CSP guide's server, so that all of this runs under a policy of nonces alone.
const { 'server.mjs': server, 'policy.mjs': policy } = filesOf('guides/csp.md')

function guideApp(files = {}, routes = '') {
  return project({
    'assets/app.css': 'click-counter button { color: red }',
    'policy.mjs': policy,
    'server.mjs': server.replace("app.get('/'", (home) => `${routes}\n${home}`),
    ...guide,
    ...files,
  }).install('fastify-assets', 'fastify', '@fastify/helmet', '@fastify/view', 'eta', 'htmx.org')
}

async function expectCounters({ page, problems }, afterClick) {
  await page.waitForFunction(() => customElements.get('click-counter'))
  await page.locator('click-counter button').first().click()
  expect(await page.locator('click-counter').allTextContents()).toEqual(afterClick)
  await expect.poll(() => styleOf(page, 'click-counter button >> nth=0', 'color')).toBe(BRAND)
  expect(await page.locator('link[rel=stylesheet][href*=counter]').count()).toBe(1)
  expect(problems).toEqual([])
}

describe.each(['development', 'production'])('in %s', (mode) => {
  async function open(app, path = '/') {
    if (mode === 'production') await app.write()
    return visit(new URL(path, await startServer(app.root, mode)).href)
  }

  test("a whole page has the component's tags in its head, after the layout's", async () => {
    const visited = await open(guideApp())
    expect(await visited.response.text()).toMatch(/app[^"]*\.css.*counter[^"]*\.css.*counter[^"]*\.js.*<\/head>/s)
    await expectCounters(visited, ['2', '10'])
  })

  test('htmx brings the same partial as a fragment', async () => {
    const visited = await open(guideApp(filesOf(GUIDE, 'Fragments'), blocksOf(GUIDE, 'Fragments').at(-1)))
    expect(await visited.page.locator('[href*=counter], [src*=counter]').count()).toBe(0)
    for (const count of [1, 2]) {
      await visited.page.click('#add')
      await expect.poll(() => visited.page.locator('click-counter').count()).toBe(count)
    }
    await expectCounters(visited, ['2', '1'])
  })

  test('a streamed page may hold a fragment that was rendered before the request', async () => {
    const routes = `import { Readable } from 'node:stream'
      await app.assets.ready()
      const cached = eta.render('components/counter', { start: 1 })
      app.get('/stream', (request, reply) => reply.type('text/html').send(Readable.from(['<!doctype html><body>', cached])))`
    await expectCounters(await open(guideApp({}, routes), '/stream'), ['2'])
  })

  test('a page offers a reload when a fragment names a component that it does not know', async () => {
    const files = { ...filesOf(GUIDE, 'Fragments'), ...filesOf(GUIDE, 'After a deploy') }
    const { page } = await open(guideApp(files))
    const asked = page.waitForEvent('dialog').then((dialog) => dialog.accept().then(() => dialog.message()))
    const reloaded = page.waitForEvent('load')
    await page.evaluate(() =>
      document.body.insertAdjacentHTML('beforeend', '<template data-assets="use components/new"></template>'),
    )
    expect(await asked).toContain('components/new')
    await reloaded
  })

  test('a page that is sent past the framework works with loaderTag()', async () => {
    const routes = `app.get('/raw', (request, reply) => {
      const html = eta.render('home', { assets: reply.locals.assets })
      reply.hijack().raw.setHeader('content-type', 'text/html').end(html)
    })`
    await expectCounters(await open(guideApp(filesOf(GUIDE, 'Pages that no adapter sends'), routes), '/raw'), ['2'])
  })
})

test('an edit to a stylesheet beside the views shows without a reload', async () => {
  const app = guideApp()
  const { page } = await visit(await startServer(app.root, 'development'))
  await page.click('click-counter button')
  for (const color of ['rgb(1, 2, 3)', 'rgb(4, 5, 6)']) {
    app.edit({ 'views/components/counter.scss': `click-counter button { color: ${color} }` })
    await expect.poll(() => styleOf(page, 'button >> nth=0', 'color'), { timeout: 30_000 }).toBe(color)
  }
  expect(await page.locator('click-counter').allTextContents()).toEqual(['2', '10'])
})

test('of the files beside the views, only components and static files are published', async () => {
  const names = [
    'a.html',
    'a.md',
    'a.txt',
    'a.xml',
    'a.ejs',
    '_a.js',
    '_a.scss',
    'a.module.css',
    'a.server.js',
    'a.json',
  ]
  const app = guideApp({
    ...Object.fromEntries(names.map((name) => [`views/components/${name}`, name.endsWith('json') ? '1' : ''])),
    'views/components/Page.tsx': '/** @jsxImportSource hono/jsx */\nexport default () => <p />',
    'assets.config.mjs': guide['assets.config.mjs'].replace("'components/**'", "['components/**', '!**/*.server.*']"),
  })
  expect((await app.write()).warnings).toEqual([])
  expect(
    Object.keys(app.manifest().assets)
      .filter((name) => !name.startsWith('_'))
      .sort(),
  ).toEqual(['app.css', 'components/a.json', 'components/counter.css', 'components/counter.js'])
})
