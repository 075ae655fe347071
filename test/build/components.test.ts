import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { createAssets } from '../../helpers/index.ts'
import { pages } from '../../src/plugins/index.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { project, urlsIn } from '../support/project.ts'

const site = (files, config = {}) =>
  project({ 'assets/app.css': 'a{top:0}', ...files }, { components: 'components/**', compress: false, ...config })
const componentsOf = (app) => app.manifest().assets['_components.js'].components
const plain = (html) => urlsIn(html).map((url) => url.replace(/^\/assets\/|-[\da-f]{16}/g, ''))

describe('which files are components', () => {
  test('scripts and stylesheets are, in any language, but not what is there to be imported', async () => {
    const app = site(
      {
        'assets/components/picker.ts': 'const day: number = 1; console.log(day)',
        'assets/components/picker.scss': '@use "colors"; a { color: colors.$red }',
        'assets/components/_colors.scss': '$red: red;',
        'assets/components/_format.js': 'export const a = 1',
        'assets/components/types.d.ts': 'declare const a: 1',
        'assets/components/card.module.css': '.a { top: 0 }',
        'assets/components/admin/row.css': 'tr { top: 0 }',
        'assets/components/picker.test.js': 'import "vitest"',
      },
      { components: ['components/**', '!**/*.test.js'] },
    )
    await app.write()
    expect(componentsOf(app)).toEqual({
      'components/admin/row': { styles: ['components/admin/row.css'] },
      'components/picker': { script: 'components/picker.js', styles: ['components/picker.css'] },
    })
    expect(app.manifest().assets['components/picker.js'].module).toBe(true)
  })

  test('the views beside them are never published, and cause no warning', async () => {
    const views = [
      'layout.html',
      'mail.txt',
      'feed.xml',
      'a.eta',
      'b.html.eta',
      'c.ejs',
      'd.hbs',
      'e.njk',
      'f.pug',
      'g.liquid',
    ]
    const app = site(
      {
        ...Object.fromEntries(
          views.flatMap((view) => [`views/${view}`, `views/components/${view}`]).map((path) => [path, 'SECRET']),
        ),
        'views/components/page.tsx': '/** @jsxImportSource hono/jsx */ export default () => <p>SECRET</p>',
        'views/components/picker.js': 'console.log(1)',
        'views/components/arrow.svg': '<svg/>',
        'assets/components/tabs.js': 'console.log(1)',
        'assets/components/tabs.html': 'SECRET',
        'assets/offline.html': 'public',
      },
      { paths: ['assets', 'views'] },
    )
    expect((await app.write()).warnings).toEqual([])
    const texts = app.tree().map((file) => readFileSync(app.path(`public/assets/${file}`), 'utf8'))
    expect(texts.join()).not.toContain('SECRET')
    expect(Object.keys(app.manifest().assets)).toEqual(expect.arrayContaining(['components/arrow.svg', 'offline.html']))
    const { get } = await app.serve('development')
    for (const view of views) expect((await get(`/assets/components/${view}`)).status).toBe(404)
  })

  test('there are none by default, and then no loader', async () => {
    const app = site({ 'assets/components/picker.js': 'console.log(1)' }, { components: undefined })
    const { text, server } = await app.serve('production')
    expect(plain(await text('/'))).toEqual([])
    expect(() => server.assets.use('components/picker')).toThrow('components: "components/**"')
  })

  test('a pattern that selects nothing is a warning', async () => {
    expect((await site({}).write()).warnings.map(({ message }) => message)).toEqual([
      '"components" matches no script or stylesheet',
    ])
  })

  test.each([
    ['a.test.js', '!**/*.test.*'],
    ['a.spec.ts', '!**/*.spec.*'],
    ['a.stories.js', '!**/*.stories.*'],
    ['a.server.js', '!**/*.server.*'],
    ['__tests__/a.js', '!**/__tests__/**'],
  ])('%s is a warning, which %s ends', async (name, pattern) => {
    const files = { 'assets/components/latest.js': 'log(1)', [`assets/components/${name}`]: 'log(2)' }
    expect((await site(files).write()).warnings).toMatchObject([
      { location: { file: `assets/components/${name}` }, hint: expect.stringContaining(`'${pattern}'`) },
    ])
    const app = site(files, { components: ['components/**', pattern] })
    expect((await app.write()).warnings).toEqual([])
    expect(Object.keys(componentsOf(app))).toEqual(['components/latest'])
  })

  test('two scripts of one name are an error', async () => {
    const app = site({ 'assets/components/a.js': '', 'assets/components/a.vue': '' })
    expect(await app.failure()).toContain(
      'assets/components/a.js and assets/components/a.vue would both be the script of "components/a"',
    )
  })

  test('a Svelte island with Svelte 4 is an error', async () => {
    const app = site({
      'assets/components/a.svelte': '',
      'node_modules/svelte/package.json': '{ "version": "4.2.20" }',
    })
    expect(await app.failure()).toMatch(/needs Svelte 5, but 4\.2\.20 is installed.*components\/a\.svelte/s)
  })
})

