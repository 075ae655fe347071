import { execFile, spawn } from 'node:child_process'
import { cp, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import type { FastifyInstance } from 'fastify'
import sharp from 'sharp'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { write } from '../../dist/src/index.js'
import { buildApp } from '../../example-app/app.js'
import exampleConfig from '../../example-app/assets.config.mjs'
import { constellations } from '../../example-app/constellations.js'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const root = join(import.meta.dirname, '../../example-app')
const pages = [
  '/',
  '/constellations',
  '/moon',
  '/darkness',
  '/ar',
  ...constellations.map(({ slug }) => `/constellations/${slug}`),
]
const gold = 'rgb(240, 198, 116)'
const visit = useBrowser()
let scratch: string
let config: typeof exampleConfig
let firstWrite: Awaited<ReturnType<typeof write>>

beforeAll(async () => {
  scratch = await mkdtemp(join(tmpdir(), 'example-app-'))
  config = { ...exampleConfig, outDir: join(scratch, 'out'), cacheDir: join(scratch, 'cache') }
  firstWrite = await write({ root, config })
})
afterAll(() => rm(scratch, { recursive: true, force: true }))

async function serve(options) {
  const app = await buildApp({ config, ...options })
  app.get('/broken', () => {
    throw new Error('a detail for the log only')
  })
  return { app, origin: await app.listen({ port: 0, host: '127.0.0.1' }) }
}

const styleOf = (page, selector, property) =>
  page
    .locator(selector)
    .first()
    .evaluate((element, name) => getComputedStyle(element).getPropertyValue(name), property)

const poll = (page, expression) =>
  expect.poll(() => page.evaluate(expression).catch(() => 'navigating'), { timeout: 30_000 })

/** Opens a page, and marks its window, so that `stayed` can tell Turbo's visits from full loads. */
async function open(url, options?) {
  const opened = await visit(url, options)
  await opened.page.evaluate('window.marked = true')
  return opened
}

const stayed = (page) => page.evaluate('window.marked === true')

/** Runs `action`, and waits until Turbo has shown the next page. */
async function withTurbo(page, action) {
  await page.evaluate(() => {
    window.arrived = false
    const arrive = () => (window.arrived = true)
    document.addEventListener('turbo:load', arrive, { once: true })
  })
  await action()
  await poll(page, 'window.arrived !== false').toBe(true)
  expect(await stayed(page), `${page.url()} came without a full load`).toBe(true)
}

/** Leaves out the requests that a full load cuts off, such as live reload's connection. */
const unaborted = (problems) => problems.filter((text) => !text.endsWith('net::ERR_ABORTED'))
/** Also leaves out an error page's own status. */
const besides = (status, problems) =>
  unaborted(problems).filter((text) => !text.match(`^${status}: |status of ${status}`))

const link = (page, name) => page.getByRole('link', { name, exact: true })
const follow = (page, name) => withTurbo(page, () => link(page, name).click())
const goBack = (page) => withTurbo(page, () => page.evaluate('history.back()'))

/** A step in the history that may load another document, which can be there before the old one has answered. */
async function goInFull(page, step) {
  await page.evaluate(`history.go(${step})`).catch((error) => {
    if (!error.message.includes('Execution context was destroyed')) throw error
  })
}

/** Adds a link to the page, since the site has none to its error pages, and clicks it. */
async function clickLinkTo(page, href, parent = 'main') {
  await page.locator(parent).evaluate((element, href) => {
    element.append(Object.assign(document.createElement('a'), { href, textContent: 'Added link' }))
  }, href)
  await link(page, 'Added link').click()
}

// A canvas from Turbo's cache has its size, but no pixels.
const chartIsDrawn = `(() => {
  const canvas = document.querySelector('canvas[height="352"]')
  return Boolean(canvas?.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))
})()`

/** A copy of the example that a test may edit. */
async function copyOfExample() {
  const copy = project({ 'package.json': '{ "type": "module" }' })
  await cp(root, copy.root, {
    recursive: true,
    filter: (path) => !/example-app.(node_modules|public.assets)$/.test(path),
  })
  copy.install('fastify-assets', 'fastify', '@fastify/view', '@fastify/helmet', 'eta', 'rtlcss', 'sharp', 'svgo')
  copy.install('bootstrap', 'bootstrap-icons', 'jquery', '@hotwired/stimulus', '@hotwired/turbo', 'chart.js')
  const { buildApp: buildCopy } = await import(copy.path('app.js'))
  return {
    write: copy.write,
    async replace(name, before, after) {
      copy.edit({ [name]: (await readFile(copy.path(name), 'utf8')).replace(before, after) })
    },
    async serve(mode, port = 0) {
      const app = await buildCopy({ mode })
      const stop = () => {
        const closing = app.close()
        app.server.closeAllConnections()
        return closing
      }
      onTestFinished(stop)
      return { stop, origin: await app.listen({ port, host: '127.0.0.1' }) }
    },
  }
}

async function expectCharts(origin) {
  const { page, problems } = await visit(`${origin}/darkness`)
  const drawn = (place) => page.waitForSelector(`.card:has-text("${place}") canvas[height="352"]`)
  await drawn('London')
  await page.evaluate('window.stayed = true')
  await page.click('text=Oslo')
  await drawn('Oslo')
  expect(await page.evaluate('stayed')).toBe(true)
  const fetched = await page.evaluate('performance.getEntriesByType("resource").map((entry) => entry.name)')
  const chunks = fetched.filter((url) => /_chunks|_islands|night-chart/.test(url))
  expect(chunks).toContainEqual(expect.stringMatching(/night-chart.*\.js/))
  expect(chunks).toEqual([...new Set(chunks)])
  expect(problems).toEqual([])
}

describe.each(['development', 'production'])('in %s', (mode) => {
  let app: FastifyInstance
  let origin: string
  beforeAll(async () => {
    ;({ app, origin } = await serve({ mode }))
  })
  afterAll(() => app.close())

  test.each(pages)('%s loads with its images and no problem', async (path) => {
    const { page, problems } = await visit(origin + path)
    await page.evaluate(() => Promise.all([document.fonts.ready, ...[...document.images].map((img) => img.decode())]))
    expect(await page.title()).toMatch(/.+ · Overhead$/)
    expect(problems).toEqual([])
  })

  test('scripts come in bundle order, under a policy that allows them by nonce only', async () => {
    const { page, response } = await visit(origin)
    expect(response.headers()['content-security-policy']).toMatch(/script-src 'nonce-\w+'(;|$)/)
    const sources = await page.locator('script[defer]').evaluateAll((tags) => tags.map((tag) => tag.src))
    const parts = ['jquery', 'bootstrap.bundle', 'jquery.filter-list', 'app']
    const expected = mode === 'production' ? [/\/assets\/app-[0-9a-f]{16}\.js$/] : parts
    expect(sources).toEqual(expected.map((name) => expect.stringMatching(name)))
  })

  test('an island draws the chart, and again once Turbo has swapped the frame', () => expectCharts(origin))

  test("a partial's stylesheet stands once in the head, and only on its pages", async () => {
    const { page, problems } = await open(origin)
    expect(await page.locator('.tip-icon').count()).toBe(3)
    expect(await page.locator('head link[href*="tip"]').count()).toBe(1)
    expect(await styleOf(page, '.tip-icon', 'color')).toBe(gold)
    expect(await page.locator('link[href*="moon"]').count()).toBe(0)
    await follow(page, 'Moon')
    expect(await styleOf(page, '.moon', 'border-radius')).toBe('50%')
    expect(problems).toEqual([])
  })

  test('Bootstrap is compiled with the overridden variables', async () => {
    const { page } = await visit(origin)
    expect(await styleOf(page, '.btn-primary', 'background-color')).toBe(gold)
  })

  test('the icon font and the images named by url() load', async () => {
    const { page } = await visit(origin)
    const fonts = await page.evaluate(async () => [...(await document.fonts.ready)].map((f) => [f.family, f.status]))
    expect(fonts).toEqual([['bootstrap-icons', 'loaded']])

    const [, url] = (await styleOf(page, '.sky', 'background-image')).match(/url\("(.+?)"\)/)
    const horizon = await readFile(join(root, 'assets/images/horizon.svg'))
    const drawn = (svg) => sharp(svg).raw().toBuffer()
    const served = Buffer.from(await (await fetch(url)).arrayBuffer())
    expect(served.length).toBeLessThan(horizon.length)
    const [before, after] = await Promise.all([drawn(horizon), drawn(served)])
    expect(after.length).toBe(before.length)
    // Paths that svgo writes another way may be smoothed a little differently at their edges.
    expect(before.filter((value, at) => Math.abs(value - after[at]) > 8).length / before.length).toBeLessThan(0.001)
  })

  test('the Arabic page is the mirror of an English one', async () => {
    const margins = async (page) => [
      await styleOf(page, '.bi-eye', 'margin-left'),
      await styleOf(page, '.bi-eye', 'margin-right'),
    ]
    const { page } = await visit(origin, { viewport: { width: 1200, height: 800 } })
    const english = await page.locator('#red-light').boundingBox()
    expect(await margins(page)).toEqual(['0px', '4px'])
    await page.getByRole('link', { name: 'العربية' }).click()
    await page.waitForURL('**/ar')
    await page.locator('html[lang=ar][dir=rtl]').waitFor()
    expect(await page.locator('h1').innerText()).toBe('نجوم بأسماء عربية')
    expect(await margins(page)).toEqual(['4px', '0px'])
    expect((await page.locator('#red-light').boundingBox()).x).toBeCloseTo(1200 - english.x - english.width, 0)
  })

  test.each([
    [375, 1, 'dunes.480w'],
    [375, 2, 'dunes.800w'],
    [1280, 1, 'dunes.1200w'],
    [1280, 2, 'dunes'],
  ])('a window of %i pixels at %ix fetches only %s, as AVIF', async (width, deviceScaleFactor, name) => {
    const { page, problems } = await visit(`${origin}/ar`, { viewport: { width, height: 800 }, deviceScaleFactor })
    await page.locator('picture img').evaluate((img) => img.decode())
    const fetched = await page.evaluate('performance.getEntriesByType("resource").map((entry) => entry.name)')
    const pictures = fetched.filter((url) => url.includes('/dunes'))
    expect(pictures.map((url) => url.match(/dunes[^?]*/)[0].replace(/-[0-9a-f]{16}/, ''))).toEqual([`${name}.avif`])
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width)
    expect(problems).toEqual([])
  })

  test('the jQuery plugin filters the charts', async () => {
    const { page, problems } = await visit(`${origin}/constellations`)
    await page.evaluate(() => new Promise((ready) => jQuery(ready)))
    await page.getByRole('button', { name: 'summer' }).click()
    expect(await page.locator('#charts h3:visible').allInnerTexts()).toEqual(['Cygnus', 'Scorpius'])
    expect(problems).toEqual([])
  })

  test('the TypeScript finds a new moon on the day of a solar eclipse, and a full one on a lunar', async () => {
    const { page, problems } = await visit(`${origin}/moon`)
    await page.locator('.moon path[d]').waitFor({ state: 'attached' })
    await page.getByLabel('Date').fill('2024-04-08')
    expect(await page.locator('h1').innerText()).toBe('New moon')
    await page.getByLabel('Date').fill('2025-03-14')
    expect(await page.locator('h1').innerText()).toBe('Full moon')
    expect(problems).toEqual([])
  })

  test('without a date, the moon is that of today', async () => {
    const { page } = await visit(`${origin}/moon`)
    await page.locator('.moon path[d]').waitFor({ state: 'attached' })
    const today = await page.locator('.facts').innerText()
    await page.getByLabel('Date').fill('2024-04-08')
    await page.getByLabel('Date').fill('')
    expect(await page.locator('.facts').innerText()).toBe(today)
  })

  test('the chosen place outlasts a reload', async () => {
    const { page } = await visit(`${origin}/darkness`)
    await page.click('text=Oslo')
    await page.waitForSelector('h2:has-text("Oslo")')
    await expect.poll(() => page.url()).toContain('place=oslo')
    await page.reload()
    expect(await page.innerText('h2.h4')).toContain('Oslo')
  })

  test("on a phone, Bootstrap's script opens the menu, and red light stays on after a reload", async () => {
    const { page, problems } = await visit(origin, { viewport: { width: 375, height: 700 } })
    await page.getByRole('button', { name: 'Menu' }).click()
    // The menu has this class once it has stopped moving.
    await page.locator('.collapse.show').getByRole('button', { name: 'Red light' }).click()
    await page.locator('html.red-light').waitFor()
    expect(problems).toEqual([])
    await page.reload()
    await page.locator('html.red-light').waitFor()
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375)
  })

  test('Turbo visits every English page and comes back, with no full load and no tag twice', async () => {
    const { page, problems } = await open(origin)
    const tags = () => page.locator('head script, link[rel=stylesheet][data-turbo-track]').count()
    const before = await tags()
    for (const name of ['Constellations', 'Orion', 'Moon', 'Darkness', 'Overhead']) await follow(page, name)
    for (const title of ['Darkness', 'Moon', 'Orion', 'Constellations']) {
      await goBack(page)
      expect(await page.title()).toBe(`${title} · Overhead`)
    }
    expect(await tags()).toBe(before)
    expect(problems).toEqual([])
  })

  test('each language has its own direction and stylesheet, after links, Back and Forward', async () => {
    const state = `[
      location.pathname,
      document.documentElement.lang,
      document.dir,
      getComputedStyle(document.querySelector('.bi-eye')).marginRight,
      document.querySelectorAll('link[rel=stylesheet][href*="/app"]').length,
      document.readyState,
    ]`
    const english = (path) => [path, 'en', 'ltr', '4px', 1, 'complete']
    const arabic = ['/ar', 'ar', 'rtl', '0px', 1, 'complete']
    const { page, problems } = await open(origin)
    await follow(page, 'Moon')
    await link(page, 'العربية').click()
    await poll(page, state).toEqual(arabic)
    await link(page, 'الكوكبات').click()
    await poll(page, state).toEqual(english('/constellations'))
    for (const [step, expected] of [
      [-1, arabic],
      [-1, english('/moon')],
      [-1, english('/')],
      [2, arabic],
    ]) {
      await goInFull(page, step)
      await poll(page, state).toEqual(expected)
    }
    expect(unaborted(problems)).toEqual([])
  })

  test('the moon steps by one day after a visit, and from the same date after Back', async () => {
    const { page, problems } = await open(origin)
    await follow(page, 'Moon')
    await page.locator('.moon path[d]').waitFor({ state: 'attached' })
    await page.getByLabel('Date').fill('2024-04-07')
    await page.getByLabel('Next day').click()
    expect(await page.locator('h1').innerText()).toBe('New moon')
    await follow(page, 'Overhead')
    await goBack(page)
    await page.getByLabel('Next day').click()
    expect(await page.getByLabel('Date').inputValue()).toBe('2024-04-09')
    expect(problems).toEqual([])
  })

  test('the filter has one handler after a visit, and keeps its season after Back', async () => {
    const { page, problems } = await open(origin)
    const shown = () => page.locator('#charts h3:visible').allInnerTexts()
    await follow(page, 'Constellations')
    await page.getByRole('button', { name: 'summer' }).click()
    await follow(page, 'Cygnus')
    await goBack(page)
    expect(await shown()).toEqual(['Cygnus', 'Scorpius'])
    await page.getByRole('button', { name: 'All year' }).click()
    expect(await shown()).toHaveLength(constellations.length)
    expect(await page.evaluate('jQuery._data($("[data-controller=filter]")[0], "events").click.length')).toBe(1)
    expect(problems).toEqual([])
  })

  test('red light and its button agree after visits and Back, and each click switches it once', async () => {
    const { page, problems } = await open(origin)
    const state = `[document.documentElement.matches('.red-light'), document.querySelector('#red-light').ariaPressed]`
    await follow(page, 'Moon')
    await page.click('#red-light')
    await follow(page, 'Constellations')
    expect(await page.evaluate(state)).toEqual([true, 'true'])
    await page.click('#red-light')
    await goBack(page)
    expect(await page.evaluate(state)).toEqual([false, 'false'])
    await page.click('#red-light')
    expect(await page.evaluate(state)).toEqual([true, 'true'])
    expect(problems).toEqual([])
  })

  test('on a phone, the menu opens after a visit, and is closed after Back', async () => {
    const { page, problems } = await open(origin, { viewport: { width: 375, height: 700 } })
    const menu = page.getByRole('button', { name: 'Menu' })
    const openMenu = () => menu.click().then(() => page.waitForSelector('.collapse.show'))
    for (const name of ['Moon', 'Constellations']) {
      await openMenu()
      await follow(page, name)
    }
    await goBack(page)
    expect(await page.isVisible('#menu')).toBe(false)
    expect(await menu.getAttribute('aria-expanded')).toBe('false')
    await openMenu()
    expect(problems).toEqual([])
  })

  test('the chart is fetched only on the visit to its page, and is drawn again after Back', async () => {
    const { page, problems } = await open(origin)
    const fetched = 'performance.getEntriesByType("resource").some(({ name }) => name.includes("night-chart"))'
    expect(await page.evaluate(fetched)).toBe(false)
    await follow(page, 'Darkness')
    await poll(page, chartIsDrawn).toBe(true)
    await follow(page, 'Moon')
    await goBack(page)
    await poll(page, chartIsDrawn).toBe(true)
    expect(problems).toEqual([])
  })

  test('the web manifest names icons of the sizes that it states', async () => {
    const { page, problems } = await visit(`${origin}/constellations/orion`)
    const { url, errors, data } = await (await page.context().newCDPSession(page)).send('Page.getAppManifest')
    expect(errors).toEqual([])
    const { icons } = JSON.parse(data)
    expect(icons).toHaveLength(3)
    for (const { src, sizes } of icons) {
      expect(/-[0-9a-f]{16}\./.test(src)).toBe(mode === 'production')
      const { format, width, height } = await sharp(await (await fetch(new URL(src, url))).arrayBuffer()).metadata()
      expect(format === 'svg' ? 'any' : `${width}x${height}`).toBe(sizes)
    }
    expect(problems).toEqual([])
  })

  test('robots.txt comes from the public folder', async () => {
    const { response } = await visit(`${origin}/robots.txt`)
    expect(await response.text()).toBe(await readFile(join(root, 'public/robots.txt'), 'utf8'))
  })

  const errorPages = [
    ['/nowhere', 404],
    ['/constellations/nowhere', 404],
    ...(mode === 'production' ? [['/broken', 500]] : []),
  ]

  describe.each(['main', 'turbo-frame'])('from a link in <%s>', (parent) => {
    test.each(errorPages)('%s gets a %i page that has its styles and scripts', async (path, status) => {
      const { page, problems } = await open(`${origin}/darkness`)
      await poll(page, chartIsDrawn).toBe(true)
      await clickLinkTo(page, path, parent)
      await poll(page, '[document.querySelector(".eyebrow").textContent, document.readyState]').toEqual([
        `Error ${status}`,
        'complete',
      ])
      expect(page.url()).toBe(origin + path)
      expect(await styleOf(page, '.btn-primary', 'background-color')).toBe(gold)
      await page.click('#red-light')
      await page.waitForSelector('html.red-light')
      await goInFull(page, -1)
      await poll(page, chartIsDrawn).toBe(true)
      expect(besides(status, problems)).toEqual([])
    })
  })

  if (mode === 'development') {
    test("a link to a route that throws shows the overlay in place of the site's error page", async () => {
      const { page, problems } = await open(origin)
      await clickLinkTo(page, '/broken')
      expect(await page.innerText('assets-error h2')).toContain('a detail for the log only')
      expect(besides(500, problems)).toEqual([])
    })
  }

  test.each(errorPages)('%s gets the styled %i page', async (path, status) => {
    const { page, problems } = await visit(origin + path)
    expect(await page.locator('.eyebrow').textContent()).toBe(`Error ${status}`)
    expect(await page.content()).not.toContain('for the log only')
    expect(await styleOf(page, '.btn-primary', 'background-color')).toBe(gold)
    expect(await page.evaluate(() => typeof jQuery)).toBe('function')
    expect(problems).toEqual([`${status}: ${origin}${path}`, expect.stringContaining(`status of ${status}`)])
  })
})

