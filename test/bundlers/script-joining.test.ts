import { describe, expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

/** A bundle of a.js, b.js and so on. */
function joined(sources, config = {}) {
  const names = sources.map((_source, index) => `${'abcdef'[index]}.js`)
  const files = Object.fromEntries(names.map((name, index) => [`assets/${name}`, sources[index]]))
  return project(files, { bundles: { 'app.js': names }, compress: false, ...config })
}
const warningsOf = async (app) => (await app.write()).warnings.map(({ message }) => message)
const LOG_STRICT = 'log((function () { return this === undefined })())'

describe.each([false, 'oxc', 'terser'])('with minify: %s', (minify) => {
  test.each([
    ['a trailing line comment', ['log(1) // note', '(() => log(2))()']],
    ['no last semicolon', ['var a = log', '[1].forEach((n) => log(n))', '`x`.length; log(2)']],
    ['a strict first file', [`"use strict"; ${LOG_STRICT}`, 'undeclared = 1; log(undeclared)']],
    ['a strict file among sloppy ones', [LOG_STRICT, `'use strict'; ${LOG_STRICT}; log(this === window)`, LOG_STRICT]],
    ['strict files after a comment', ['/*! A */', `"use strict"; var a; ${LOG_STRICT}`, `"use strict"; ${LOG_STRICT}`]],
    ['a strict file with no code', ['/*! A */ "use strict"', `"use strict"; ${LOG_STRICT}`]],
    ['"use strict" that is no directive', [`;"use strict"; ${LOG_STRICT}`, `("use strict"); ${LOG_STRICT}`]],
    ['hashbangs', ['#!/usr/bin/env node\nlog(1)', `#!/usr/bin/env node\n"use strict"; ${LOG_STRICT}`]],
    ['HTML comment marks', ['<!-- hide\nlog(1)\n<!-- end', '--> shown\nlog(2)']],
    ['a byte-order mark in each file', ['\ufefflog("é")', '\ufefflog("ü")']],
    ['an `if` without an `else`', ['if (!log) log(1)', 'log(2)']],
    ['the same `var` twice', ['var App = App || { n: 1 }', 'var App = App || { n: 2 }; log(App.n)']],
    ['a global that a later file changes', ['let n = 1; var m = 1; function f() { log(n + m) }', 'n = m = 2; f()']],
    [
      'a function in a block',
      ['var f = 1; if (log) { function f() {} } if (false) { function g() {} }', 'log(typeof f + g)'],
    ],
    [
      'a hook that a later file replaces',
      ['function hook() {} function run() { hook() }', 'hook = () => log(1); run()'],
    ],
    ['a callback that uses a later global', ['var show = () => log(later)', 'const later = 1; show()']],
    ['a local with the name of a later global', ['(function (x) { log(typeof x) })()', 'let x = 1']],
    ['sloppy-only syntax', ['with ({ a: 010 }) log(a)', 'var await = 1, yield = 2; log(await + yield)']],
  ])('%s behaves as in separate files', async (_name, sources) => {
    const app = joined(sources, { minify })
    expect(await warningsOf(app)).toEqual([])
    expect(await app.run('app.js')).toEqual(runScripts(sources).logged)
  })

  test('globals that nothing in the bundle uses are kept under their names', async () => {
    const app = joined(['var one = 1; function two() { return 2 }', 'const three = 3; class Four {}'], { minify })
    const page = 'log([window.one, window.two(), three, Four.name].join())'
    expect(runScripts([await app.build('app.js'), page]).logged).toEqual(['1,2,3,Four'])
  })

  test('licences are kept once, even those of code that is dropped', async () => {
    const sources = [
      '/*! One */\nlog(1)',
      '/**\n * @license Two\n */\nif (false) { //! Three\n log(2) }',
      '/*! Four */',
    ]
    const code = await joined(sources, { minify }).build('app.js')
    expect(code.match(/One|Two|Three|Four/g)?.sort()).toEqual(['Four', 'One', 'Three', 'Two'])
    expect(runScripts([code]).logged).toEqual([1])
  })
})

test('a strict file whose globals a wrapper would hide runs sloppy, with a warning', async () => {
  const app = joined(['"use strict"; var shared = 1', 'undeclared = shared; log(undeclared)'])
  const [warning] = (await app.write()).warnings
  expect(warning).toMatchObject({ message: 'assets/a.js runs in sloppy mode in "app.js"', location: { line: 1 } })
  expect(warning.hint).toContain('"shared"')
  expect(await app.run('app.js')).toEqual([1])
})

test.each([
  ['let x', 'let x'],
  ['const { y: [x] } = { y: [] }', 'class x {}'],
  ['if (log) { var x }', 'const x = 1'],
  ['class x {}', 'function x() {}'],
])('`%s` and then `%s` is an error that names both files', async (first, second) => {
  const message = await joined([first, `\n${second}`]).failure()
  expect(message).toContain('"x" is declared in both assets/a.js and assets/b.js')
  expect(message).toMatch(/assets\/b.js:2:.*assets\/a.js:1:/s)
})

test.each(['function x() {}', 'var x = 1'])('`%s` and a later function of that name get a warning', async (first) => {
  expect(await warningsOf(joined([first, 'function x() {}']))).toEqual([
    '"x" is declared in both assets/a.js and assets/b.js',
  ])
})

test.each([
  ['log(typeof x)', 'function x() {}'],
  ['log(typeof x)', 'let x'],
  ['x = 1', 'class x {}'],
  ['log("x" in window)', 'var x'],
  ['log(window.hasOwnProperty("x"))', 'var x'],
  ['try { x } catch (error) { log(1) }', 'var x'],
  ['window.x = 1', 'function x() {}'],
  ['function f() { log(typeof x) } f()', 'const x = 1'],
  ['new (class { a = typeof x })()', 'const x = 1'],
  ['var App = { init() { log(typeof x) } }; App.init()', 'let x'],
  ['var App = {}; App.init = function () { log(typeof x) }; window.App.init()', 'let x'],
  ['(function (root) { log(root.x) })(this)', 'function x() {}'],
  ['(function (factory) { factory() })(function () { log(typeof x) })', 'function x() {}'],
])('`%s` before `%s` gets a warning, since the declaration is hoisted', async (first, second) => {
  expect(await warningsOf(joined([first, second]))).toEqual(['assets/a.js uses "x" before assets/b.js declares it'])
})

test.each(['import "./b.js"', 'export const a = 1', 'log(import.meta.url)', 'await log(1)'])(
  '`%s` in a classic bundle is an error that suggests a module',
  async (source) => {
    const app = joined([source, 'log(2)'], { bundles: { 'app.js': { files: ['a', 'b'], format: 'classic' } } })
    expect(await app.failure()).toMatch(/assets\/a.js:1:.*format: 'module'/s)
  },
)

test.each(['log(1) /* open', 'if (log)', 'return', 'log(`open'])(
  '`%s`, which would reach into the next file, is an error in its own',
  async (source) => expect(await joined([source, 'log(2) /* */']).failure()).toContain('assets/a.js:1:'),
)

test('a chain of thousands of operators builds', async () => {
  expect(await joined([`var a = 1; log(${Array(3000).fill('a').join(' + ')})`]).run('app.js')).toEqual([3000])
})

test('a function in a block of a function still replaces the `var` of its name', async () => {
  const source = '(function () { var long = 1; if (log) { function long() {} } log(typeof long) })()'
  expect(await joined([source]).run('app.js')).toEqual(['function'])
})

test('a global `let` stays writable by the page, also when the bundle is minified whole', async () => {
  const minify = { options: { mangleProps: { include: /^_/ } } }
  const code = await joined(['let n = 1; function show() { log(n) }'], { minify }).build('app.js')
  expect(runScripts([code, 'n = 2; show()']).logged).toEqual([2])
  expect(code).toBe('let n=1;function show(){log(n)}')
})
