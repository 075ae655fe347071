import { execFileSync } from 'node:child_process'
import { describe, expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'

const withKit = (code, config = {}) =>
  moduleApp({ 'assets/app.js': 'import kit from "kit"; log(kit)', 'node_modules/kit/index.js': code }, config)

describe('import attributes', () => {
  test.each([
    ['import a from "./lib/a.txt" with { type: "yaml" }; log(a)', /type "yaml".*app.js:2:42.*css, json, text, bytes/s],
    ['export { default } from "./lib/a.txt" with { type: "url" }', /type "url".*app.js:2:52/s],
    ['import("./lib/a.txt", { with: { type: "toString" } })', /type "toString".*app.js:2:23/s],
    ['import "kit"', /type "html".*node_modules\/kit\/index.js:1:/s],
    ['import a from "./lib/a.txt" with { type: "css" }; log(a)', /no stylesheet.*app.js:2:15/s],
    ['import a from "./lib/a.txt" with { type: "json" }; log(a)', /no JSON.*app.js:2:15/s],
    ['import a from "./lib/b.css" with { type: "css" }; log(a)', /cannot find "\.\/lib\/b.css".*app.js:2:15/s],
  ])('%s is an error', async (code, expected) => {
    const kit = {
      'node_modules/kit/index.js': 'import "./a.html" with { type: "html" }',
      'node_modules/kit/a.html': '',
    }
    expect(await moduleApp({ ...kit, 'assets/app.js': `\n${code}`, 'assets/lib/a.txt': 'text' }).failure()).toMatch(
      expected,
    )
  })

  test('computed options get a warning', async () => {
    const app = moduleApp({ 'assets/app.js': 'import("./lib/a.txt", self.options)', 'assets/lib/a.txt': 'text' })
    expect((await app.write()).warnings).toMatchObject([{ message: expect.stringContaining('are ignored') }])
  })
})

describe('sloppy mode', () => {
  test.each([
    ['an undeclared name', 'count = 1\nmodule.exports = [count, globalThis.count]'],
    [
      'a name that the bundler replaces',
      'if (!global) global = {}; if (!process) process = {}; module.exports = typeof globalThis',
    ],
    ['a chain of them', 'var a = b = c = 2; exports = module.exports = [a, b, c]'],
    ['one after a line without a semicolon', 'var f = String\nlate = 1, later = 2\nmodule.exports = [late, later]'],
    [
      'one that another function declares',
      'function a() { var i } function b() { for (i = 0; i < 2; i++); return i } module.exports = b()',
    ],
    [
      'those of loops and patterns',
      'for (k in { a: 1 }); for (v of [2]); [p, { q = 4 }] = [3, {}]; module.exports = [k, v, p, q]',
    ],
    [
      'one that is tested for first',
      'if (!("Shim" in globalThis)) Shim = 1; if (!module) Never = 1; module.exports = [Shim, "Never" in globalThis]',
    ],
    [
      'a declared one',
      'var a; (function (b) { a = b = 1; switch (a) { case 1: let c; c = 1 } })(); module.exports = ["a", "b", "c"].map((name) => name in globalThis)',
    ],
    [
      'a strict function',
      'try { (function () { "use strict"; typo = 1 })() } catch (error) { module.exports = error.name }',
    ],
    [
      '`this` in a wrapper',
      '(function () { this.Kit = 1 })(); !function (n) { (() => { this.Two = n })() }(2); module.exports = [Kit, Two]',
    ],
    [
      'arguments.callee',
      'module.exports = [function (n) { return n ? n * arguments.callee(n - 1) : 1 }(4), (function f() { return arguments.callee === f })()]',
    ],
    [
      'a function in a block',
      'if (module) { function f() { return 1 } } else { function f() { return 2 } } module.exports = [f(), (function () { { function g() { return 3 } } return g() })()]',
    ],
  ])('a CommonJS package with %s does what it does in Node', async (_name, code) => {
    const app = withKit(code)
    const inNode = execFileSync(process.execPath, ['--print', 'JSON.stringify(require("kit"))'], { cwd: app.root })
    expect(await runModule(app)).toEqual([JSON.parse(inNode.toString())])
  })

  test('an imported script sets its global, and an ES module still may not', async () => {
    const app = moduleApp({
      'assets/app.js': 'import "./lib/old.js"; log(Old); try { typo = 1 } catch (error) { log(error.name) }',
      'assets/lib/old.js': 'Old = 1',
      'assets/lib/minified.js': 'log(0);try{other=1}catch(e){log(e.name)};export{}',
    })
    expect(await runModule(app)).toEqual([1, 'ReferenceError'])
    expect(await runModule(app.edit({ 'assets/app.js': 'import "./lib/minified.js"' }))).toEqual([0, 'ReferenceError'])
  })

  test.each([
    'with (Math) module.exports = PI',
    'module.exports = "\\033"',
    'var a; delete a; exports.a = 1',
    'exports.f = function (a, a) {}',
    'var await = 1; exports.a = await',
  ])('`%s` is an error that names the cause and the way out', async (code) => {
    const message = await withKit(`\n${code}`).failure()
    expect(message).toMatch(/kit\/index.js:2:.*Only sloppy mode allows this.*classic bundle/s)
    expect(message).not.toContain('bracket')
  })

  test('a real syntax error is not blamed on it', async () => {
    expect(await withKit('module.exports = (1').failure()).not.toContain('sloppy')
  })
})

test.each([
  { engine: 'terser', options: { keep_classnames: true, keep_fnames: true } },
  { engine: 'terser', options: { keep_classnames: /Widget|Field/, keep_fnames: /^(draw|arrow)/ } },
  { engine: 'terser', options: { mangle: { keep_classnames: true, keep_fnames: true }, compress: false } },
  { engine: 'oxc', options: { mangle: { keepNames: true }, compress: { keepNames: { class: true, function: true } } } },
])('%j keeps names, also those that two modules share', async (minify) => {
  const module =
    'export class Widget {} export function draw() {} export const arrow = () => {}; export default class Field extends Widget {}'
  const app = moduleApp(
    {
      'assets/app.js': `import A, * as a from './lib/a.js'; import * as b from './lib/b.js'
        class Widget {}
        const lazy = await import('./lib/c.js')
        log([Widget, A, a.Widget, b.Widget, lazy.Widget, a.draw, b.draw, lazy.arrow].map(({ name }) => name).join())`,
      ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`assets/lib/${name}.js`, module])),
    },
    { minify },
  )
  expect(await runModule(app)).toEqual(['Widget,Field,Widget,Widget,Widget,draw,draw,arrow'])
})

test('keep_classnames alone keeps the names of classes', async () => {
  const files = {
    'assets/app.js': 'import { Widget } from "./lib/a.js"; class Own {} log(Widget.name + new Own().constructor.name)',
    'assets/lib/a.js': 'export class Widget {}',
  }
  expect(
    await runModule(moduleApp(files, { minify: { engine: 'terser', options: { keep_classnames: true } } })),
  ).toEqual(['WidgetOwn'])
})

test.each(['use client', 'use server', 'use no memo'])('"%s" gives no warning', async (directive) => {
  const app = moduleApp({
    'assets/app.js': `"${directive}"; import "./lib/a.tsx"`,
    'assets/lib/a.tsx': `'${directive}'\nlog(1); export {}`,
  })
  expect((await app.write()).warnings).toEqual([])
  expect(await runModule(app)).toEqual([1])
})

test('forbidden syntax is reported at its own place, also in a file that needs sloppy mode elsewhere', async () => {
  const app = moduleApp({ 'assets/app.js': 'import "kit"', 'node_modules/kit/index.js': 'x = 1; module.exports = 010' })
  expect(await app.failure()).toContain('kit/index.js:1:25')
})
