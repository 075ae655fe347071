import { hash } from 'node:crypto'
import { expect, test } from 'vitest'
import { createAssets } from '../../helpers/index.ts'
import { urlsIn } from '../support/project.ts'

const entry = (file, more = {}) => ({
  file,
  checksum: 'c',
  integrity: `sha384-${file}`,
  size: 1,
  type: 'text/javascript',
  ...more,
})
const shared = { module: true, imports: ['s.js'], styles: ['s.css'] }
const assets = createAssets({
  version: 1,
  prefix: '/a',
  externals: { react: 'https://cdn.test/</script>.js' },
  assets: {
    'one.js': entry('one.js', { ...shared, lazy: ['lazy.js'] }),
    'two.js': entry('two.js', shared),
    's.js': entry('s.js'),
    'lazy.js': entry('lazy.js'),
    's.css': entry('s.css', { type: 'text/css' }),
  },
})

test("a module's tag comes with its stylesheets and preloads", () => {
  expect(assets.scriptTag('one').split('\n')).toEqual([
    '<link rel="stylesheet" href="/a/s.css" integrity="sha384-s.css">',
    '<link rel="modulepreload" href="/a/s.js" integrity="sha384-s.js">',
    '<script type="module" src="/a/one.js" integrity="sha384-one.js"></script>',
  ])
})

test('a page gets one import map, before its first module, and nothing twice', () => {
  const page = assets.forPage({ nonce: 'n' })
  const html =
    page.scriptTag('one') +
    page.scriptTag('two') +
    page.importMapTag() +
    page.preloadTag('one.js') +
    page.preloadTag('one.js')
  expect(urlsIn(html)).toEqual(['/a/s.css', '/a/s.js', '/a/one.js', '/a/two.js', '/a/s.css', '/a/one.js'])
  expect(html.match(/importmap|modulepreload/g)).toEqual(['importmap', 'modulepreload', 'modulepreload'])
  expect(html.match(/<(link|script)/g)).toHaveLength(html.match(/ nonce="n"/g).length)
})

const mapOf = (helpers, options?) => JSON.parse(/>(.*)</.exec(helpers.importMapTag(options))[1])

test('the import map has only the hashes that no importer holds, and those that an external needs', () => {
  const helpers = createAssets({
    version: 1,
    prefix: '/a',
    assets: {
      'one.js': entry('one.js', { imports: ['s.js'], lazy: ['held.js', 'left.js'], mapped: ['left.js'] }),
      's.js': entry('s.js'),
      'held.js': entry('held.js'),
      'left.js': entry('left.js'),
    },
  })
  expect(Object.keys(mapOf(helpers).integrity)).toEqual(['/a/left.js', '/a/s.js'])
  const withExternal = mapOf(helpers, { imports: { one: 'one.js' } })
  expect(Object.keys(withExternal.integrity)).toEqual(['/a/left.js', '/a/s.js', '/a/one.js'])
})

test('with a manifest of 0.2.0 the import map has the hash of each chunk, and no text can end it', () => {
  const [, json] = /^<script type="importmap">([^<]*)<\/script>$/.exec(
    assets.importMapTag({ imports: { two: 'two.js' } }),
  )
  expect(JSON.parse(json)).toEqual({
    imports: { react: 'https://cdn.test/</script>.js', two: '/a/two.js' },
    integrity: { '/a/lazy.js': 'sha384-lazy.js', '/a/s.js': 'sha384-s.js', '/a/two.js': 'sha384-two.js' },
  })
  expect(assets.importMapHash({ imports: { two: 'two.js' } })).toBe(`'sha256-${hash('sha256', json, 'base64')}'`)
})