test('after a deploy, the next visit loads the new release in full', async () => {
  const copy = await copyOfExample()
  await copy.write()
  const { origin, stop } = await copy.serve('production')
  const { page, problems } = await open(origin)
  await follow(page, 'Moon')

  await copy.replace('assets/modules/moon.ts', 'Full moon', 'Whole moon')
  await copy.replace('assets/controllers/red_light_controller.ts', "'aria-pressed'", "'ARIA-PRESSED'")
  await copy.write()
  await stop()
  await copy.serve('production', Number(new URL(origin).port))
  await Promise.all([page.waitForEvent('load'), link(page, 'Constellations').click()])
  expect(await stayed(page)).toBe(false)
  await link(page, 'Moon').click()
  await page.locator('.moon path[d]').waitFor({ state: 'attached' })
  await page.getByLabel('Date').fill('2025-03-14')
  expect(await page.locator('h1').innerText()).toBe('Whole moon')
  // Turbo copies the page that it leaves. The copy asks for its images, and the reload may cancel those requests.
  expect(problems.filter((problem) => !/\/(favicon|moon)-\w+\.svg net::ERR_ABORTED$/.test(problem))).toEqual([])
})

test('after a Turbo visit, a stylesheet is swapped, visits go on, and an edited view shows', async () => {
  const copy = await copyOfExample()
  const { page, problems } = await open((await copy.serve('development')).origin)
  const casing = 'getComputedStyle(document.querySelector(".eyebrow")).textTransform'
  await follow(page, 'Moon')
  await copy.replace('assets/styles/_page.scss', 'text-transform: uppercase;', '')
  await poll(page, casing).toBe('none')
  await follow(page, 'Constellations')
  expect(await page.evaluate(casing)).toBe('none')
  await goBack(page)
  expect(await page.evaluate(casing)).toBe('none')

  await copy.replace('views/partials/moon.eta', 'Plan a dark night', 'Edited')
  await poll(page, 'document.querySelector(".eyebrow").textContent').toBe('Edited')
  expect(unaborted(problems)).toEqual([])
})

