import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { watch } from '../../src/commands/watch.ts'
import { command, licenses, pages } from '../../src/plugins/index.ts'
import { appWithPackage, LAYOUTS } from '../support/asset-packages.ts'
import { filesOf, serveView } from '../support/guides.ts'
import { installed, project } from '../support/project.ts'
import { ADD } from '../support/wasm.ts'

const site = (files, options?, config?) => project(files, { plugins: [licenses(options)], compress: false, ...config })
const titlesIn = (text) => [...text.matchAll(/^={80}\n(.+)\nLicence: /gm)].map(([, title]) => title)
const namesIn = (text) => titlesIn(text).map((title) => title.split(' ')[0])
const listed = async (app) => namesIn(await app.build('licenses.txt'))
const warningsOf = async (app, options?) => (await app.write(options)).warnings.map(({ message }) => message)

/** The files of a package under the MIT licence. `null` leaves a file out. */
function pack(name, files = {}, manifest = {}, folder = `node_modules/${name}`) {
  const all = {
    'package.json': JSON.stringify({ name, version: '1.0.0', license: 'MIT', ...manifest }),
    LICENSE: `Copyright ${name}`,
    'index.js': `log(${JSON.stringify(folder)})`,
    ...files,
  }
  const present = Object.entries(all).filter(([, text]) => text !== null)
  return Object.fromEntries(present.map(([file, text]) => [`${folder}/${file}`, text]))
}
const using = (files, manifest?, options?) =>
  site({ 'assets/app.js': 'import "lib"', ...pack('lib', files, manifest) }, options)

const SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'
const LIB = pack('lib', {
  'classic.js': 'log("classic")',
  'constants.js': 'export const ON = true, NAME = "a library"',
  'data.json': '{ "a": 1 }',
  'a.css': '.a { color: red }',
  'a.module.css': '.a { color: red }',
  '_vars.scss': '$red: red;',
  'vars.less': '@red: red;',
  'a.svg': SVG,
  'a.woff2': 'font',
  'add.wasm': ADD,
})

const WAYS = {
  'a directive': [{ 'assets/app.js': '//= require lib/classic' }],
  'a bundle of the config': [{}, { bundles: { 'app.js': ['lib/classic.js'] } }],
  'an import': [{ 'assets/app.js': 'import "lib"' }],
  'an import of constants': [{ 'assets/app.js': 'import { ON, NAME } from "lib/constants.js"; if (ON) log(NAME)' }],
  'an import of JSON': [{ 'assets/app.js': 'import data from "lib/data.json"; log(data.a)' }],
  'a lazy chunk': [{ 'assets/app.js': 'export const load = () => import("lib")' }],
  'an iife': [{ 'assets/a/a.js': 'import "lib"' }, { bundles: { 'app.js': { files: ['a/a.js'], format: 'iife' } } }],
  'a worker': [{ 'assets/app.js': 'import W from "./a/w.js?worker"; new W()', 'assets/a/w.js': 'import "lib"' }],
  'an inlined worker': [
    { 'assets/app.js': 'import W from "./a/w.js?worker&inline"; new W()', 'assets/a/w.js': 'import "lib"' },
  ],
  WebAssembly: [{ 'assets/app.js': 'import { add } from "lib/add.wasm"; log(add(1, 2))' }],
  'an imported image': [{ 'assets/app.js': 'import url from "lib/a.svg"; log(url)' }],
  'an inlined image': [{ 'assets/app.js': 'import url from "lib/a.svg?inline"; log(url)' }],
  'imported text': [{ 'assets/app.js': 'import text from "lib/a.svg?raw"; log(text)' }],
  'an imported stylesheet': [{ 'assets/app.js': 'import "lib/a.css"' }],
  'an inlined stylesheet': [
    { 'assets/app.js': 'import css from "./a/a.css?inline"; log(css)', 'assets/a/a.css': '@import "lib/a.css";' },
  ],
  'a composed class': [
    {
      'assets/app.js': 'import names from "./a/b.module.css"; log(names.b)',
      'assets/a/b.module.css': '.b { composes: a from "lib/a.module.css" }',
    },
  ],
  '@import': [{ 'assets/app.css': '@import "lib/a.css";' }],
  "Sass's variables": [{ 'assets/app.scss': '@use "lib/vars"; a { color: vars.$red }' }],
  "Less's variables": [{ 'assets/app.less': '@import "lib/vars"; a { color: @red }' }],
  "Less's data-uri()": [{ 'assets/app.less': 'a { background: data-uri("lib/a.svg") }' }],
  'url()': [{ 'assets/app.css': '@font-face { font-family: a; src: url(lib/a.woff2) }' }],
  'asset-data-url()': [{ 'assets/app.scss': 'a { background: asset-data-url("lib/a.svg") }' }],
  'a template': [{ 'assets/app.js.eta': 'log("<%= assets.dataUri("lib/a.svg") %>")' }],
  static: [{ 'assets/app.js': '' }, { static: ['lib/a.svg'] }],
  'a component': [{ 'assets/components/a.js': 'import "lib"' }, { components: 'components/**' }],
}

