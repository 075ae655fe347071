import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { expect, test } from 'vitest'
import { banner, replace, strip } from '../../src/plugins/index.ts'
import { project, runScripts, urlsIn } from '../support/project.ts'

const using = (plugin, files) => project(files, { plugins: [plugin] })
const closure = '(function (word) {%output%})("wrapped")'

test('a plain string is replaced as text, once, and the longest match wins', async () => {
  const values = { 'a.': '$& $1 $$', ONE: 'TWO', TWO: 'ONE', ONE_MORE: 'more' }
  const app = using(replace({ values }), { 'assets/app.js': 'log("a. ab a.");log("ONE TWO ONE_MORE")' })
  expect(await app.run('app.js')).toEqual(['$& $1 $$ ab $& $1 $$', 'TWO ONE more'])
})

test.each(['$2$1', '$<n>|$&|$$1', '$10 $3 $0 $01'])('a pattern expands %s as String.replace does', async (template) => {
  const app = using(replace({ values: [[/(x)(?<n>\d)/, template]] }), { 'assets/app.js': 'log("x1 x2")' })
  expect(await app.run('app.js')).toEqual(['x1 x2'.replace(/(x)(?<n>\d)/g, template)])
})

test('"after" sees the minified bundle', async () => {
  const app = using(replace({ values: { '{color:white}': '{color:var(--paper)}' }, when: 'after' }), {
    'assets/app.css': 'a { color: white }',
  })
  expect(await app.build('app.css')).toContain('a{color:var(--paper)}')
})

test('a function is asked once for each match, and again in each write', async () => {
  let calls = 0
  const counted = (_match, letter) => `${letter}${++calls}`
  const app = project({ 'assets/app.js': 'log("<x> <y> <x>")' })
  const run = (pair) => Object.assign(app, { config: { plugins: [replace({ values: [pair] })] } }).run('app.js')
  expect(await run([/<(x)>/, counted])).toEqual(['x1 <y> x1'])
  expect(await app.run('app.js')).toEqual(['x2 <y> x2'])
  expect(await run([/<(y)>/, counted])).toEqual(['<x> y3 <x>'])
  expect(await run([/<(y)>/, () => 'z'])).toEqual(['<x> z <x>'])
})

test('a function that returns no text names the plugin and the file', async () => {
  const failure = await using(replace({ values: { a: (() => {}) as never } }), { 'assets/app.js': 'a()' }).failure()
  expect(failure).toMatch(/plugin "replace" failed: .* must return a string[\s\S]*assets\/app.js/)
})

test('a licence cannot end its comment, and follows its file', async () => {
  const app = using(banner({ file: 'LICENSE' }), {
    LICENSE: 'MIT */ log(2) /*\r\n\r\n/ x\n',
    'assets/app.js': 'log( 1 )',
  })
  expect(await app.run('app.js')).toEqual([1])
  expect(app.read('app.js')).toMatch(/^\/\*!\n \* MIT \* \/ log\(2\) \/\*\n \*\n \* \/ x\n \*\/\nlog\(1\)/)
  expect(await app.edit({ LICENSE: '/* ISC */' }).build('app.js')).toMatch(/^\/\* ISC \*\/\nlog/)
})

test.each(['a', 'é'])('@charset comes first and once, with %s in the stylesheet', async (letter) => {
  const app = using(banner({ text: '© Us' }), { 'assets/app.css': `.${letter} { top: 0 }` })
  expect((await app.build('app.css')).trim()).toBe(`@charset "UTF-8";/*! © Us */\n.${letter}{top:0}`)
})

