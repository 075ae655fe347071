import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { clean } from '../../src/index.ts'
import { banner, library, strip } from '../../src/plugins/index.ts'
import { project, runScripts, urlsIn } from '../support/project.ts'

const version = (number) => ({ 'package.json': JSON.stringify({ version: number, type: 'module' }) })
const released = (files, options?, config?) =>
  project({ ...version('1.6.1'), ...files }, { compress: false, plugins: [library(options)], ...config })
const written = (app) => app.tree().filter((name) => !/^\.|manifest|releases/.test(name))
const onDisk = (app, name) => readFileSync(app.path(`public/assets/${name}`), 'utf8')
const lib = { 'assets/lib.js': 'function greet(person) { log(person) }\ngreet("one")' }

test('each bundle is written as src and min, under its version and its alias', async () => {
  const app = released({ ...lib, 'assets/lib.scss': 'a { b { top: 0 } }' })
  await app.write()
  expect(written(app)).toEqual(
    ['1.6.1', '1.6'].flatMap((v) => ['min.css', 'min.js', 'src.css', 'src.js'].map((end) => `lib-${v}.${end}`)),
  )
  expect(app.file('lib.min.js')).toBe('lib-1.6.1.min.js')
  expect(app.read('lib.src.js')).toContain('person')
  expect(app.read('lib.min.js')).not.toContain('person')
  expect(app.read('lib.src.css')).toContain('top: 0')
  expect(app.read('lib.min.css')).toContain('a b{top:0}')
  expect(onDisk(app, 'lib-1.6.min.js')).toBe(app.read('lib.min.js'))
  expect(await app.run('lib.min.js')).toEqual(['one'])
})

test('a prerelease leaves the alias as it was, the next release moves it, and clean removes earlier versions', async () => {
  const app = released(lib)
  const release = (number, word) => app.edit({ ...version(number), 'assets/lib.js': `log("${word}")` }).write()
  const logs = (number) => runScripts([onDisk(app, `lib-${number}.min.js`)]).logged[0]
  await app.write()
  await release('1.6.2-rc.1', 'candidate')
  expect(['1.6', '1.6.1', '1.6.2-rc.1'].map(logs)).toEqual(['one', 'one', 'candidate'])
  await release('1.6.2', 'two')
  expect(['1.6', '1.6.1', '1.6.2'].map(logs)).toEqual(['two', 'one', 'two'])
  await clean({ root: app.root, config: app.config, keep: 0, age: '0s' })
  expect(written(app)).toEqual(['lib-1.6.2.min.js', 'lib-1.6.2.src.js', 'lib-1.6.min.js', 'lib-1.6.src.js'])
})

test.each(['classic', 'iife', 'module'])('%s builds have their own filters and mangling', async (format) => {
  const text = ({ meta }) => `lib ${meta.version} ${meta.build}`
  const app = released(
    {
      'assets/lib.ts': `const box = { _secret: 1, open: 2, '_quoted': 3, __dunder: 4 }
log(Object.keys(box).join())
log('debug') // strip:line`,
    },
    { builds: { src: { minify: false }, min: { manglePrivate: true, plugins: [strip(), banner({ text })] } } },
    { bundles: { 'lib.js': { files: 'lib.ts', format } } },
  )
  expect(await app.run('lib.src.js')).toEqual(['_secret,open,_quoted,__dunder', 'debug'])
  expect(await app.run('lib.min.js')).toEqual([expect.stringMatching(/^[\w$],open,_quoted,__dunder$/)])
  expect(onDisk(app, 'lib-1.6.min.js')).toMatch(/^\/\*! lib 1\.6\.1 min \*\//)
})

test('a module build is one file that keeps its exports, with a map beside it', async () => {
  const app = released(
    { 'assets/lib.js': 'export const load = () => import("./parts/a.js")', 'assets/parts/a.js': 'export const a = 7' },
    { aliases: [] },
    { sourceMaps: true },
  )
  await app.write()
  expect(written(app)).toEqual(['min.js', 'min.js.map', 'src.js', 'src.js.map'].map((end) => `lib-1.6.1.${end}`))
  const { load } = await import(pathToFileURL(app.path('public/assets/lib-1.6.1.min.js')).href)
  expect((await load()).a).toBe(7)
})

test.each([
  ['[version]/[build]/[name].[ext]', ['2.0.1/min/', '2/min/']],
  ['[name].[build].[ext]', ['']],
])('with %s, copies go beside the builds and URLs lead to their files', async (file, folders) => {
  const app = released(
    { 'assets/lib.css': 'a { background: url(images/a.txt) }', 'assets/images/a.txt': 'A', LICENSE: 'MIT' },
    { version: '2.0.1', aliases: ['major'], builds: { min: {} }, file, copy: ['./LICENSE', 'images/*'] },
  )
  await app.write()
  for (const folder of folders) {
    expect([onDisk(app, `${folder}LICENSE`), onDisk(app, `${folder}images/a.txt`)]).toEqual(['MIT', 'A'])
  }
  const [, url] = /url\("?([^")]+)/.exec(app.read('lib.min.css'))
  expect(onDisk(app, folders[0] + url)).toBe('A')
  await app.edit({ LICENSE: 'ISC' }).write()
  expect(onDisk(app, `${folders[0]}LICENSE`)).toBe('ISC')
})

test('[hash] needs no version, and other bundles stay as they are', async () => {
  const app = released(
    { ...lib, 'assets/site.js': 'log(1)', 'package.json': '{}', 'NOTES.md': 'hi' },
    { include: 'lib.js', file: '[build]/[name].[hash].[ext]', copy: './NOTES.md', copyTo: '[name]-[hash].[ext]' },
  )
  await app.write()
  expect(written(app).map((name) => name.replace(/[\da-f]{16}/, '#'))).toEqual([
    'NOTES-#.md',
    'min/lib.#.js',
    'site-#.js',
    'src/lib.#.js',
  ])
})

test.each(['development', 'production'])('the helpers name a build in %s', async (mode) => {
  const { text } = await released(lib).serve(mode, { page: (assets) => assets.scriptTag('lib.min') })
  const [url] = urlsIn(await text('/'))
  expect(url).toContain('/assets/lib-1.6.1.min.js')
  expect(runScripts([await text(url)]).logged).toEqual(['one'])
})

test.each([
  [{}, { 'package.json': '{}' }, 'the library has no version'],
  [{ version: '1.6' }, {}, '"1.6" is no version'],
  [{ file: '[name].[ext]' }, {}, 'build "src" of lib.js and build "min" of lib.js would both be written as lib.js'],
  [{ file: '../[name].[build].[ext]' }, {}, 'no path below outDir'],
  [{ include: 'other.js' }, {}, 'no bundle to release'],
  [{ copy: './MISSING' }, {}, 'MISSING'],
])('%j fails the build', async (options, files, message) => {
  const failure = await released({ ...lib, ...files }, options).failure()
  expect(failure).toContain('plugin "library"')
  expect(failure).toContain(message)
})

test.each([
  [{ name: 'x' }, 'has no option "name"'],
  [{ file: '[nam].js' }, 'placeholders are'],
  [{ builds: {} }, 'at least one build'],
  [{ builds: { min: { filters: [] } } }, 'library(): "builds.min" has no option "filters"'],
  [{ builds: { min: { plugins: [strip] } } }, 'Is a call missing'],
  [{ builds: { min: { minify: { mangle: true } } } }, 'has no option "mangle"'],
  [{ builds: { min: { minify: 'oxc', manglePrivate: true } } }, 'needs terser'],
])('wrong options are named: %j', (options, message) => {
  expect(() => library(options as never)).toThrow(message)
})
