import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const script = `log(${JSON.stringify('text '.repeat(100))})`

test('an entry describes the bytes on disk', async () => {
  const app = project({ 'assets/app.js': script })
  const bytes = Buffer.from(await app.build('app.js'))
  const checksum = createHash('sha256').update(bytes).digest('hex')
  expect(app.manifest()).toEqual({
    version: 1,
    prefix: '/assets',
    assets: {
      'app.js': {
        file: `app-${checksum.slice(0, 16)}.js`,
        checksum,
        integrity: `sha384-${createHash('sha384').update(bytes).digest('base64')}`,
        size: bytes.length,
        type: 'text/javascript',
      },
    },
  })
})

test('text gets compressed copies; images and tiny files get none', async () => {
  const app = project({ 'assets/app.js': script, 'assets/tiny.js': 'a()', 'assets/a.png': script })
  const text = await app.build('app.js')
  const copy = (suffix) => readFileSync(app.path(`public/assets/${app.file('app.js')}${suffix}`))
  expect(brotliDecompressSync(copy('.br')).toString()).toBe(text)
  expect(gunzipSync(copy('.gz')).toString()).toBe(text)
  expect(app.tree().filter((name) => /\.(br|gz)$/.test(name))).toHaveLength(2)
})

test.each([
  [false, []],
  ['gzip', ['.gz']],
])('compress: %s', async (compress, suffixes) => {
  const app = project({ 'assets/app.js': script }, { compress })
  await app.write()
  expect(app.tree().flatMap((name) => name.match(/\.(br|gz)$/)?.[0] ?? [])).toEqual(suffixes)
})

test('static globs publish files byte for byte, scripts and packages too', async () => {
  const files = {
    'assets/raw/a.js': '// kept\r\n',
    'assets/b.png': 'b',
    'node_modules/kit/img/c.png': 'c',
    'node_modules/kit/d.png': 'd',
  }
  const app = project(files, { static: ['raw/*', 'kit/img/*'] })
  expect(await app.build('raw/a.js')).toBe('// kept\r\n')
  expect(Object.keys(app.manifest().assets)).toEqual(['kit/img/c.png', 'raw/a.js'])
})

test('a shadowed file that a stylesheet names does not take the name of the one that shadows it', async () => {
  const files = { 'assets/a.png': 'own', 'vendor/a.png': 'vendor', 'vendor/v.css': 'a { background: url(./a.png) }' }
  const app = project(files, { paths: ['assets', 'vendor'], bundles: { 'app.css': 'v' } })
  expect(await app.build('a.png')).toBe('own')
  expect(app.read('vendor/a.png')).toBe('vendor')
  expect(app.read('app.css')).toContain(app.file('vendor/a.png'))
})
