import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib'
import { expect, test, vi } from 'vitest'
import { sha256 } from '../../src/base/digest.ts'
import { Cache } from '../../src/cache/store.ts'
import { Compressor } from '../../src/release/compressor.ts'
import { checkout, project } from '../support/project.ts'

const LIBRARY = readFileSync(join(checkout, 'node_modules/jquery/dist/jquery.min.js'))

test('brotliLevel sets the level, and the default is the smallest', async () => {
  const app = project({ 'assets/lib.txt': LIBRARY })
  for (const [brotliLevel, quality] of [
    [4, 4],
    [undefined, 11],
  ]) {
    app.config = { brotliLevel }
    await app.edit({ 'public/x': '' }).edit({ public: null }).write()
    const packed = readFileSync(app.path(`public/assets/${app.file('lib.txt')}.br`))
    const params = { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_SIZE_HINT]: LIBRARY.length }
    expect(packed.length).toBe(brotliCompressSync(LIBRARY, { params }).length)
    expect(brotliDecompressSync(packed)).toEqual(LIBRARY)
  }
})

test.each([0, 12, 9.5])('brotliLevel %j is an error', async (brotliLevel) => {
  expect(await project({ 'assets/a.js': '' }, { brotliLevel }).failure()).toContain('from 1 to 11')
})

test('a few files are compressed at a time, the largest first', async () => {
  const cache = new Cache(undefined)
  const started = vi.spyOn(cache, 'get')
  const compressor = new Compressor({ compress: ['br'], brotliLevel: 1 }, cache)
  const contents = Array.from({ length: 20 }, (_, n) => LIBRARY.subarray(0, 1000 * (n + 1)))
  const all = contents.map((content) => compressor.compress(content, sha256(content), 'br'))
  await Promise.resolve()
  expect(started.mock.calls.length).toBeLessThanOrEqual(4)
  await Promise.all(all)
  expect(started.mock.calls.flat()).toEqual(
    contents.map((content) => compressor.keyOf(sha256(content), 'br')).reverse(),
  )
})

test('a file is compressed while another is still being built', async () => {
  const app = project({ 'assets/lib.txt': LIBRARY, 'assets/app.js': 'log(1)' })
  const key = new Compressor({ compress: ['br'], brotliLevel: 11 }, new Cache(undefined)).keyOf(sha256(LIBRARY), 'br')
  const transformFile = () => vi.waitFor(() => void readFileSync(app.path(`node_modules/.cache/assets/${key}`)), 30_000)
  app.config = { plugins: [{ name: 'slow', transformFile }] }
  expect((await app.write()).changed).toBe(true)
})

test('a font that changes after it was hashed is not compressed under the old checksum', async () => {
  const [first, second] = ['a', 'b'].map((letter) => letter.repeat(40_000))
  const app = project({ 'assets/f.ttf': first })
  const compress = () =>
    new Compressor({ compress: ['br'], brotliLevel: 1 }, new Cache(app.path('cache'))).compress(
      { path: app.path('assets/f.ttf'), size: first.length },
      sha256(first),
      'br',
    )
  app.edit({ 'assets/f.ttf': second })
  await expect(compress()).rejects.toThrow('changed during the build')
  app.edit({ 'assets/f.ttf': first })
  expect(String(brotliDecompressSync(await compress()))).toBe(first)
})
