import { cpSync, readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { describe, expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

const iife = (files, config = {}) =>
  project(files, { bundles: { 'app.js': { files: 'app', format: 'iife' } }, ...config })
const fileNames = (app) =>
  Object.fromEntries(Object.entries(app.manifest().assets).map(([name, { file }]) => [name, file]))

describe('what a module can import', () => {
  test('packages of both kinds, JSON, the load path and tsconfig paths, with unused code dropped', async () => {
    const app = iife(
      {
        'assets/app.ts': `import { used } from 'esm'; import cjs from 'cjs'; import data from './data.json'
          import { a } from 'lib/a'; import { b } from '@/b'; import { c } from './lib/c.js'; import raw from './lib/t.txt?raw'
          log([used, cjs.name, data.n, a, b, c, raw, VERSION, process.env.NODE_ENV].join())`,
        'assets/data.json': '\ufeff{ "n": 1 }',
        'assets/lib/a.coffee': 'export a = "coffee"',
        'assets/lib/c.ts': 'export const c: string = "c"',
        'assets/lib/t.txt': 'text',
        'shared/b.ts': 'export const b = "b"',
        'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./shared/*"] } } }',
        'node_modules/esm/package.json':
          '{ "type": "module", "exports": { "browser": "./b.js", "default": "./n.js" } }',
        'node_modules/esm/b.js': 'export const used = "esm"; export const unused = "shaken off"',
        'node_modules/cjs/index.js': 'exports.name = "cjs"',
      },
      { define: { VERSION: 'v1' } },
    )
    expect(await app.run('app.js')).toEqual(['esm,cjs,1,coffee,b,c,text,v1,production'])
    expect(app.read('app.js')).not.toContain('shaken off')
    expect((await app.write()).warnings).toEqual([])
  })

  test("JSX follows the project's tsconfig", async () => {
    const app = iife({
      'assets/app.tsx': 'const h = (tag: string) => tag; export default log(<b />)',
      'tsconfig.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "h" } }',
    })
    expect(await app.run('app.js')).toEqual(['b'])
  })

  test("JSX needs no import, and a package's conditions follow the mode", async () => {
    const app = project({
      'assets/app.jsx': 'log(<b />)',
      'node_modules/react/package.json':
        '{ "exports": { "./jsx-runtime": { "production": { "import": "./p.js" }, "default": "./d.js" } } }',
      'node_modules/react/p.js': 'export const jsx = (tag) => tag',
    })
    expect(await app.run('app.js')).toEqual(['b'])
  })

  test('a new file behind a tsconfig path is seen, and legacy decorators are compiled', async () => {
    const app = iife({
      'tsconfig.json':
        '{ "compilerOptions": { "experimentalDecorators": true, "paths": { "@/*": ["./a/*", "./b/*"] } } }',
      'assets/app.ts': 'import "@/v"',
      'b/v/index.ts': 'const d = (_: unknown) => void log(1); @d export class A {}',
    })
    expect(await app.run('app.js')).toEqual([1])
    expect(await app.edit({ 'b/v.ts': 'log(2)' }).run('app.js')).toEqual([2])
    expect(await app.edit({ 'a/v.js.eta': 'log(<%= 3 %>)' }).run('app.js')).toEqual([3])
  })

  test('plugins see its files, those of packages too', async () => {
    const plugins = [{ name: 'swap', cacheKey: 1, transformFile: ({ code }) => code.replace('old', 'new') }]
    const files = { 'assets/app.ts': 'import "p"; log("old" as string)', 'node_modules/p/index.js': 'log("old")' }
    expect(await iife(files, { plugins }).run('app.js')).toEqual(['new', 'new'])
  })

  test('import-like text is ignored, and modules may import each other', async () => {
    const app = iife({
      'assets/app.js': '// import "no"\nimport { a } from "./l/a"; log(a() + `import("no")`)',
      'assets/l/a.js': 'import { b } from "./b"; export const a = () => b(); export const x = "x"',
      'assets/l/b.js': 'import { x } from "./a"; export const b = () => x',
    })
    expect(await app.run('app.js')).toEqual(['ximport("no")'])
  })

  test('an iife puts its exports on its global, and nothing else', async () => {
    const app = project(
      { 'assets/a.js': 'const n = 2; export const two = n' },
      { bundles: { 'a.js': { files: 'a', format: 'iife', global: 'Lib' } } },
    )
    const { window } = runScripts([await app.build('a.js')])
    expect(window.Lib.two).toBe(2)
    expect(Object.keys(window).sort()).toEqual(['Lib', 'log', 'window'])
  })
})

describe('the format', () => {
  test.each([
    ['import "./l/a"', true],
    ['export const a = 1', true],
    ['export {}', true],
    ['await 1', true],
    ['async function f() { await 1 }', undefined],
    ['import("./l/a")', true],
    ['import type { A } from "./l/a"; var a: A', undefined],
    ['var a = "import b from c" // export', undefined],
    ['import("https://example.test/a.js")', undefined],
  ])('of %s', async (code, module) => {
    const app = project({ 'assets/app.ts': code, 'assets/l/a.ts': 'log(1)' })
    await app.write()
    expect(app.manifest().assets['app.js'].module).toBe(module)
  })

  test('a module of several files imports them in order', async () => {
    const files = { 'assets/b.js': 'const n = "b"; log(n)', 'assets/a.js': 'const n = "a"; log(n)' }
    expect(await project(files, { bundles: { 'x.js': { files: ['b', 'a'], format: 'module' } } }).run('x.js')).toEqual([
      'b',
      'a',
    ])
  })

  test('directives in a module are an error', async () => {
    const app = project({ 'assets/app.js': '//= require l/a\nexport const b = 1', 'assets/l/a.js': 'var a' })
    expect(await app.failure()).toContain('Turn the directives into imports')
  })
})

describe('errors', () => {
  test.each([
    ['import "left-pad"', /cannot find "left-pad".*app.ts:2:8.*npm install left-pad/s],
    ['import "./lib/utl"', /cannot find ".\/lib\/utl".*app.ts:2:8.*"\.\/lib\/util"/s],
    ['import("node:fs"); export {}', /app.ts:2:8.*part of Node/s],
    ['import "fs"', /app.ts:2:8.*part of Node/s],
    ['import "vite/modulepreload-polyfill"', /app.ts:2:8.*Remove this import/s],
    ['import { b } from "./lib/util"; log(b)', /"b" is not exported.*app.ts:2:10/s],
    ['import("./nowhere/" + name)', /"\.\/nowhere\/\*" matches no file.*app.ts:2:8/s],
    ['log(import.meta.glob("./lib/" + name))', /must be written out.*app.ts:2:5/s],
    ['import "./lib/bad"', /lib\/bad.ts:2:/],
    ['import "./lib/bad.scss"', /lib\/bad.scss:1:/],
    ['import "./lib/far.coffee"', /cannot find "nope".*far.coffee:3:/s],
    ['log(new URL("./no.png", import.meta.url))', /cannot find ".\/no.png".*app.ts:2:13/s],
  ])('%s', async (code, message) => {
    const app = project({
      'assets/app.ts': `type A = 1\n${code}`,
      'assets/lib/util.ts': 'export const a = 1',
      'assets/lib/bad.ts': '\nlet = = 1',
      'assets/lib/bad.scss': 'a { b: $c }',
      'assets/lib/far.coffee': '\n\nimport "nope"',
    })
    expect(await app.failure()).toMatch(message)
  })

  test.each([
    ['kit/dist/kit.css', /"kit" does not export "\.\/dist\/kit.css".*app.js:1:8.*Import "kit\/style" instead/s],
    ['kit/dist/main.js', /app.js:1:8.*Import "kit" instead/s],
    ['kit/dist/private.js', /app.js:1:8.*offers browsers "kit", "kit\/style", "kit\/icons\/\*"\./s],
    ['kit/server', /does not export "\.\/server" to browsers.*offers browsers "kit", /s],
  ])('an import of %s, which the package does not export, names what it does', async (source, message) => {
    const exports = {
      '.': { import: './dist/main.js' },
      './style': './dist/kit.css',
      './icons/*': './dist/icons/*.js',
      './server': { node: './dist/private.js' },
      './package.json': './package.json',
    }
    const app = project({
      'assets/app.js': `import "${source}"`,
      'node_modules/kit/package.json': JSON.stringify({ exports }),
      'node_modules/kit/dist/main.js': '',
      'node_modules/kit/dist/private.js': '',
      'node_modules/kit/dist/kit.css': '',
    })
    expect(await app.failure()).toMatch(message)
  })
})

describe('names and the cache', () => {
  const sources = {
    'assets/app.ts': 'import { s } from "./l/shared"; log(s); import("./l/one"); import("./l/two")',
    'assets/admin.ts': 'import { s } from "./l/shared"; log(s)',
    'assets/l/shared.ts': 'export const s = Math.random()',
    'assets/l/one.ts': 'import { s } from "./shared"; import p from "p"; log(s, p, 1); import("./back")',
    'assets/l/back.ts': 'import("./one")',
    'assets/l/two.ts': 'import { s } from "./shared"; import "./two.css"; log(s, 2)',
    'assets/l/two.css': 'a { background: url(a.png) }',
    'assets/l/a.png': '1',
    'node_modules/p/package.json': '{ "main": "a.js" }',
    'node_modules/p/a.js': 'module.exports = "first"',
    'node_modules/p/b.js': 'module.exports = "second"',
  }
  const renamedBy = async (change, config?) => {
    const app = project(sources, config)
    await app.write()
    const before = fileNames(app)
    await app.edit(change).write()
    return Object.keys(before).filter((name) => fileNames(app)[name] !== before[name])
  }

  test.each([
    [{ 'assets/l/two.ts': `${sources['assets/l/two.ts']}; log(3)` }, ['_chunks/two.js', 'app.js']],
    [{ 'assets/l/back.ts': 'log(1); import("./one")' }, ['_chunks/back.js', '_chunks/one.js', 'app.js']],
    [{ 'assets/l/a.png': '2' }, ['_chunks/two.css', 'app.js', 'l/a.png']],
    [{ 'node_modules/p/a.js': 'module.exports = "FIRST"' }, ['_chunks/back.js', '_chunks/one.js', 'app.js']],
    [{ 'node_modules/p/package.json': '{ "main": "b.js" }' }, ['_chunks/back.js', '_chunks/one.js', 'app.js']],
    [{ 'assets/p.js': 'export default 1' }, ['_chunks/back.js', '_chunks/one.js', 'app.js']],
  ])('%j renames only what leads to it', async (change, renamed) => {
    expect(await renamedBy(change)).toEqual(renamed)
  })

  test.each([true, 'hidden'])(
    'with sourceMaps: %s, a comment renames the chunk and its importers',
    async (sourceMaps) => {
      const change = { 'assets/l/two.ts': `${sources['assets/l/two.ts']} // note` }
      expect(await renamedBy(change, { sourceMaps })).toEqual(['_chunks/two.js', 'app.js'])
    },
  )

  test('an unchanged graph comes from the cache, in another folder too, and a cold build there is the same', async () => {
    const [app, copy] = [project(sources, { sourceMaps: true }), project(sources, { sourceMaps: true })]
    await app.write()
    await copy.write({ cache: false })
    expect(copy.manifest()).toEqual(app.manifest())
    cpSync(app.path('node_modules/.cache'), copy.path('node_modules/.cache'), { recursive: true })
    expect(await copy.write()).toMatchObject({ compiled: 0, changed: false })
  })

  test('a change to an extended tsconfig is seen', async () => {
    const paths = (to) => `{ "compilerOptions": { "paths": { "x": ["./${to}.ts"] } } }`
    const app = iife({
      'assets/app.ts': 'import "x"',
      'a.ts': 'log("a")',
      'b.ts': 'log("b")',
      'tsconfig.json': '{ "extends": "./base.json" }',
      'base.json': paths('a'),
    })
    expect(await app.run('app.js')).toEqual(['a'])
    expect(await app.edit({ 'base.json': paths('b') }).run('app.js')).toEqual(['b'])
  })

  test.each([true, 'terser'])('minified by %s, it keeps licences and maps to its sources', async (minify) => {
    const files = { ...sources, 'assets/app.ts': '/*! mine */\ntype A = 1\nimport("./l/two")\nthrow new Error("here")' }
    const app = project(files, { sourceMaps: true, minify })
    const lines = (await app.build('app.js')).split('\n')
    const map = new TraceMap(readFileSync(app.path(`public/assets/${app.manifest().assets['app.js'].map}`), 'utf8'))
    const line = lines.findIndex((text) => text.includes('here'))
    const place = originalPositionFor(map, { line: line + 1, column: lines[line].indexOf('here') })
    expect(place).toMatchObject({ source: 'source:///assets/app.ts', line: 4 })
    expect(lines.join()).toContain('/*! mine */')
  })
})

describe("format: 'commonjs'", () => {
  test('puts dependencies first, and registers modules behind one require', async () => {
    const app = project(
      {
        'assets/vendor/lib.js': 'var Lib = "lib"',
        'assets/app/main.js': 'log(Lib + require("./models").name + require("models/index").count)',
        'assets/app/models/index.coffee': 'log "once"\nmodule.exports = { name: "M", count: 1 }',
        'assets/more/extra.js': 'exports.name = require("models").name // end',
      },
      {
        bundles: {
          'app.js': { format: 'commonjs', dependencies: 'vendor/lib', files: 'app/**' },
          'more.js': { format: 'commonjs', directory: 'more', files: '*' },
        },
      },
    )
    const page = [await app.build('app.js'), app.read('more.js')]
    expect(runScripts(page).logged).toEqual([])
    expect(runScripts([...page, 'require("main"); require("app/main"); log(require("extra").name)']).logged).toEqual([
      'once',
      'libM1',
      'M',
    ])
    expect(() => runScripts([...page, 'require("nope")'])).toThrow('Cannot find module "nope"')
  })
})