test.each(Object.keys(WAYS))('a package that comes in by %s is listed, in both modes', async (way) => {
  const [files, config] = WAYS[way]
  const app = site({ ...files, ...LIB, ...pack('unused') }, {}, { sourceMaps: false, ...config })
  expect(await listed(app)).toEqual(['lib'])
  const { server, text } = await app.serve('development')
  expect(await text(server.assets.url('licenses.txt'))).toBe(app.read('licenses.txt'))
})

test("the manual's example links to the list in both modes", async () => {
  const app = project({ ...filesOf('reference/plugins/licenses.md'), 'assets/app.js': 'import "jquery"' })
  app.install('fastify-assets', 'jquery')
  for (const mode of ['development', 'production']) {
    const { text, get } = await serveView(app, mode)
    const response = await get(/<a href="(.*?)"/.exec(await text('/'))[1])
    expect(response.headers.get('content-type')).toBe('text/plain; charset=utf-8')
    expect(await response.text()).toContain(readFileSync(installed('jquery/LICENSE.txt'), 'utf8').trim())
  }
})

test('an entry has the name, the version, the licence, its text and the notice', async () => {
  expect(await using({ NOTICE: 'Made by us\n' }, { license: 'Apache-2.0' }).build('licenses.txt')).toBe(
    `The assets include material from these packages.

${'='.repeat(80)}
lib 1.0.0
Licence: Apache-2.0
${'='.repeat(80)}

--- LICENSE ---

Copyright lib

--- NOTICE ---

Made by us
`,
  )
})

test.each([
  ['says that it has no side effects', { sideEffects: false }],
  ['does not say so', {}],
])('a package that tree shaking removed is left out, if it %s', async (_, manifest) => {
  const app = site({
    'assets/app.js': 'import { used } from "kit"; used()',
    ...pack('kit', { 'index.js': 'export { idle } from "idle"; export function used() { log(1) }' }, manifest),
    ...pack('idle', { 'index.js': 'export function idle() { log(2) }' }, manifest),
  })
  expect(await listed(app)).toEqual(['kit'])
  app.config.plugins.push({ name: 'reads every module', transformFile: () => undefined })
  expect(await listed(app)).toEqual(['kit'])
})

test('real packages are those that the source maps name', async () => {
  const app = site({
    'assets/app.js': `import { html } from "lit"; import { debounce } from "lodash-es"; import { useState } from "preact/hooks"
      import { of } from "rxjs"; import "@fontsource/inter/latin-400.css"; log(html, debounce, useState, of, import("chart.js"))`,
    'assets/old.js': '//= require jquery',
    'assets/app.scss': '@use "bootstrap/scss/bootstrap-reboot";',
  }).install('lit', 'lodash-es', 'preact', 'rxjs', '@fontsource/inter', 'chart.js', 'jquery', 'bootstrap')
  app.config.sourceMaps = true
  expect(await warningsOf(app)).toEqual([])
  const mapped = app
    .tree()
    .filter((file) => file.endsWith('.map'))
    .flatMap((file) => JSON.parse(readFileSync(app.path(`public/assets/${file}`), 'utf8')).sources)
    .flatMap((source) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(source)?.[1] ?? [])
  expect(mapped).toContain('tslib')
  // The file of lit itself only imports others, so nothing maps to it.
  expect(namesIn(app.read('licenses.txt'))).toEqual([...new Set([...mapped, 'lit'])].sort())
})

