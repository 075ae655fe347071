import { execFile, spawn } from 'node:child_process'
import { cp, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import type { FastifyInstance } from 'fastify'
import { write } from 'fastify-assets'
import sharp from 'sharp'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { buildApp } from '../../example-app/app.js'
import exampleConfig from '../../example-app/assets.config.mjs'
import { constellations } from '../../example-app/constellations.js'
import { useBrowser } from '../support/browser.ts'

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

async function expectCharts(origin) {
  const { page, problems } = await visit(`${origin}/darkness`)
  const drawn = (place) => page.waitForSelector(`.card:has-text("${place}") canvas[height="352"]`)
  await drawn('London')
  await page.evaluate('window.stayed = true')
  await page.click('text=Oslo')
  await drawn('Oslo')
  expect(await page.evaluate('stayed')).toBe(true)
  const fetched = await page.evaluate('performance.getEntriesByType("resource").map((entry) => entry.name)')
  const chunks = fetched.filter((url) => url.includes('/_chunks'))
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
    const parts = ['jquery', 'bootstrap.bundle', 'jquery.filter-list', 'moon', 'red-light', 'app']
    const expected = mode === 'production' ? [/\/assets\/app-[0-9a-f]{16}\.js$/] : parts
    expect(sources).toEqual(expected.map((name) => expect.stringMatching(name)))
  })

  test('Stimulus draws a lazily loaded chart, and again once Turbo has swapped the frame', () => expectCharts(origin))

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
    await page.locator('#moon-shadow[d]').waitFor({ state: 'attached' })
    await page.getByLabel('Date').fill('2024-04-08')
    expect(await page.locator('h1').innerText()).toBe('New moon')
    await page.getByLabel('Date').fill('2025-03-14')
    expect(await page.locator('h1').innerText()).toBe('Full moon')
    expect(problems).toEqual([])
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

  test.each([
    ['/nowhere', 404],
    ['/constellations/nowhere', 404],
    ['/broken', 500],
  ])('%s gets the styled %i page', async (path, status) => {
    const { page, problems } = await visit(origin + path)
    expect(await page.locator('.eyebrow').textContent()).toBe(`Error ${status}`)
    expect(await page.content()).not.toContain('for the log only')
    expect(await styleOf(page, '.btn-primary', 'background-color')).toBe(gold)
    expect(await page.evaluate(() => typeof jQuery)).toBe('function')
    expect(problems).toEqual([`${status}: ${origin}${path}`, expect.stringContaining(`status of ${status}`)])
  })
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
