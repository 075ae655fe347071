import { describe, expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

const bundles = { 'app.js': ['a', 'b'] }

describe.each([false, 'oxc', 'terser'])('with minify: %s', (minify) => {
  test('lowered files keep their own globals and gain none', async () => {
    const sources = [
      `log(early()); var $ = 'dollar', _ = { ...{ a: 1 } }
       class Counter { #n = 1; static zero = 0; next() { return ++this.#n } }
       function early() { return window.none?.a.b ?? 'early' }
       for (var i = 0, { a, ...others } = { a: 1, b: 2 }; i < 1; i++) log(others.b)`,
      `class Other { #n = 5; get n() { return this.#n } }
       const { b, ...rest } = { b: 1, c: 2 }
       async function load() { log('async'); await 1 }
       load(); log([$, _.a, new Counter().next(), new Other().n, rest.c, load.name].join())`,
    ]
    const app = project(
      { 'assets/a.js': sources[0], 'assets/b.js': sources[1] },
      { bundles, minify, targets: 'es2015' },
    )
    const code = await app.build('app.js')
    expect(code).not.toMatch(/#n|\?\.|\?\?|async function|require\(/)
    const page = 'log(Counter.zero + b); let _n, _defineProperty, _objectSpread, _load'
    const [built, separate] = [runScripts([code, page]), runScripts([...sources, page])]
    expect(built.logged).toEqual(separate.logged)
    expect(Object.keys(built.window).sort()).toEqual(Object.keys(separate.window).sort())
  })

  test('ES5 stays ES5, also where a constant is replaced', async () => {
    const source =
      'function f(a) { try { return { a: a, b: a == null ? N : a, c: "x\\n" + a } } catch (e) {} } log(f().b)'
    const app = project({ 'assets/a.js': source }, { minify, targets: 'es5', define: { N: 1 } })
    expect((await app.write()).warnings).toEqual([])
    expect(app.read('a.js')).not.toMatch(/`|=>|\?\?|catch\s*\{|\{\s*a,|\blet\b/)
    expect(await app.run('a.js')).toEqual([1])
  })

  test('define replaces globals, but no local, property or text', async () => {
    const source = `var unused = 1; log(process.env.NODE_ENV); log(DEBUG); log(LIMITS.max)
      log(((DEBUG) => DEBUG)('local')); log({ DEBUG: 'DEBUG' }.DEBUG); if (DEBUG) { var hoisted = 1 }`
    const define = { 'process.env.NODE_ENV': 'live', DEBUG: false, LIMITS: { max: 3 } }
    const code = await project({ 'assets/a.js': source }, { minify, define }).build('a.js')
    expect(runScripts([code, 'log(unused); log(hoisted)']).logged).toEqual([
      'live',
      false,
      3,
      'local',
      'DEBUG',
      1,
      undefined,
    ])
  })
})

test('minifying writes no syntax that is newer than the targets', async () => {
  const source = 'function f(a) { try { a.b || (a.b = 1) } catch (e) {} return a == null ? void 0 : a.b }'
  expect(await project({ 'assets/a.js': source }, { targets: 'es2017' }).build('a.js')).not.toMatch(
    /\?\.|\|\|=|catch\{/,
  )
})

test('a file that needs no lowering keeps its text', async () => {
  const source = "log( a?.b , 'c' ) // why"
  expect(await project({ 'assets/a.js': source }, { minify: false }).build('a.js')).toBe(source)
})

test.each([
  ['es5', 'log(() => 1)'],
  ['ie11', 'class A {}'],
  ['es2015', 'log(1n)'],
])('with targets: %s, `%s` cannot be lowered and gets a warning', async (targets, source) => {
  const { warnings } = await project({ 'assets/a.js': `log(0)\n${source}` }, { targets }).write()
  expect(warnings).toMatchObject([{ location: { file: 'assets/a.js', line: 2 } }])
})

test('a define that is no name is an error in the config', async () => {
  const app = project({ 'assets/a.js': 'log(1)' }, { define: { 'not a name': 1 } })
  expect(await app.failure()).toMatch(/not a name.*"define"/s)
})

test('TypeScript files share globals, and their helpers stay hidden', async () => {
  const files = {
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
    'assets/a.ts': 'var Size = { Big: 2 }\nconst mark = (c: unknown) => log("marked")\n@mark class A {}',
    'assets/b.ts': 'import type { T } from "./types"\n@mark class B {}\nlog(Size.Big as T)',
  }
  const { logged, window } = runScripts([await project(files, { bundles }).build('app.js')])
  expect(logged).toEqual(['marked', 'marked', 2])
  expect(Object.keys(window).sort()).toEqual(['Size', 'log', 'window'])
})