const TAILWIND_4 = '@import "tailwindcss" source(none); @source "../node_modules/scanned";'
test.each([
  ['Tailwind 4', TAILWIND_4, undefined, ['tailwindcss', '@tailwindcss/cli']],
  ['Tailwind 4 under PostCSS', TAILWIND_4, '@tailwindcss/postcss', ['tailwindcss', '@tailwindcss/postcss']],
  ['Tailwind 3', '@tailwind base; @tailwind utilities;', 'tailwindcss', ['tailwindcss3 as tailwindcss']],
])('with %s, the base styles count, and the scanned files do not', async (_, css, plugin, tools) => {
  const app = site({ 'assets/app.css': css, ...pack('scanned', { 'index.js': '"underline"' }) })
  const options = { content: [app.path('node_modules/scanned/index.js')] }
  if (plugin) app.edit({ '.postcssrc.json': JSON.stringify({ plugins: { [plugin]: options } }) })
  expect(await listed(app.install('postcss', ...tools))).toEqual(['tailwindcss'])
  expect(app.read('app.css')).toContain('.underline')
})

test("a Tailwind plugin's rules count", async () => {
  const app = site({
    'assets/app.css': '@plugin "theme";',
    ...pack('theme', { 'index.js': 'module.exports = ({ addBase }) => addBase({ a: { color: "red" } })' }),
  }).install('tailwindcss', '@tailwindcss/cli')
  expect(await listed(app)).toEqual(['theme'])
})

test("an island's framework counts", async () => {
  const files = { 'assets/components/A.jsx': '/** @jsxImportSource preact */\nexport default () => <p />' }
  expect(await listed(site(files, {}, { components: 'components/**' }).install('preact'))).toEqual(['preact'])
})

test('build tools and their settings are left out', async () => {
  const tool = command({ minify: '.js', run: [process.execPath, 'node_modules/tool/index.js'] })
  const app = project(
    {
      'assets/app.ts': 'export {}; class A { #a = 1; static b = 2 }; log(A)',
      'assets/old.ts': '//= depend_on_asset idle/a.svg\nlog(1 as number)',
      'assets/app.scss': '@import "lib/a.css"; a { user-select: none }',
      'tsconfig.json': '{ "extends": "settings/tsconfig.json" }',
      '.postcssrc.json': '{ "plugins": { "postcss-import": {}, "autoprefixer": {} } }',
      ...LIB,
      ...pack('idle', { 'a.svg': SVG }),
      ...pack('settings', { 'tsconfig.json': '{}' }),
      ...pack('tool', { 'index.js': 'process.stdin.pipe(process.stdout)' }),
    },
    { plugins: [tool, licenses()], targets: 'es2018' },
  ).install('postcss', 'postcss-import', 'autoprefixer', 'sass')
  expect(await listed(app)).toEqual(['lib'])
})

test.each(LAYOUTS)('the list is the same when %s has installed a package under "packages"', async (layout) => {
  const files = {
    'admin/package.json': '{ "name": "@acme/admin", "version": "2.0.0", "license": "ISC" }',
    'admin/assets/panel.js': 'import "lib"',
    ...pack('lib', { 'index.js': 'log(1)' }, {}, 'admin/node_modules/lib'),
  }
  const app = appWithPackage(layout, files)
  await app.write({ config: { packages: ['@acme/admin'], plugins: [licenses()] } })
  expect(titlesIn(app.read('licenses.txt'))).toEqual(['@acme/admin 2.0.0', 'lib 1.0.0'])
})