describe('a whole page', () => {
  const render = async (app, page, options = {}) => (await app.serve('production', { page, ...options })).text('/')

  test("has each stylesheet once, in an order that keeps every script's imports", async () => {
    const app = site({
      'assets/components/a.js': 'import "../s/x.css"; import "./a.css"',
      'assets/components/a.css': 'a{top:1px}',
      'assets/components/b.js': 'import "../s/base.css"; import "../s/x.css"',
      'assets/components/b.css': 'b{top:1px}',
      'assets/s/base.css': 'i{top:1px}',
      'assets/s/x.css': 'u{top:1px}',
    })
    const html = await render(
      app,
      (assets) => `${assets.stylesheetTag('app')}<body>${assets.use('components/b')}${assets.use('components/a')}`,
    )
    expect(plain(html).filter((url) => url.endsWith('.css'))).toEqual([
      'app.css',
      '_chunks~base.css',
      '_chunks~x.css',
      '_chunks~a.css',
      'components~b.css',
    ])
  })

  test('announces its components and eager islands in the Link header', async () => {
    const app = site({
      'assets/components/a.css': 'a{top:0}',
      'assets/components/b.js': '',
      'assets/components/c.js': '',
    })
    const page = (assets) =>
      assets.use('components/a') +
      assets.islandTag('components/b') +
      assets.islandTag('components/c', {}, { load: 'idle' })
    const { get } = await app.serve('production', { page, preload: true })
    const announced = [...(await get('/')).headers.get('link').matchAll(/<\/assets\/(.*?)-\w{16}/g)].map(
      ([, name]) => name,
    )
    expect(announced).toEqual(['components~a', '_islands/element', 'components/b'])
  })

  test.each(['<textarea>', '<script>', '<template>', '<!--'])('has no tags for a marker inside %s', async (opening) => {
    const app = site({ 'assets/components/a.css': 'a{top:0}' })
    expect(await render(app, (assets) => `<body>${opening}${assets.use('components/a').repeat(2)}`)).not.toContain(
      'components~a',
    )
  })

  test('that is built ahead has the tags too', async () => {
    const app = site(
      {
        'assets/index.html.eta': '<!doctype html><head></head><body><%~ assets.use("components/a") %></body>',
        'assets/components/a.css': 'a{top:0}',
        'assets/components/a.js': 'console.log(1)',
      },
      { plugins: [pages()] },
    )
    expect(plain(await app.build('index.html'))).toEqual(['_components.js', 'components~a.css', 'components/a.js'])
  })
})

