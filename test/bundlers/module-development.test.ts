// Development compiles modules one by one, and production bundles them. Production is the judge.

import { expect, test } from 'vitest'
import { developing } from '../support/edited-modules.ts'
import { moduleApp, runInDevelopment, runModule } from '../support/modules.ts'

const PACKAGES = {
  'node_modules/counter/index.js':
    'exports.count = 0; exports.add = function () { exports.count++; return typeof this }',
  'node_modules/babel/index.js': 'exports.__esModule = true; exports.default = "inner"; exports.named = "named"',
  'node_modules/plain/index.js': 'log("plain"); module.exports = () => "called"',
  'node_modules/kit/package.json': '{ "name": "kit", "type": "module" }',
  'node_modules/kit/index.js': `import './first.js'; log("kit"); export let level = 0; export const raise = () => level++
export * from './more.js'; export { level as default }`,
  'node_modules/kit/first.js': 'log("kit first")',
  'node_modules/kit/more.js': 'export const more = "more"',
  'node_modules/script/index.js': 'log("script")',
  'node_modules/typed/package.json': '{ "type": "commonjs" }',
  'node_modules/typed/index.js': 'log("typed")',
  'node_modules/pure/package.json': '{ "name": "pure", "type": "module", "sideEffects": false }',
  'node_modules/pure/index.js': 'log("pure")',
  'node_modules/mixed/package.json': '{ "name": "mixed", "type": "module" }',
  'node_modules/mixed/index.js': 'export * from "babel"; export const own = "own"',
  'node_modules/slow/package.json': '{ "name": "slow", "type": "module" }',
  'node_modules/slow/index.js': 'await new Promise((resolve) => setTimeout(resolve, 5)); log("slow")',
}
const WAITS = 'await new Promise((resolve) => setTimeout(resolve, 5))'