test('the site and its lazy chart work with a second origin as CDN', async () => {
  const cdn = await serve({ mode: 'production' })
  onTestFinished(() => cdn.app.close())
  const site = await serve({ mode: 'production', host: cdn.origin, serve: false })
  onTestFinished(() => site.app.close())

  const { page, problems } = await visit(site.origin)
  await page.evaluate(() => document.fonts.ready)
  expect(await page.locator('script[defer]').getAttribute('src')).toContain(`${cdn.origin}/assets/`)
  expect(await page.evaluate(() => typeof jQuery)).toBe('function')
  const manifest = await (await page.context().newCDPSession(page)).send('Page.getAppManifest')
  expect(manifest.data).toContain('Overhead')
  expect(problems).toEqual([])
  await expectCharts(site.origin)
})

test.each([
  ['app.js', 'jQuery', { scripted: false, styled: true }],
  ['app.css', 'Bootstrap', { scripted: true, styled: false }],
])('the browser refuses %s once a byte of it has changed', async (name, word, expected) => {
  const outDir = join(scratch, `changed-${name}`)
  await cp(config.outDir, outDir, { recursive: true })
  const manifest = JSON.parse(await readFile(join(outDir, 'manifest.json'), 'utf8'))
  const file = join(outDir, manifest.assets[name].file)
  // The byte is in a licence comment, so only the integrity check can stop the file from working.
  const bytes = await readFile(file)
  bytes.write('X', bytes.indexOf(word, bytes.indexOf('/*!')))
  await writeFile(file, bytes)
  // The browser would be sent an intact compressed copy.
  await Promise.all([rm(`${file}.br`), rm(`${file}.gz`)])

  const { app, origin } = await serve({ mode: 'production', config: { ...config, outDir } })
  onTestFinished(() => app.close())
  const { page, problems } = await visit(origin)
  expect(problems).toContainEqual(expect.stringMatching(`integrity.*${manifest.assets[name].file}`))
  expect({
    scripted: await page.evaluate(() => 'jQuery' in window),
    styled: (await styleOf(page, '.btn-primary', 'background-color')) === gold,
  }).toEqual(expected)
})

test('a second write compiles nothing', async () => {
  expect(firstWrite.compiled).toBeGreaterThan(0)
  expect((await write({ root, config })).compiled).toBe(0)
})

test('server.js listens on PORT and prints its address', async () => {
  const env = { ...process.env, PORT: '0', HOST: '', NODE_ENV: '' }
  const server = spawn(process.execPath, [join(root, 'server.js')], { env, stdio: ['ignore', 'pipe', 'inherit'] })
  onTestFinished(() => void server.kill())
  const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next()
  expect(line).toMatch(/development mode at http:\/\/127\.0\.0\.1:(?!3000$)\d+$/)
  expect(await (await fetch(line.split(' ').at(-1))).text()).toContain('Look up.')
})

test("the example's TypeScript passes a strict check", async () => {
  const tsc = join(root, '../node_modules/typescript/bin/tsc')
  await expect(promisify(execFile)(process.execPath, [tsc, '-p', root])).resolves.toMatchObject({ stdout: '' })
})