test('each version of a package is listed once, under its own name', async () => {
  const app = site({
    'assets/app.js': 'import "a"; import "b"; import "alias"',
    ...pack('a', { 'index.js': 'import "@x/lib"; log("a")' }),
    ...pack('b', { 'index.js': 'import "@x/lib"; log("b")' }),
    ...pack('@x/lib', {}, {}, 'node_modules/a/node_modules/@x/lib'),
    ...pack('@x/lib', {}, {}, 'node_modules/b/node_modules/@x/lib'),
    ...pack('@x/lib', {}, { version: '2.0.0' }, 'node_modules/alias'),
  })
  expect(titlesIn(await app.build('licenses.txt'))).toEqual(['@x/lib 1.0.0', '@x/lib 2.0.0', 'a 1.0.0', 'b 1.0.0'])
})

test.each(['node_modules/lib', 'packages/lib'])('the inner folders of %s belong to it', async (folder) => {
  const files = {
    'esm/package.json': '{ "type": "module" }',
    'esm/a.js': 'log(1)',
    'hooks/package.json': '{ "name": "lib-hooks", "version": "0.1.0", "private": true }',
    'hooks/a.js': 'log(2)',
    'fonts/OFL.txt': 'The font licence',
    'fonts/a.css': 'a { color: red }',
    'other/LICENSE': 'Not used',
  }
  const app = site({
    'assets/app.js': 'import "lib/esm/a.js"; import "lib/hooks/a.js"; import "lib/fonts/a.css"',
    ...pack('lib', files, {}, folder),
  })
  mkdirSync(app.path('node_modules'), { recursive: true })
  if (folder.startsWith('packages')) symlinkSync(app.path(folder), app.path('node_modules/lib'), 'junction')
  const text = await app.build('licenses.txt')
  expect(titlesIn(text)).toEqual(['lib 1.0.0'])
  expect(text.match(/^--- .*/gm)).toEqual(['--- LICENSE ---', '--- fonts/OFL.txt ---'])
})

test('files without a package.json belong to the package around them, or else to their folder', async () => {
  const app = using({ 'index.js': 'import "./dist/node_modules/x/x.js"', 'dist/node_modules/x/x.js': 'log(1)' })
  app.edit({ 'assets/old.js': '//= require bare/a.js', 'node_modules/bare/a.js': 'log(2)' })
  expect(await warningsOf(app)).toEqual(['the package bare has no licence'])
  expect(namesIn(app.read('licenses.txt'))).toEqual(['bare', 'lib'])
})

test('the app, its monorepo and its private workspace packages are left out, without a warning', async () => {
  const app = site({
    ...pack('monorepo', {}, {}, '.'),
    ...pack('web', { 'assets/app.js': 'import "ui"; import "../../shared/a.js"' }, {}, 'web'),
    ...pack('ui', { LICENSE: null, 'index.js': 'import "lib"; log(1)' }, { private: true }, 'ui'),
    ...pack('lib'),
    'shared/a.js': 'log(2)',
  })
  symlinkSync(app.path('ui'), app.path('node_modules/ui'), 'junction')
  expect(await warningsOf(app, { root: app.path('web') })).toEqual([])
  const [file] = app.tree('web/public/assets').filter((name) => name.startsWith('licenses'))
  expect(namesIn(readFileSync(app.path(`web/public/assets/${file}`), 'utf8'))).toEqual(['lib'])
})

test('a private package with a licence file, as from a git URL, is listed', async () => {
  expect(await listed(using({}, { private: true }))).toEqual(['lib'])
})

test.each([
  [{ license: { type: 'BSD-3-Clause', url: 'https://example.com' } }, 'BSD-3-Clause'],
  [{ license: undefined, licenses: [{ type: 'MIT' }, { type: 'GPL-2.0' }] }, '(MIT OR GPL-2.0)'],
  [{ license: undefined, licenses: ['MIT'] }, 'MIT'],
  [{ license: '' }, 'not named'],
])('%j is the licence %s', async (manifest, license) => {
  const app = using({}, manifest)
  expect(await warningsOf(app)).toEqual([])
  expect(app.read('licenses.txt')).toContain(`\nLicence: ${license}\n`)
})

