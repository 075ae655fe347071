import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { createAssets } from '../../helpers/index.ts'

const entry = (file, type, more = {}) => ({ file, type, checksum: 'c', integrity: 'sha384-x', size: 1, ...more })
const manifest = {
  version: 1,
  prefix: '/assets',
  assets: {
    'app.js': entry('app-1.js', 'text/javascript'),
    'app.css': entry('app-2.css', 'text/css'),
    'dev.js': entry('dev.js', 'text/javascript', { fixed: true, parts: ['a.js', 'b.js'] }),
    'images/café "1" #2.png': entry('images/café "1" #2-3.png', 'image/png'),
    'icon.svg': entry('icon-4.svg', 'image/svg+xml'),
    'a.woff2': entry('a-5.woff2', 'font/woff2'),
  },
}
const assets = createAssets(manifest)

test('tags carry integrity, and the extension may be left out', () => {
  expect(assets.scriptTag('app')).toBe('<script src="/assets/app-1.js" integrity="sha384-x"></script>')
  expect(assets.scriptTag('app.js')).toBe(assets.scriptTag('app'))
  expect(assets.stylesheetTag('app')).toBe('<link rel="stylesheet" href="/assets/app-2.css" integrity="sha384-x">')
  expect(assets.linkTag('icon.svg')).toBe('<link rel="icon" href="/assets/icon-4.svg" type="image/svg+xml">')
  expect(assets.integrity('app.js')).toBe('sha384-x')
})

test('a preload asks for the file as its later use will', () => {
  expect(assets.preloadTag('a.woff2')).toBe(
    '<link rel="preload" href="/assets/a-5.woff2" as="font" type="font/woff2" crossorigin="anonymous">',
  )
  expect(assets.preloadTag('app.js')).toBe(
    '<link rel="preload" href="/assets/app-1.js" as="script" integrity="sha384-x">',
  )
  expect(assets.preloadTag('icon.svg')).toBe(
    '<link rel="preload" href="/assets/icon-4.svg" as="image" type="image/svg+xml">',
  )
})

test('attributes are plain HTML', () => {
  const attributes = {
    alt: '"><b>&\'',
    hidden: true,
    a: false,
    b: null,
    c: undefined,
    width: 0,
    class: ['x', false, 'y'],
    data: { turboTrack: 'a', json: { n: 1 } },
    aria: { hidden: true },
  }
  expect(assets.imageTag('icon.svg', attributes)).toBe(
    '<img src="/assets/icon-4.svg" alt="&quot;&gt;&lt;b&gt;&amp;&#39;" hidden width="0" class="x y" data-turbo-track="a" data-json="{&quot;n&quot;:1}" aria-hidden="true">',
  )
})

test.each([{ 'a b': 1 }, { 'a"': 1 }, { 'x>': true }, { '': 1 }, { data: { 'a=b': 1 } }])(
  'the attribute name in %j throws',
  (attributes) => {
    expect(() => assets.scriptTag('app', attributes)).toThrow('not a valid HTML attribute name')
  },
)

test('a file name is encoded in URLs, and found in either form of its accents', () => {
  expect(assets.path('images/café "1" #2.png'.normalize('NFD'))).toBe('/assets/images/caf%C3%A9%20%221%22%20%232-3.png')
})

test.each([
  ['https://cdn.test', 'https://cdn.test/assets/app-1.js'],
  ['https://cdn.test/v1/', 'https://cdn.test/v1/assets/app-1.js'],
  ['cdn.test', '//cdn.test/assets/app-1.js'],
  [(path) => `https://${path.endsWith('.js') ? 'js' : 'other'}.test`, 'https://js.test/assets/app-1.js'],
])('under the host %s tags are cross-origin', (host, url) => {
  const hosted = createAssets(manifest, { host })
  expect(hosted.scriptTag('app')).toBe(`<script src="${url}" integrity="sha384-x" crossorigin="anonymous"></script>`)
  expect([hosted.url('app.js'), hosted.path('app.js')]).toEqual([url, '/assets/app-1.js'])
})

test('a host that is only a path is the same origin', () => {
  expect(createAssets(manifest, { host: '/shop' }).scriptTag('app')).toBe(
    '<script src="/shop/assets/app-1.js" integrity="sha384-x"></script>',
  )
})

test('parts get a tag each, keep their order under async, and share no id', () => {
  expect(assets.scriptTag('dev', { async: true, id: 'x' })).toBe(
    '<script src="/assets/a.js" defer></script>\n<script src="/assets/b.js" id="x" defer></script>',
  )
  expect(assets.path('dev.js')).toBe('/assets/dev.js')
})

test("one page's nonce reaches no other", () => {
  expect(assets.forPage({ nonce: { script: 's', style: 't' } }).stylesheetTag('app')).toContain('nonce="t"')
  expect(assets.forPage({ nonce: 'n' }).scriptTag('app')).toContain('nonce="n"')
  expect(assets.scriptTag('app') + assets.stylesheetTag('app')).not.toContain('nonce')
})

test.each([
  [() => assets.scriptTag('ap'), 'Unknown asset "ap.js". Did you mean "app.js"?'],
  [() => assets.scriptTag('app.ts'), 'Did you mean "app.js"?'],
  [() => assets.path('images/icon.svg'), 'Did you mean "icon.svg"?'],
  [() => assets.scriptTag('pages/about'), 'bundles: { "...": true, "pages/about.js": "pages/about.js" }'],
  [() => assets.path('data/towns.csv'), 'static: ["...", "data/towns.csv"]'],
  [() => assets.path('constructor'), 'Unknown asset "constructor"'],
  [() => assets.path(undefined), 'must be a string'],
  [() => createAssets({ ...manifest, version: 2 }), 'Upgrade fastify-assets'],
  [() => createAssets({ ...manifest, assets: { a: {} } }), 'damaged: "a" has no file'],
])('a mistake throws with the likely fix (%#)', (call, message) => {
  expect(call).toThrow(message)
})

test('the helpers import nothing but each other', () => {
  const folder = new URL('../../helpers/', import.meta.url)
  const imports = readdirSync(folder).flatMap((name) => [
    ...readFileSync(new URL(name, folder), 'utf8').matchAll(/^(?:import|export|\}).* from '(.*)'/gm),
  ])
  expect(imports.length).toBeGreaterThan(5)
  expect(imports.map((match) => match[1]).filter((name) => !name.startsWith('./'))).toEqual([])
})