describe.each(FRAMEWORKS)('on %s', (framework) => {
  const files = { 'assets/row.js': 'import "lib"', 'assets/components/a.css': 'a{top:0}' }
  const config = { external: { lib: 'https://cdn.example.com/lib.js' } }
  async function* parts(...texts) {
    yield* texts
  }

  test('a fragment has no import map and no loader, however it is sent', async () => {
    const row = (assets) => `<p>${assets.scriptTag('row')}</p>`
    const routes = {
      '/whole': (assets) => ({ body: row(assets) }),
      '/streamed': (assets) => ({ body: parts(row(assets), row(assets)) }),
      '/turbo': (assets) => ({ headers: { 'content-type': 'text/vnd.turbo-stream.html' }, body: row(assets) }),
    }
    const { text } = await startApp(framework, site(files, config), 'production', { routes })
    for (const path of Object.keys(routes))
      expect(await text(path)).toMatch(/^(<p><script type="module"[^>]*><\/script><\/p>)+$/)
  })

  test('a stream gets one import map and the loader, and keeps its bytes wherever it is cut', async () => {
    const page = (assets) =>
      `<!DOCTYPE html>\n<!-- é --><html lang="fr"><head><meta charset="utf-8"><title>é€</title></head><body>${assets.scriptTag('row')}`
    const cut = (assets, size) => {
      const bytes = Buffer.from(page(assets))
      const start = bytes.indexOf('<script')
      const pieces = Array.from({ length: Math.ceil(start / size) }, (_, index) =>
        bytes.subarray(index * size, Math.min(start, (index + 1) * size)),
      )
      return parts(...pieces, bytes.subarray(start))
    }
    const routes = {
      '/whole': (assets) => ({ body: page(assets) }),
      '/cut': (assets, headers) => ({ body: cut(assets, Number(headers.size)) }),
    }
    const { text } = await startApp(framework, site(files, config), 'production', { routes })
    const whole = await text('/whole')
    expect(whole.match(/importmap|data-assets-loader/g)).toEqual(['importmap', 'data-assets-loader'])
    for (const size of ['1', '7', '500']) expect(await text('/cut', { size })).toBe(whole)
  })
})

describe('the helpers', () => {
  async function helpers() {
    const app = site({ 'assets/components/picker.js': '', 'assets/components/row.css': 'a{top:0}' })
    await app.write()
    return createAssets(app.manifest())
  }

  test('write the same for each response, and take a name with an extension', async () => {
    const assets = await helpers()
    const page = assets.forPage({ nonce: 'abc' })
    expect([page.use('components/picker'), page.use('components/picker.js')]).toEqual(
      Array(2).fill(assets.use('components/picker')),
    )
  })

  test('name the mistake', async () => {
    const assets = await helpers()
    expect(() => assets.use('components/pickr')).toThrow(
      'Unknown component "components/pickr". Did you mean "components/picker"?',
    )
    expect(() => assets.use('constructor')).toThrow('Unknown component')
    expect(() => assets.islandTag('components/row')).toThrow('has only a stylesheet')
    expect(() => assets.islandTag('components/picker', {}, { load: 'lazy' })).toThrow('"eager", "visible" or "idle"')
    expect(() => assets.islandTag('components/picker', 'text')).toThrow('must be an object')
  })
})

describe('the loader', () => {
  test('is under 1.5 kB with gzip', async () => {
    expect(gzipSync(await site({ 'assets/components/a.css': 'a{top:0}' }).build('_components.js')).length).toBeLessThan(
      1500,
    )
  })

  test('follows an edit through the cache, also when only that component is written', async () => {
    const app = site({ 'assets/components/a.css': 'a{top:0}', 'assets/components/b.js': 'console.log(1)' })
    await app.write()
    await app.edit({ 'assets/components/b.js': 'console.log(2)' }).write()
    expect(app.read('_components.js')).toContain(app.file('components/b.js'))
    await app.edit({ 'assets/components/a.css': 'a{top:1px}' }).write({ only: ['components/a.css'] })
    expect(app.read('_components.js')).toContain(app.file('components/a.css'))
  })
})

test('without React, the error names the file with JSX, and the way to choose Preact', async () => {
  const app = site({ 'assets/components/Bare.jsx': 'export default () => <b>hi</b>' })
  await expect(app.build('components/Bare.js')).rejects.toThrow(
    /cannot find "react\/jsx-runtime"\s+assets\/components\/Bare\.jsx\s+.*jsxImportSource/,
  )
})