test('licence files are found in any spelling, and code of such a name is not', async () => {
  const texts = ['COPYING.LESSER', 'LICENCE', 'LICENSE-APACHE', 'LICENSE.BSD', 'MIT-LICENSE.txt', 'NOTICE.md']
  texts.push('ThirdPartyNotices.txt', 'UNLICENSE', 'license.md', 'LICENSES/CC0-1.0.txt')
  const names = [...texts, 'license.js', 'notice.svg', 'license.d.ts', 'README.md']
  const app = using({ LICENSE: null, ...Object.fromEntries(names.map((name) => [name, `Text of ${name}`])) })
  expect((await app.build('licenses.txt')).match(/(?<=Text of ).*/g)).toEqual(texts)
})

test.each([
  ['a byte-order mark and CRLF', Buffer.from('\ufeff© José\r\nAll of it\r\n')],
  ['Latin-1', Buffer.from('© José\nAll of it', 'latin1')],
  ['UTF-16', Buffer.from('\ufeff© José\r\nAll of it', 'utf16le')],
])('a licence file may have %s', async (_, LICENSE) => {
  expect(await using({ LICENSE }).build('licenses.txt')).toMatch(/---\n\n© José\nAll of it\n$/)
})

test('"SEE LICENSE IN" gives that file', async () => {
  const app = using({ LICENSE: null, 'docs/EULA.txt': 'The terms' }, { license: 'SEE LICENSE IN docs/EULA.txt' })
  expect(await warningsOf(app)).toEqual([])
  expect(app.read('licenses.txt')).toContain('--- docs/EULA.txt ---\n\nThe terms')
})

test('a licence that is only named is listed, without a warning', async () => {
  const app = using({ LICENSE: null })
  expect(await warningsOf(app)).toEqual([])
  expect(app.read('licenses.txt')).toMatch(/Licence: MIT\n=+\n\nThe package has no licence text/)
})

test.each([undefined, 'UNLICENSED', 'SEE LICENSE IN gone.txt', 'SEE LICENSE IN ../../assets/app.js'])(
  'the licence %s without a text warns in every write, until one is stated',
  async (license) => {
    const app = using({ LICENSE: null, NOTICE: 'Made by us' }, { license })
    expect(await warningsOf(app)).toEqual(['the package lib 1.0.0 has no licence'])
    expect(await warningsOf(app)).toEqual(['the package lib 1.0.0 has no licence'])
    expect(app.read('licenses.txt')).not.toContain('import')
    app.config.plugins = [licenses({ stated: { lib: 'ISC' } })]
    expect(await warningsOf(app)).toEqual([])
    expect(app.read('licenses.txt')).toContain('Licence: ISC')
  },
)

test('"add" lists further packages, which must be installed', async () => {
  const app = using({}, {}, { add: ['icons', 'lib'] })
  expect(await app.failure()).toContain('"add" names the package "icons", which is not installed')
  expect(await listed(app.edit(pack('icons')))).toEqual(['icons', 'lib'])
})

test('after each change, the list from the cache is that of a cold build in another folder', async () => {
  const app = site({
    'assets/app.js': 'import "lib"',
    'assets/app.scss': '@use "vars"; a { color: vars.$red }',
    'assets/old.js.eta': 'log("<%= assets.dataUri("icons/a.svg") %>")',
    ...pack('lib'),
    ...pack('vars', { '_index.scss': '$red: red;' }),
    ...pack('icons', { 'a.svg': SVG }),
  })
  const seen = new Set([await app.build('licenses.txt')])
  for (const change of [
    { 'node_modules/lib/LICENSE': 'Other terms' },
    { 'node_modules/vars/NOTICE': 'A notice' },
    pack('icons', {}, { version: '1.0.1' }),
    { 'assets/app.scss': 'a { color: red }' },
    { 'node_modules/lib/LICENSE': null },
  ]) {
    const warm = await app.edit(change).build('licenses.txt')
    expect(seen).not.toContain(warm)
    seen.add(warm)
    const other = site({})
    for (const folder of ['assets', 'node_modules']) cpSync(app.path(folder), other.path(folder), { recursive: true })
    await other.write({ cache: false })
    expect(other.read('licenses.txt')).toBe(warm)
  }
})

