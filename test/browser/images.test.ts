import sharp from 'sharp'
import { describe, expect, test } from 'vitest'
import { images } from '../../src/plugins/index.ts'
import { useBrowser } from '../support/browser.ts'
import { DRAWINGS } from '../support/drawings.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const pixelsOf = async (page, selector) =>
  sharp(await page.locator(selector).screenshot())
    .raw()
    .toBuffer()

describe.each(['development', 'production'])('in %s', (mode) => {
  test('inline SVGs look like their files, after hidden copies and under a CSP of nonces', async () => {
    const names = Object.keys(DRAWINGS)
    const app = project(Object.fromEntries(names.map((name) => [`assets/${name}.svg`, DRAWINGS[name]])))
    const policy = `default-src 'self'; img-src 'self' data:; script-src 'nonce-n'; style-src 'nonce-n'`
    const { url } = await app.serve(mode, {
      before: (server) =>
        server.addHook(
          'onRequest',
          async ({ url }, reply) => void (url === '/' && reply.header('content-security-policy', policy)),
        ),
      page: (assets) => `<div hidden>${names.map((name) => assets.svgTag(name)).join('')}</div>
        ${names.map((name) => `<div id="inline-${name}">${assets.svgTag(name, { width: 80 })}</div>`).join('')}
        ${names.map((name) => `<div id="file-${name}">${assets.imageTag(`${name}.svg`, { width: 80, height: 80 })}</div>`).join('')}
        <svg><path id="other" class="st1"/></svg>`,
    })
    const { page, problems } = await visit(url)
    for (const name of names) {
      const [inline, file] = [await pixelsOf(page, `#inline-${name} > *`), await pixelsOf(page, `#file-${name} > *`)]
      expect(inline.length, name).toBe(file.length)
      // Gradients are dithered.
      expect(inline.filter((value, index) => Math.abs(value - file[index]) > 8).length, name).toBe(0)
    }
    expect(await page.locator('#other').evaluate((path) => getComputedStyle(path).fill)).toBe('rgb(0, 0, 0)')
    expect(problems).toEqual([])
  })

  test.each([
    ['pictureTag', {}, {}, /avif$/],
    ['pictureTag', { sizes: '100px' }, {}, /100.*avif$/],
    ['pictureTag', { width: 90 }, {}, /100.*avif$/],
    ['imageTag', { sizes: '100px' }, { type: 'image/jpeg' }, /100.*jpg$/],
  ])('preloadTag fetches the one version that %s takes with %j', async (helper, attributes, more, expected) => {
    const create = { width: 400, height: 200, channels: 3, background: 'teal' } as const
    const plugins = [images({ versions: { 'hero.jpg': { widths: [100], formats: ['avif', 'webp'] } } })]
    const app = project({ 'assets/hero.jpg': await sharp({ create }).jpeg().toBuffer() }, { plugins }).install('sharp')
    const { url } = await app.serve(mode, {
      page: (assets) =>
        assets.preloadTag('hero.jpg', { ...attributes, ...more }) + assets[helper]('hero.jpg', attributes),
    })
    const { page } = await visit(url)
    const fetched = await page.evaluate(() =>
      (performance.getEntriesByType('resource') as PerformanceResourceTiming[])
        .filter(({ name }) => name.includes('hero'))
        .map(({ name, initiatorType }) => [name, initiatorType]),
    )
    const shown = await page.locator('img').evaluate((image: HTMLImageElement) => image.currentSrc)
    expect(fetched).toEqual([[shown, 'link']])
    expect(shown).toMatch(expected)
  })
})
