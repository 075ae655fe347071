import { expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

const kit = (manifest, files, directive = 'kit') =>
  project({
    'assets/app.js': `//= require ${directive}`,
    'node_modules/kit/package.json': JSON.stringify(manifest),
    ...Object.fromEntries(Object.entries(files).map(([name, code]) => [`node_modules/kit/${name}`, code])),
  })
const UMD =
  '(function (root, make) { typeof exports === "object" ? module.exports = make(require("a")) : make() })(this, function () { log("main") })'

test.each(['module.exports = 1', 'export default 1'])(
  'a package whose main is `%s` gives its browser build',
  async (main) => {
    const app = kit({ main: 'main.js', unpkg: 'dist/kit.js' }, { 'main.js': main, 'dist/kit.js': 'log("browser")' })
    expect(await app.run('app.js')).toEqual(['browser'])
    app.config = { bundles: { 'app.js': ['kit', 'kit/dist/kit', 'app'] } }
    expect(await app.run('app.js')).toEqual(['browser'])
  },
)

test('a package that has only "exports" is found, and an ES module there is named as the obstacle', async () => {
  const files = { 'esm.js': 'export default 1', 'umd.js': UMD }
  expect(await kit({ exports: { '.': { import: './esm.js', umd: './umd.js' } } }, files).run('app.js')).toEqual([
    'main',
  ])
  expect(await kit({ exports: './esm.js' }, files).failure()).toMatch(/an ES module cannot be joined.*import 'kit'/s)
})

test("a package's use of process is answered with what to require, not with an edit to the package", async () => {
  const failure = await kit({ main: 'main.js' }, { 'main.js': 'process.emitWarning("old")' }).failure()
  expect(failure).toContain(`import 'kit'`)
  expect(failure).not.toMatch(/NODE_ENV|window\.process/)
})

test('a main that runs in a browser is kept', async () => {
  const app = kit({ main: 'main.js', unpkg: 'dist/kit.js' }, { 'main.js': UMD, 'dist/kit.js': 'log("browser")' })
  expect(await app.run('app.js')).toEqual(['main'])
})

test.each([
  ['kit/main', { unpkg: 'dist/b.js' }, { 'dist/b.js': UMD }, /kit\/main.js:2:1.*"kit\/dist\/b.js"/s],
  ['kit', {}, { 'dist/kit.umd.min.js': UMD, 'dist/kit.js': 'export {}' }, /"kit\/dist\/kit.umd.min.js"/],
  ['kit', {}, {}, /no build for script tags.*format: 'module'/],
])(
  'CommonJS from %s in a package with %j is an error that says what to write',
  async (name, manifest, files, expected) => {
    const app = kit({ main: 'main.js', ...manifest }, { 'main.js': '\nexports.a = 1', ...files }, name)
    expect(await app.failure()).toMatch(expected)
  },
)

// Running the script is the judge: the build must fail exactly if that throws.
test.each([
  'module.exports = 1',
  'var a = require("a")',
  'Object.defineProperty(exports, "a", {})',
  '(function () { "use strict"; module.exports = 1 })()',
  '(function () { exports.a = 1 }).call(this)',
  '(() => { function start() { require("a") } start() })()',
  'if (module && module.exports) log(1)',
  'if (window.debug) module.exports = 1; else module.exports = 2',
  'if (process.env.NODE_ENV) log(1)',
  '(function (root) {})(global)',
  UMD,
  'if (typeof module !== "undefined") module.exports = 1',
  'var isNode = typeof module === "object"; isNode && (module.exports = 1)',
  'try { module.exports = 1 } catch (error) {}',
  '(function () { if (typeof exports === "undefined") return; exports.a = 1 })()',
  '(function (module, exports) { module.exports = exports })({}, {})',
  'function later() { require("a") }',
  'var a = { module: 1, exports: 2 }; a.require = a.module',
  'var exports = {}; exports.a = 1',
  'window.module = {}; module.exports = 1',
  'exports = {}; exports.a = 1',
  '(function () { var g = typeof global === "undefined" ? window : global; g.require = log })(); require("a")',
  '(function () { var g = (function () { return this })(); g.require = log })(); require("a")',
  '(function () { this.require = log }).call(this); require("a")',
  '(function () { var S2 = {}; S2.require = log })(); require("a")',
  '(function () { var module; module = {} })(); module.exports = 1',
  'function Module() { this.exports = {} } exports.a = 1',
])('`%s` is refused if and only if it throws', async (code) => {
  const throws = (() => {
    try {
      return !runScripts([code])
    } catch {
      return true
    }
  })()
  const outcome = await project({ 'assets/app.js': code })
    .write()
    .catch((error) => error)
  expect(outcome.message ?? 'built').toMatch(throws ? /which browsers lack.*assets\/app.js:1:/s : /^built$/)
})

test.each([
  ['an earlier file', { 'app.js': ['loader', 'app'] }],
  ['another bundle', { 'vendor.js': 'loader', 'app.js': 'app' }],
  ['the commonjs format', { 'vendor.js': { format: 'commonjs', files: 'lib/*' }, 'app.js': 'app' }],
])('require may come from %s', async (_name, bundles) => {
  const files = {
    'assets/loader.js': '(function (w) { w.require = log })(window)',
    'assets/lib/a.js': 'exports.a = 1',
    'assets/app.js': 'require("a")',
  }
  expect(await project(files, { bundles }).build('app.js')).toContain('require(')
})

test.each([
  ['require(["a"], log); require.config({})', {}],
  ['log(process.env.NODE_ENV)', { define: { 'process.env.NODE_ENV': 'production' } }],
])('`%s` builds with %j', async (code, config) => {
  expect((await project({ 'assets/app.js': code }, config).write()).warnings).toEqual([])
})

test("a loader in another bundle does not excuse a package's CommonJS file", async () => {
  const app = kit({ main: 'main.js' }, { 'main.js': 'require("./core")' })
  app.edit({ 'assets/loader.js': 'window.require = log' })
  app.config = { bundles: { 'vendor.js': 'loader', 'app.js': 'app' } }
  expect(await app.failure()).toContain('kit/main.js uses "require"')
})

const WHOLE = '(function () { typeof exports === "object" || log("whole") })()'

test('a UMD main that lacks its own dependencies gives way to the build that the package names for script tags', async () => {
  const manifest = { main: 'main.js', unpkg: 'whole.js' }
  const files = { 'main.js': UMD, 'whole.js': WHOLE }
  expect(await kit({ ...manifest, dependencies: { a: '1' } }, files).run('app.js')).toEqual(['whole'])
  expect(await kit({ ...manifest, peerDependencies: { a: '1' } }, files).run('app.js')).toEqual(['main'])
})

test('where the package names no such build, a warning does, until a bundle holds the dependency', async () => {
  const files = { 'main.js': UMD.replace('"a"', '"layout"'), 'dist/kit.pkgd.js': WHOLE }
  const app = kit({ main: 'main.js', dependencies: { layout: '1' } }, files)
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringContaining('needs "layout"'), hint: expect.stringContaining('"kit/dist/kit.pkgd.js"') },
  ])
  expect((await app.edit({ 'assets/layout-2.js': 'log(1)' }).write()).warnings).toEqual([])
})