test('a cached worker is inlined with its new sources, also if its code is the same', async () => {
  const same = { 'index.js': 'log(1)' }
  const files = { 'assets/app.js': 'import W from "./a/w.js?worker&inline"; new W()', 'assets/a/w.js': 'import "./x"' }
  const app = site({ ...files, 'assets/a/x.js': 'import "a"', ...pack('a', same), ...pack('b', same) })
  expect(await listed(app)).toEqual(['a'])
  expect(await listed(app.edit({ 'assets/a/x.js': 'import "b"' }))).toEqual(['b'])
})

test('an unchanged write compiles nothing, and still sees a new licence text', async () => {
  const app = project({ ...filesOf('reference/plugins/licenses.md'), 'assets/app.js': 'import "lib"', ...pack('lib') })
  await app.install('fastify-assets').write()
  expect(await app.write()).toMatchObject({ changed: false, compiled: 0 })
  expect(await app.edit({ 'node_modules/lib/LICENSE': 'Other terms' }).build('licenses.txt')).toContain('Other terms')
})

test('a write of one asset writes all, so that the list describes the whole release', async () => {
  const files = { 'assets/app.js': '', 'assets/admin.js': '//= require a', 'assets/gone.js': '//= require c' }
  const app = site({ ...files, ...pack('a'), ...pack('b'), ...pack('c') })
  await app.write()
  app.edit({ 'assets/app.js': '//= require b', 'assets/gone.js': null })
  expect(await warningsOf(app, { names: ['app.js'] })).toEqual([
    'all assets were built, because "licenses.txt" describes them all',
  ])
  expect(namesIn(app.read('licenses.txt'))).toEqual(['a', 'b'])
  expect(Object.keys(app.manifest().assets)).toEqual(['admin.js', 'app.js', 'licenses.txt'])
})

test('development and --watch follow an edit', async () => {
  const app = using({}).edit(pack('more'))
  const { server, text } = await app.serve('development')
  const stop = new AbortController()
  const watching = watch({ root: app.root, config: app.config }, stop.signal, async (write) => {
    await write
  })
  onTestFinished(() => {
    stop.abort()
    return watching
  })
  const written = () => expect.poll(() => namesIn(app.read('licenses.txt')), { timeout: 30_000 })
  await written().toEqual(['lib'])
  app.edit({ 'assets/app.js': 'import "more"' })
  await written().toEqual(['more'])
  expect(namesIn(await text(server.assets.url('licenses.txt')))).toEqual(['more'])
})

test("a service worker's list of the release does not wait for it", async () => {
  const app = using({}).edit({ 'assets/sw.js': 'import urls from "assets:release"; log(urls)' })
  app.config.bundles = { 'app.js': ['app.js'], 'sw.js': { files: ['sw.js'], format: 'iife', fingerprint: false } }
  expect(await listed(app)).toEqual(['lib'])
})

test('an asset cannot ask for its URL, but a page can link to a fixed name', async () => {
  const app = using({}).edit({ 'assets/old.js.eta': 'log("<%= assets.url("licenses.txt") %>")' })
  expect(await app.failure()).toContain('It is made after all other assets, so none of them can refer to it.')
  app.edit({ 'assets/old.js.eta': null, 'assets/index.html': '<a href="licenses.txt">Licences</a>' })
  app.config.plugins = [pages(), licenses({ file: 'licenses.txt' })]
  expect(await warningsOf(app)).toEqual([])
  expect(app.file('licenses.txt')).toBe('licenses.txt')
  expect(app.read('index.html')).toContain('href="licenses.txt"')
})

test("a report gets what a plugin's hooks read, other than settings", async () => {
  const plugin = {
    name: 'report',
    plan(plan) {
      plan.addAsset('copy.txt', {
        render: (context) => context.read('a.txt') + context.read('b.txt', { source: false }),
      })
      plan.addReport('sources.json', { render: ({ sources }) => JSON.stringify(sources) })
    },
  }
  const app = project({ 'assets/app.js': 'log(1)', 'a.txt': 'a', 'b.txt': 'b' }, { plugins: [plugin] })
  expect(JSON.parse(await app.build('sources.json'))).toEqual([app.path('a.txt'), app.path('assets/app.js')])
})