test.each([
  [
    'packages run between the modules that import them',
    { app: 'import "./l/a"; import "kit"; import "./l/b"; import "plain"', a: 'log("a")', b: 'log("b")' },
  ],
  [
    'imports with and without names keep their order',
    {
      app: 'import "./l/a"; import { b } from "./l/b"; export * from "./l/c"; log(b)',
      a: 'log("a")',
      b: 'log("b"); export const b = 1',
      c: 'log("c")',
    },
  ],
  [
    'a CommonJS export is read when it is used',
    { app: 'import { count, add } from "counter"; log([count, add(), count, { count }])' },
  ],
  [
    "an ES package's exports are live",
    { app: 'import first, { level, raise, more } from "kit"; raise(); log([first, level, more])' },
  ],
  [
    'a variable that hides an import is left alone',
    {
      app: `import { count, add } from "counter"; add()
log([((count) => count)(5), (function () { { var count = 6 } return count })(), { count: 7 }.count, count])
for (const count of [8]) log(count)
try { throw 9 } catch (count) { log(count) }
log(class count { static own = typeof count }.own); log(((value = count) => value)())`,
    },
  ],
  [
    'the default of a transpiled package',
    { app: 'import value, * as all from "babel"; log([value, all.default, Object.keys(all).sort()])' },
  ],
  ['the same from an .mjs file', { app: 'import "./l/node.mjs"', 'node.mjs': 'import value from "babel"; log(value)' }],
  ['a function as `module.exports`', { app: 'import call from "plain"; log(call())' }],
  ['an ES package that passes on CommonJS', { app: 'import { named, own } from "mixed"; log([named, own])' }],
  [
    'a package that is a plain script',
    { app: 'import * as all from "script"; import "./l/a"; log(Object.keys(all))', a: 'log(typeof this)' },
  ],
  ["a package's JSON", { app: 'import all, { name } from "kit/package.json"; log([all.type, name])' }],
  ['a package that is `false` for browsers', { app: 'import all, { any } from "nothing"; log([all, typeof any])' }],
  ['a package that says it is CommonJS, and exports nothing', { app: 'import all from "typed"; log(all)' }],
  ['a package without side effects is dropped', { app: 'import "pure"; log("app")' }],
  [
    'a barrel passes on packages, also in a cycle',
    {
      app: 'import * as all from "./l/barrel"; log(Object.keys(all).sort()); log(all.both.named)',
      barrel:
        'export { default as call } from "plain"; export { named } from "babel"; export * as both from "babel"; export * from "kit"; export * from "./user"',
      user: 'import { call, named } from "./barrel"; log([call(), named]); export const user = 1',
    },
  ],
  [
    'a barrel passes on all of CommonJS',
    { app: 'import { named } from "./l/barrel"; log(named)', barrel: 'export * from "babel"' },
  ],
  [
    'a CommonJS file of the app shares the modules that it requires',
    {
      app: 'import { state } from "./l/state"; import old from "./l/old"; state.n++; log(old.read())',
      old: 'const { state } = require("./state"); exports.read = () => state.n',
      state: 'log("state"); export const state = { n: 0 }',
    },
  ],
  [
    '`require` in a module runs on demand',
    { app: 'export {}; log(1); if (globalThis.log) require("./l/a"); log(3)', a: 'log(2)' },
  ],
  [
    'functions are hoisted in a cycle',
    {
      app: 'import "./l/a"',
      a: 'import "./b"; import { count } from "counter"; export function a() { return typeof count } log("a")',
      b: 'import { a } from "./a"; log(typeof a)',
    },
  ],
  [
    'a top-level await holds up later modules',
    {
      app: 'import "./l/a"; import "./l/b"; import "./l/c"; log("app")',
      a: 'log("a")',
      b: `import "./d"; import "./e"; log("b")`,
      c: 'log("c")',
      d: `${WAITS}; log("d")`,
      e: 'log("e")',
    },
  ],
  ["so does a package's", { app: 'import "slow"; import "./l/a"', a: 'log("a")' }],
  [
    'and one below a lazy import',
    {
      app: 'log((await import("./l/lazy")).value)',
      lazy: 'import "./a"; import "./b"; export const value = 1',
      a: `${WAITS}; log("a")`,
      b: 'log("b")',
    },
  ],
  [
    'lazy imports of packages',
    {
      app: 'const [a, b] = [await import("babel"), await import("kit")]; log([a.default, a.named, b.more, Object.keys(b).sort()])',
    },
  ],
  [
    'a module is one instance, however it is imported',
    {
      app: 'import * as a from "./l/a"; log(a.state === (await import("./l/a.js")).state)',
      a: 'log("a"); export const state = {}',
    },
  ],
  [
    'modules whose names differ only by extension or query',
    {
      app: 'import a from "./l/x.js"; import b from "./l/x.ts"; import c from "./l/x.js?raw"; log([a, b, c])',
      x: 'export default "js"',
      'x.ts': 'export default "ts"',
    },
  ],
  [
    'enums and JSON',
    {
      app: 'import "./l/use.ts"',
      'use.ts': 'import { A, B } from "./kinds"; import all, { key } from "./data.json"; log([A.One, B.Two, all, key])',
      'kinds.ts': 'export enum A { One = 1 } export const enum B { Two = "2" }',
      'data.json': '{ "key": 1 }',
    },
  ],
  [
    'a hashbang, and names that are strings',
    {
      app: '#!/usr/bin/env node\nimport { "a b" as value } from "./l/a"; log(value)',
      a: 'const x = 1; export { x as "a b" }',
    },
  ],
])('%s', async (_name, modules) => {
  const files = Object.entries(modules).map(([name, code]) => [
    name === 'app' ? 'assets/app.js' : `assets/l/${name.includes('.') ? name : `${name}.js`}`,
    code,
  ])
  const app = moduleApp({ ...PACKAGES, ...Object.fromEntries(files) }, { minify: false, alias: { nothing: false } })
  const expected = await runModule(app)
  expect(expected).not.toEqual([])
  expect(await runInDevelopment(app)).toEqual({ logged: expected, warnings: [] })
})

