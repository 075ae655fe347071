import { readFileSync } from 'node:fs'
import { crc32 } from 'node:zlib'
import sharp from 'sharp'
import { expect, test } from 'vitest'
import { images } from '../../src/plugins/index.ts'
import { project } from '../support/project.ts'

const site = (files, options?) => project(files, { plugins: [images(options)] })
const bytesOf = (app, name) => readFileSync(app.path(`public/assets/${app.file(name)}`))
const pixels = (bytes) => sharp(bytes, { animated: true }).ensureAlpha().raw().toBuffer()
const sizes = (app) =>
  Object.entries(app.manifest().assets).map(([name, { width, height }]) => `${name} ${width}x${height}`)

/** 80 by 40: red and green above, blue and white below. */
const quarters = () =>
  sharp(
    Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40"><path fill="#fff" d="M0 0h80v40H0z"/>
    <path fill="red" d="M0 0h40v20H0z"/><path fill="#0f0" d="M40 0h40v20H40z"/><path fill="#00f" d="M0 20h40v20H0z"/></svg>`),
  )

/** The colours at the top left, top right, bottom left and bottom right. */
async function corners(bytes) {
  const data = await sharp(bytes).resize(8, 8, { fit: 'fill' }).removeAlpha().raw().toBuffer()
  const names = { 100: 'red', '010': 'green', '001': 'blue', 111: 'white' }
  return [0, 7, 56, 63].map((at) => names[[0, 1, 2].map((c) => Number(data[at * 3 + c] > 128)).join('')]).join(' ')
}

async function animation() {
  const frames = await Promise.all([quarters(), quarters().flop()].map((frame) => frame.png().toBuffer()))
  return sharp(frames, { join: { animated: true } })
    .gif({ delay: [100, 300], loop: 3 })
    .toBuffer()
}

function withChunk(png, type, hex) {
  const body = Buffer.concat([Buffer.from(type), Buffer.from(hex, 'hex')])
  const chunk = Buffer.concat([Buffer.alloc(4), body, Buffer.alloc(4)])
  chunk.writeUInt32BE(body.length - 4)
  chunk.writeUInt32BE(crc32(body), body.length + 4)
  return Buffer.concat([png.subarray(0, 33), chunk, png.subarray(33)])
}

async function optimised(name, bytes, options?) {
  const app = site({ [`assets/${name}`]: bytes }, options)
  await app.write()
  return bytesOf(app, name)
}

const loosePng = (image = quarters()) => image.png({ compressionLevel: 0 }).toBuffer()
const camera = { IFD0: { Make: 'a camera '.repeat(50) } }

test.each([
  ['plain.png', () => loosePng()],
  ['grey.png', () => loosePng(quarters().removeAlpha().toColourspace('b-w'))],
  ['wide-gamut.png', () => loosePng(quarters().withIccProfile('p3'))],
  ['turned.png', () => loosePng(quarters().withMetadata({ orientation: 6 }))],
  [
    'turned.jpg',
    () => quarters().withMetadata({ orientation: 6 }).withIccProfile('p3').withExifMerge(camera).jpeg().toBuffer(),
  ],
  ['padded.gif', async () => Buffer.concat([await animation(), Buffer.alloc(500)])],
])('%s gets smaller, with the same pixels, colour, orientation and timing', async (name, make) => {
  const before = await make()
  const after = await optimised(name, before)
  const looks = async (bytes) => {
    const { icc, orientation, delay, loop } = await sharp(bytes, { animated: true }).metadata()
    return { icc, orientation, delay, loop, pixels: await pixels(bytes) }
  }
  expect(after.length).toBeLessThan(before.length)
  expect(await looks(after)).toEqual(await looks(before))
  expect(after.includes('a camera')).toBe(false)
})

test("a PNG's gamma is kept", async () => {
  const after = await optimised('a.png', withChunk(await loosePng(), 'gAMA', '000186a0'))
  expect(after.length).toBeLessThan(1000)
  expect(after.includes('gAMA\x00\x01\x86\xa0', 0, 'latin1')).toBe(true)
})

test.each([
  ['animated.png', async () => withChunk(await loosePng(), 'acTL', '0000000100000000'), {}],
  ['16-bit.png', () => loosePng(quarters().toColourspace('rgb16')), {}],
  ['tight.jpg', () => quarters().jpeg({ quality: 5, mozjpeg: true }).toBuffer(), { quality: 100 }],
  ['excluded.png', () => loosePng(), { include: '!excluded.*' }],
  ['off.png', () => loosePng(), { optimize: false }],
])('%s is published as it is', async (name, make, options) => {
  const before = await make()
  expect(await optimised(name, before, options)).toEqual(before)
})

test('with a quality, a JPEG is encoded again, upright', async () => {
  const before = await quarters().withMetadata({ orientation: 6 }).jpeg({ quality: 100 }).toBuffer()
  const after = await optimised('a.jpg', before, { quality: 60 })
  expect(after.length).toBeLessThan((await optimised('a.jpg', before)).length)
  expect(await corners(after)).toBe('blue red white green')
})

test('an SVG sprite loses its clutter, and keeps its symbols, ids, classes and viewBox', async () => {
  const sprite = `<?xml version="1.0"?><!-- an editor -->
    <svg xmlns="http://www.w3.org/2000/svg" width="8" height="8" viewBox="0 0 8 8" style="display:none">
      <defs><symbol id="dot" viewBox="0 0 2 2"><rect class="ink" fill="#000000" width="1.000" height="1"/></symbol></defs>
    </svg>`
  const after = String(await optimised('icons.svg', sprite))
  expect(after).not.toContain('editor')
  for (const kept of ['<symbol id="dot"', 'viewBox="0 0 8 8"', '<rect', 'class="ink"', 'fill="#000"'])
    expect(after).toContain(kept)
  expect(String(await optimised('icons.svg', sprite, { svgo: { plugins: ['removeXMLProcInst'] } }))).toContain('editor')
})

test.each([
  ['cut.png', async () => (await loosePng()).subarray(0, 4000), {}],
  ['cut.jpg', async () => (await quarters().jpeg().toBuffer()).subarray(0, -60), {}],
  ['empty.gif', () => '', {}],
  ['text.png', () => 'no image', { versions: { '*.png': { widths: [10] } } }],
  ['open.svg', () => '<svg>\n<g></svg>', {}],
])('the damaged %s is named', async (name, make, options) => {
  const failure = await site({ [`assets/${name}`]: await make() }, options).failure()
  expect(failure).toContain('this image is damaged')
  expect(failure).toContain(`assets/${name}`)
})

test.each(['development', 'production'])(
  'in %s, widths and formats are offered and served, none enlarged',
  async (mode) => {
    const versions = { '*.jpg': { widths: [20, 80, 200] }, 'a.jpg': { formats: ['webp', 'avif'] } }
    const app = site({ 'assets/a.jpg': await quarters().jpeg().toBuffer() }, { versions })
    const { server, get } = await app.serve(mode)
    const served = []
    for (const [, url, described] of server.assets.pictureTag('a.jpg').matchAll(/(\/assets\/\S+) (\d+w)/g)) {
      const { format, width } = await sharp(Buffer.from(await (await get(url)).arrayBuffer())).metadata()
      served.push(`${format} ${width} ${described}`)
    }
    expect(served).toEqual(['heif', 'webp', 'jpeg'].flatMap((format) => [`${format} 20 20w`, `${format} 80 80w`]))
  },
)

test('scales are offered by density, and an edit at half size takes its 2x from the original', async () => {
  const versions = { 'a.png': { scales: [0.5, 2], edits: { half: { scale: 0.5, scales: [2] } } } }
  const app = site({ 'assets/a.png': await loosePng() }, { versions })
  const { server } = await app.serve('production')
  expect(sizes(app)).toEqual([
    'a.0.5x.png 40x20',
    'a.2x.png 160x80',
    'a.half.2x.png 80x40',
    'a.half.png 40x20',
    'a.png 80x40',
  ])
  expect(server.assets.imageTag('a.half.png')).toMatch(/srcset="\S+a\.half-\w+\.png 1x, \S+a\.half\.2x-\w+\.png 2x"/)
  expect(await pixels(bytesOf(app, 'a.half.2x.png'))).toEqual(await pixels(bytesOf(app, 'a.png')))
})

test.each([
  [1, { rotate: 90 }, '40x80', 'blue red white green'],
  [1, { flip: 'horizontal' }, '80x40', 'green red white blue'],
  [1, { flip: 'both' }, '80x40', 'white blue green red'],
  [1, { rotate: 90, flip: 'vertical' }, '40x80', 'white green blue red'],
  [1, { crop: { left: 0, top: 0, width: 80, height: 16 }, flip: 'vertical' }, '80x16', 'red green red green'],
  [6, {}, '40x80', 'blue red white green'],
  [6, { crop: { left: 0, top: 48, width: 40, height: 32 } }, '40x32', 'white green white green'],
  [
    6,
    { crop: { left: 0, top: 48, width: 40, height: 32 }, rotate: 270, scale: 0.5 },
    '16x20',
    'green green white white',
  ],
])('with EXIF orientation %i, the edit %j is %s', async (orientation, edit, size, colours) => {
  const versions = { 'a.jpg': { edits: { cut: { ...edit, widths: [8], formats: ['webp'] } } } }
  const app = site({ 'assets/a.jpg': await quarters().withMetadata({ orientation }).jpeg().toBuffer() }, { versions })
  await app.write()
  expect(sizes(app)).toContain(`a.cut.jpg ${size}`)
  expect(await corners(bytesOf(app, 'a.cut.jpg'))).toBe(colours)
  expect(app.manifest().assets['a.cut.jpg'].versions.map(({ name }) => name)).toEqual([
    'a.cut.8w.jpg',
    'a.cut.webp',
    'a.cut.8w.webp',
  ])
})

test('the versions of an animation move, and it gets no AVIF', async () => {
  const edits = { cut: { crop: { left: 0, top: 0, width: 60, height: 30 }, flip: 'horizontal' } }
  const app = site(
    { 'assets/a.gif': await animation() },
    { versions: { 'a.gif': { widths: [40], formats: ['avif', 'webp'], edits } } },
  )
  await app.write()
  expect(sizes(app)).toEqual(['a.40w.gif 40x20', 'a.40w.webp 40x20', 'a.cut.gif 60x30', 'a.gif 80x40', 'a.webp 80x40'])
  for (const name of ['a.40w.gif', 'a.40w.webp', 'a.cut.gif'])
    expect(await sharp(bytesOf(app, name)).metadata()).toMatchObject({ pages: 2, delay: [100, 300], loop: 3 })
  expect(await corners(bytesOf(app, 'a.cut.gif'))).toBe('green red white blue')
})

test('versions are cached, and follow their source', async () => {
  const app = site({ 'assets/a.png': await loosePng() }, { versions: { 'a.png': { widths: [40] } } })
  await app.write()
  expect((await app.write()).compiled).toBe(0)
  await app.edit({ 'assets/a.png': await loosePng(quarters().flop()) }).write()
  expect(await corners(bytesOf(app, 'a.40w.png'))).toBe('green red white blue')
})

test.each([
  [{ versions: { 'b.gif': {} } }, 'cannot find "b.gif"'],
  [{ versions: { 'a.gif': { edits: { up: { flip: 'vertical' } } } } }, 'would lose the animation'],
  [
    { versions: { 'a.gif': { edits: { cut: { crop: { left: 1, top: 0, width: 80, height: 9 } } } } } },
    '80 by 40 pixels',
  ],
])('%j fails the build', async (options, message) => {
  const failure = await site({ 'assets/a.gif': await animation() }, options).failure()
  expect(failure).toContain('plugin "images"')
  expect(failure).toContain(message)
})