test('a hashbang stays first', async () => {
  const plugins = [banner({ wrapper: '#!/usr/bin/env node\n%output%' }), banner({ text: 'MIT', wrapper: closure })]
  const app = project({ 'assets/app.js': 'log(word)' }, { plugins })
  expect(await app.run('app.js')).toEqual(['wrapped'])
  expect(app.read('app.js')).toMatch(/^#!\/usr\/bin\/env node\n\/\*! MIT/)
})

test.each([closure, 'var before;%output%', '{%output%}'])('a strict script stays strict in %s', async (wrapper) => {
  const app = project(
    { 'assets/app.js': '"use strict"\nlog((function () { return typeof this })()) // end' },
    { minify: false, plugins: [banner({ text: 'MIT', wrapper })] },
  )
  expect(await app.run('app.js')).toEqual(['undefined'])
})

test('every chunk of a module gets the licence, and none can be enclosed', async () => {
  const files = {
    'assets/app.js': 'export const go = () => import("./lib/a.js")',
    'assets/lib/a.js': 'export default 1',
  }
  const app = using(banner({ text: 'MIT', wrapper: 'log(0);%output%' }), files)
  await app.write()
  expect(Object.keys(app.manifest().assets).map((name) => app.read(name).slice(0, 18))).toEqual(
    Array(2).fill('/*! MIT */\nlog(0);'),
  )
  expect(await using(banner({ wrapper: closure }), files).failure()).toContain('cannot go around an ES module')
})

test('a wrapper is for scripts unless it includes stylesheets, and never disables @import', async () => {
  const files = { 'assets/app.css': 'a { top: 0 }', 'layer.txt': '@layer lib{%output%}' }
  expect((await using(banner({ wrapper: closure }), files).build('app.css')).trim()).toBe('a{top:0}')
  const app = using(banner({ wrapperFile: 'layer.txt', include: '*.css' }), files)
  expect(await app.build('app.css')).toMatch(/^@layer lib\{a\{top:0\}\s*\}/)
  expect(await app.edit({ 'assets/app.css': '@import "https://example.com/a.css";' }).failure()).toContain('@import')
})

test('a broken wrapper or a missing licence is named', async () => {
  const files = { 'assets/app.js': 'log(1)' }
  expect(await using(banner({ wrapper: '(function(){%output%' }), files).failure()).toContain('does not parse')
  expect(await using(banner({ file: 'LICENCE' }), files).failure()).toMatch(/plugin "banner".*LICENCE/)
})

test.each([
  [{ text: 'MIT' }, ['undefined', 'new'], 2],
  [{ wrapper: closure }, ['string', 'new'], 1],
])('in development %j logs %j from %i tags', async (options, logged, tags) => {
  const app = project(
    { 'assets/app.js': '//= require lib/a\nlog("old")', 'assets/lib/a.js': 'log(typeof word)' },
    { plugins: [replace({ values: { old: 'new' } }), banner(options)] },
  )
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  const scripts = await Promise.all(urlsIn(await text('/')).map(text))
  expect(scripts).toHaveLength(tags)
  expect(runScripts(scripts).logged).toEqual(logged)
})

test.each(['js', 'ts'])('the map of a .%s file leads through all filters', async (ext) => {
  const plugins = [
    strip(),
    replace({ values: { FIRST: 'log(\n\n1)' } }),
    replace({ values: { 'log(1)': 'log(\n"longer")' }, when: 'after' }),
    banner({ text: 'one\ntwo', wrapper: closure }),
  ]
  const source = '// strip:begin\nlog(0)\n// strip:end\nFIRST\nlog(2) // strip:line\nlast()'
  const app = project({ [`assets/app.${ext}`]: source }, { sourceMaps: true, plugins })
  const before = (await app.build('app.js')).split('last(')[0].split('\n')
  const map = new TraceMap(readFileSync(app.path(`public/assets/${app.manifest().assets['app.js'].map}`), 'utf8'))
  expect(originalPositionFor(map, { line: before.length, column: before.at(-1).length })).toMatchObject({
    source: `source:///assets/app.${ext}`,
    line: 6,
    column: 0,
  })
})

test.each([
  [replace, {}, 'needs "values"'],
  [replace, { values: { a: 1 } }, '"values" must be'],
  [replace, { values: {}, when: 'late' }, '"when" must be "before" or "after"'],
  [banner, 'MIT', 'takes an object'],
  [banner, {}, 'needs "text"'],
  [banner, { text: 'a', file: 'b' }, 'not both'],
  [banner, { wrapper: '()' }, 'holds %output% once'],
  [banner, { licence: 'MIT' }, 'has no option "licence"'],
])('wrong options are named: %#', (plugin, options, message) => {
  expect(() => plugin(options as never)).toThrow(message)
})