test.each([
  ['a missing export', 'import { nope } from "./l/a"; log(nope)'],
  ['one that is not used', 'import { nope } from "./l/a"'],
  ['a missing default', 'import nope from "./l/a"; log(nope)'],
  ['a missing re-export', 'export { nope } from "./l/a"'],
  ['one that no `export *` has', 'import { nope } from "./l/stars"; log(nope)'],
  ['one that two of them have', 'import { a } from "./l/stars"; log(a)'],
  ["a package's missing export", 'import { nope } from "kit"; log(nope)'],
  ["a package's missing default", 'import nope from "slow"; log(nope)'],
  ['a default of a plain script', 'import nope from "script"; log(nope)'],
  ['a missing file', 'import "./l/a"\nimport "./l/nope"'],
  ['a missing package', 'import "./l/a"\nimport "nope"'],
  ['a missing lazy file', 'import("./l/nope")'],
  ['an assignment to an import', 'import { a } from "./l/a"; a = 2'],
  ['a syntax error', 'import "./l/a"\nlet = ='],
  ['a file that needs a plugin', 'import "./l/a"\nimport "./l/A.vue"'],
])('%s is the same located error as in production', async (_name, code) => {
  const app = moduleApp({
    ...PACKAGES,
    'assets/app.js': code,
    'assets/l/a.js': 'export let a = 1',
    'assets/l/b.js': 'export const a = 2',
    'assets/l/stars.js': 'export * from "./a"; export * from "./b"',
    'assets/l/A.vue': '<template />',
  })
  const { errors } = await (await developing(app))()
  expect(errors).toEqual([await app.failure()])
  expect(errors[0]).toMatch(/assets\/app\.js:\d/)
})

test('a missing member of a namespace is a located warning', async () => {
  const app = moduleApp({
    'assets/app.js': 'import * as all from "./l/a"\nlog(all.nope)',
    'assets/l/a.js': 'export let a',
  })
  const { warnings } = await runInDevelopment(app)
  expect(warnings).toMatchObject([
    { message: expect.stringContaining('nope'), location: { file: 'assets/app.js', line: 2 } },
  ])
})

test('a fault in an unused part of a package is no error, and a warning says what it costs', async () => {
  const app = moduleApp({
    'assets/app.js': 'import { good } from "icons"; log(good)',
    'node_modules/icons/package.json': '{ "name": "icons", "type": "module", "sideEffects": false }',
    'node_modules/icons/index.js': 'export { good } from "./good.js"; export { bad } from "./bad.js"',
    'node_modules/icons/good.js': 'export const good = "good"',
    'node_modules/icons/bad.js': 'export { bad } from "not-installed"',
  })
  const { logged, warnings } = await runInDevelopment(app)
  expect(logged).toEqual(await runModule(app))
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/reloads the page.*icons\/bad\.js/) }])
})

test('a plugin that emits a file for the whole bundle sees all modules, and a warning says what it costs', async () => {
  const seen = new Set()
  const plugin = {
    name: 'list',
    buildStart: () => seen.clear(),
    transform: (_code, id) => void (id.includes('/assets/') && seen.add(id)),
    generateBundle() {
      this.emitFile({ type: 'asset', fileName: 'count.txt', source: String(seen.size) })
    },
  }
  const app = moduleApp(
    { 'assets/app.js': 'import "./l/a"', 'assets/l/a.js': 'log(1)' },
    { rolldown: { plugins: [plugin] } },
  )
  const build = await developing(app)
  await build()
  app.edit({ 'assets/l/a.js': 'log(2)' })
  const { texts, warnings } = await build()
  expect(texts['count.txt']).toBe('2')
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/reloads the page.*plugin "list"/) }])
})
