import { mkdirSync, symlinkSync } from 'node:fs'
import { dirname } from 'node:path'
import { describe, expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'

const json = JSON.stringify
const paths = (targets, more = {}) => json({ compilerOptions: { paths: targets, ...more } })
const exporting = (word) => `export default "${word}"`
const logging = (name) => `import value from "${name}"; log(value)`
const warningsOf = async (app) => (await app.write()).warnings.map(({ message, hint }) => `${message}\n${hint}`)

function link(app, path, target) {
  mkdirSync(dirname(app.path(path)), { recursive: true })
  symlinkSync(app.path(target), app.path(path), 'junction')
  return app
}

describe('alias', () => {
  const builds = {
    'node_modules/vue/package.json': json({ exports: { '.': './runtime.js', './dist/*': './dist/*' } }),
    'node_modules/vue/runtime.js': exporting('runtime'),
    'node_modules/vue/dist/full.js': exporting('full'),
    'node_modules/kit/index.js': 'export { default } from "vue"',
  }

  test('applies in the packages that the app imports', async () => {
    const app = moduleApp({ ...builds, 'assets/app.js': logging('kit') }, { alias: { vue: 'vue/dist/full.js' } })
    expect(await runModule(app)).toEqual(['full'])
  })

  test('takes effect when it is added to a project that was built', async () => {
    const app = moduleApp({ ...builds, 'assets/app.js': logging('kit') })
    expect(await runModule(app)).toEqual(['runtime'])
    app.config = { alias: { vue: 'vue/dist/full.js' } }
    expect(await runModule(app)).toEqual(['full'])
  })

  test('matches whole segments, and the longest key wins', async () => {
    const files = {
      'assets/app.js': 'import a from "@/a"; import b from "@/b/c"; import c from "@kit/c"; log(a + b + c)',
      'src/a.ts': exporting('a'),
      'other/c/index.js': exporting('b'),
      'node_modules/@kit/c/index.js': exporting('c'),
    }
    expect(await runModule(moduleApp(files, { alias: { '@': './src', '@/b': './other' } }))).toEqual(['abc'])
  })

  test.each([
    ['absolute', (app) => app.path('src')],
    ["Vite's /src", () => '/src'],
  ])('may be %s', async (_, target) => {
    const app = moduleApp({ 'assets/app.js': logging('@/a?raw'), 'src/a.js': 'text' })
    app.config = { alias: { '@': target(app) } }
    expect(await runModule(app)).toEqual(['text'])
  })

  test.each([
    ['./node_modules/vue', 'copy', 'runtime'],
    ['./node_modules/vue/dist', 'copy/full', 'full'],
  ])('may lead to %s, whose exports apply', async (target, name, expected) => {
    const app = moduleApp({ ...builds, 'assets/app.js': logging(name) }, { alias: { copy: target } })
    expect(await runModule(app)).toEqual([expected])
  })

  test('may look like a root URL', async () => {
    const entry = `import a from "/@/a"; log(a); log(Object.keys(import.meta.glob("/@/*.js")))
      log(new URL("/@/b.png", import.meta.url).href.includes("/b-"))`
    const app = moduleApp(
      { 'assets/app.js': entry, 'src/a.js': exporting('a'), 'src/b.png': '' },
      { alias: { '/@/': './src' } },
    )
    expect(await runModule(app)).toEqual(['a', ['/src/a.js'], true])
  })

  test('may lead to an external', async () => {
    const config = { alias: { react: 'preact/compat' }, external: ['preact'] }
    expect(await moduleApp({ 'assets/app.js': logging('react') }, config).build('app.js')).toContain('"preact/compat"')
  })

  test('false gives an empty object', async () => {
    expect(await runModule(moduleApp({ 'assets/app.js': logging('fs') }, { alias: { fs: false } }))).toEqual([{}])
  })

  test.each([
    ['app.js', '\nimport "vue/menus"', /app.js:2:8.*alias leads to src\/menus.*"\.\/menu"/s],
    ['app.scss', '\n@use "vue/menus";', /app.scss:2:1.*alias leads to src\/menus.*"\.\/menu"/s],
  ])('that leads nowhere is an error in %s, although a package has the name', async (entry, code, expected) => {
    const files = {
      'src/menu.js': '',
      'src/_menu.scss': '',
      'node_modules/vue/menus.js': '',
      'node_modules/vue/menus.scss': '',
    }
    const app = moduleApp({ ...files, [`assets/${entry}`]: code }, { alias: { vue: './src' } })
    expect(await app.failure()).toMatch(expected)
  })

  test("in Vite's list form is an error that shows the right one", async () => {
    const app = moduleApp({ 'assets/app.js': '' }, { alias: [{ find: '@', replacement: './src' }] })
    expect(await app.failure()).toContain('{ "@": "./src" }')
  })

  test.each(['tsconfig.json', 'jsconfig.json'])(
    'a path in %s may replace a package with one of its files',
    async (file) => {
      const mapping = paths({ vue: ['./node_modules/vue/dist/full.js'] })
      expect(await runModule(moduleApp({ ...builds, [file]: mapping, 'assets/app.js': logging('vue') }))).toEqual([
        'full',
      ])
    },
  )

  test.each([
    ['everything to node_modules', { '*': ['./node_modules/*'] }],
    ['a package to a declaration file', { vue: ['./node_modules/@types/vue/index.d.ts'] }],
    ['a package to its types', { vue: ['./node_modules/@types/vue'] }],
  ])('a tsconfig that maps %s changes nothing', async (_, mapping) => {
    const files = { 'node_modules/@types/vue/index.d.ts': '', 'node_modules/vue/index.js': exporting('hidden') }
    const app = moduleApp({ ...builds, ...files, 'tsconfig.json': paths(mapping), 'assets/app.js': logging('vue') })
    expect(await runModule(app)).toEqual(['runtime'])
  })

  test("a jsconfig's baseUrl does not put the server's files in the place of assets", async () => {
    const app = moduleApp({
      'jsconfig.json': paths({}, { baseUrl: '.' }),
      'assets/app.js': logging('lib/config'),
      'assets/lib/config.js': exporting('browser'),
      'lib/config.js': exporting('server'),
    })
    expect(await runModule(app)).toEqual(['browser'])
  })
})

describe.each([
  ['installed', 'node_modules/kit', (app) => app],
  ['linked', 'packages/kit', (app) => link(app, 'node_modules/kit', 'packages/kit')],
])('a package that is %s', (_, folder, install) => {
  const withKit = (manifest, files, entry = logging('kit'), config = {}) =>
    install(
      moduleApp(
        {
          'assets/app.js': entry,
          [`${folder}/package.json`]: json({ name: 'kit', ...manifest }),
          ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text])),
        },
        config,
      ),
    )

  test('has its browser map applied', async () => {
    const app = withKit(
      { browser: { './node.js': './web.js', './disk.js': false, fs: false, ws: './web.js' } },
      {
        'index.js': `import a from "./node"; import b from "./disk.js"; import c from "fs"; import d from "ws"
          export default [a, b, c, d]`,
        'node.js': exporting('node'),
        'disk.js': exporting('disk'),
        'web.js': exporting('web'),
      },
    )
    expect(await runModule(app)).toEqual([['web', {}, {}, 'web']])
    expect(await warningsOf(app)).toEqual([])
  })

  test.each([[false], [['./kept.js']]])('with sideEffects %j loses what is unused', async (sideEffects) => {
    const files = { 'index.js': 'export { default } from "./a.js"; export * from "./b.js"', 'a.js': exporting('a') }
    expect(await runModule(withKit({ sideEffects }, { ...files, 'b.js': 'log("b"); export const b = 1' }))).toEqual([
      'a',
    ])
  })

  test.each([[true], [['./index.js']]])(
    'keeps a dependency that it re-exports, whose sideEffects is %j',
    async (sideEffects) => {
      const files = { 'index.js': 'export { default } from "./a.js"; export * from "addon"', 'a.js': exporting('a') }
      const app = withKit({ sideEffects: false, dependencies: { addon: '1' } }, files).edit({
        'node_modules/addon/package.json': json({ sideEffects }),
        'node_modules/addon/index.js': 'log("addon"); export const b = 1',
      })
      expect(await runModule(app)).toEqual(['addon', 'a'])
    },
  )

  test.each([['assets'], [['assets', '.']]])(
    "gets its dependency, not the app's file of that name, with the paths %j",
    async (paths) => {
      const app = withKit({}, { 'index.js': 'export { default } from "lib/x"' }, logging('kit'), { paths })
      app.edit({ 'assets/lib/x.js': exporting('app'), 'node_modules/lib/x.js': exporting('package') })
      expect(await runModule(app)).toEqual(['package'])
    },
  )

  test('can use its own name, and its imports', async () => {
    const manifest = { exports: { '.': './index.js', './a': './a.js' }, imports: { '#b': { browser: './b.js' } } }
    const files = { 'index.js': 'export { default } from "kit/a"', 'a.js': 'export { default } from "#b"' }
    expect(await runModule(withKit(manifest, { ...files, 'b.js': exporting('b') }))).toEqual(['b'])
  })

  test('is seen once a file that its exports name appears', async () => {
    const app = withKit({ exports: './dist/index.js' }, {})
    const { get } = await app.serve('development')
    expect((await get('/assets/app.js')).status).toBe(500)
    app.edit({ [`${folder}/dist/index.js`]: exporting('built') })
    expect((await get('/assets/app.js')).status).toBe(200)
  })

  test('is built again when its main file appears beside its index file', async () => {
    const app = withKit({ main: 'dist/main.js' }, { 'index.js': exporting('index'), 'dist/other.js': '' })
    expect(await runModule(app)).toEqual(['index'])
    expect(await runModule(app.edit({ [`${folder}/dist/main.js`]: exporting('main') }))).toEqual(['main'])
  })

  describe('with its own copy of a peer', () => {
    const withPeer = (config) =>
      withKit(
        { peerDependencies: { vue: '*' } },
        {
          'index.js': 'export { default } from "vue"',
          'node_modules/vue/package.json': '{ "name": "vue" }',
          'node_modules/vue/index.js': 'export default {}',
        },
        'import own from "vue"; import theirs from "kit"; log(own === theirs)',
        config,
      ).edit({ 'node_modules/vue/package.json': '{ "name": "vue" }', 'node_modules/vue/index.js': 'export default {}' })

    test('gets a warning', async () => {
      const app = withPeer({})
      expect(await runModule(app)).toEqual([false])
      expect(await warningsOf(app)).toEqual([expect.stringMatching(/"vue" is bundled twice.*dedupe: \['vue'\]/s)])
    })

    test("shares the project's with dedupe", async () => {
      const app = withPeer({ dedupe: ['vue'] })
      expect(await runModule(app)).toEqual([true])
      expect(await warningsOf(app)).toEqual([])
    })
  })

  describe('with an optional peer that is not installed', () => {
    const optional = { peerDependencies: { extra: '*' }, peerDependenciesMeta: { extra: { optional: true } } }
    const entry = 'import kit from "kit"; log("loaded"); try { log(await kit()) } catch (error) { log(error.message) }'

    test.each([
      'export default async () => (await import("extra/a")).default',
      'module.exports = () => require("extra/a").default',
    ])('builds, and throws only if `%s` runs', async (code) => {
      const app = withKit(optional, { 'index.js': code }, entry)
      expect(await runModule(app)).toEqual(['loaded', '"extra/a" is not installed'])
      expect(await warningsOf(app)).toEqual([])
      expect(await runModule(app.edit({ 'node_modules/extra/a.js': exporting('found') }))).toEqual(['loaded', 'found'])
    })

    test('a peer that is not optional is still an error', async () => {
      const app = withKit({ peerDependencies: { extra: '*' } }, { 'index.js': 'export default () => import("extra")' })
      expect(await app.failure()).toContain('cannot find "extra"')
    })
  })

  describe.each([
    ['node:fs', 'part of Node'],
    ['extra', 'not installed.*npm install extra'],
  ])('that imports %s', (name, reason) => {
    const manifest = { peerDependenciesMeta: { extra: { optional: true } } }
    const lazily = `import { read } from "${name}"; export const load = () => read(); export default "used"`

    test('for an export that nobody uses builds without a word', async () => {
      const app = withKit(manifest, { 'index.js': lazily })
      expect(await runModule(app)).toEqual(['used'])
      expect(await warningsOf(app)).toEqual([])
    })

    test.each([lazily, `var fs = require("${name}"); exports.load = () => fs.read()`])(
      'for a function that is kept loads, with a warning that an alias ends: %s',
      async (code) => {
        const app = withKit(
          manifest,
          { 'index.js': code },
          'import { load } from "kit"; globalThis.kept = load; log(typeof load)',
        )
        expect(await runModule(app)).toEqual(['function'])
        expect(await warningsOf(app)).toEqual([
          expect.stringMatching(new RegExp(`"${name}", which is .*${reason}`, 's')),
        ])
        app.config = { alias: { [name]: false } }
        expect(await warningsOf(app)).toEqual([])
      },
    )

    test('and uses it as it loads is an error', async () => {
      const app = withKit(manifest, {
        'index.js': `\nimport { Base } from "${name}"; export default class extends Base {}`,
      })
      expect(await app.failure()).toMatch(/as it loads.*kit\/index.js:2:22/s)
    })
  })
})

test("a linked package's folder that is on the load path is the app's own, whatever the package says of side effects", async () => {
  const files = {
    'assets/app.js': 'import "register"',
    'packages/kit/package.json': json({ name: 'kit', sideEffects: false }),
    'packages/kit/src/register.js': 'log("registered")',
  }
  const app = link(moduleApp(files, { paths: ['assets', 'packages/kit/src'] }), 'node_modules/kit', 'packages/kit')
  expect(await runModule(app)).toEqual(['registered'])
})

test("the default import of a package with __esModule is its default export in the app, and Node's in a package", async () => {
  const app = moduleApp({
    'package.json': json({ name: 'app', type: 'module' }),
    'assets/app.js': 'import own from "old"; import theirs from "kit"; log(own); log(theirs)',
    'node_modules/old/index.js': 'exports.__esModule = true; exports.default = "default"',
    'node_modules/kit/package.json': json({ type: 'module' }),
    'node_modules/kit/index.js': 'import old from "old"; export default old',
  })
  expect(await runModule(app)).toEqual(['default', { __esModule: true, default: 'default' }])
})

describe('a folder on the load path that has the name of a dependency', () => {
  const files = {
    'package.json': json({ dependencies: { store: '1' } }),
    'node_modules/store/index.js': 'export const create = 1; export default "package"',
    'assets/store/index.js': exporting('own'),
    'assets/app.js': `\n${logging('store')}`,
  }

  test('still wins, with a warning', async () => {
    const app = moduleApp(files)
    expect(await runModule(app)).toEqual(['own'])
    expect(await warningsOf(app)).toEqual([
      expect.stringMatching(/assets\/store\/index.js, which hides the package.*'store': 'store'/s),
    ])
  })

  test('is named beside the error for a missing export', async () => {
    const app = moduleApp({ ...files, 'assets/app.js': '\nimport { create } from "store"; log(create)' })
    expect(await app.failure()).toMatch(/hides the package.*app.js:2:24/s)
  })

  test.each([
    [{ alias: { store: 'store' } }, {}, 'package'],
    [{ alias: { store: './assets/store' } }, {}, 'own'],
    [{}, { 'tsconfig.json': paths({ store: ['./assets/store'] }) }, 'own'],
  ])('gets no warning with %j %j, which say what is meant', async (config, more, expected) => {
    const app = moduleApp({ ...files, ...more }, config)
    expect(await runModule(app)).toEqual([expected])
    expect(await warningsOf(app)).toEqual([])
  })
})

describe('a symlinked folder', () => {
  const counter = { 'shared/counter.js': 'log("ran"); export default {}' }

  test.each(['../shared/counter.js', './second/counter.js'])(
    'has one instance of a module that is also %s',
    async (name) => {
      const entry = `import a from "./lib/counter.js"; import b from "${name}"; log(a === b)`
      const app = moduleApp({ ...counter, 'assets/app.js': entry })
      expect(await runModule(link(link(app, 'assets/lib', 'shared'), 'assets/second', 'shared'))).toEqual(['ran', true])
    },
  )

  test("can still use the app's files and tsconfig", async () => {
    const app = moduleApp({
      'tsconfig.json': paths({ kit: ['./assets/parts/b.js'] }),
      'assets/app.js': 'import "./lib/a.js"',
      'assets/parts/a.js': exporting('a'),
      'assets/parts/b.js': exporting('b'),
      'node_modules/kit/index.js': exporting('package'),
      'shared/deep/a.js': 'import a from "../parts/a.js"; import b from "kit"; log(a + b)',
    })
    expect(await runModule(link(app, 'assets/lib', 'shared/deep'))).toEqual(['ab'])
  })

  test('prefers the neighbour of its target, as Node does', async () => {
    const app = moduleApp({
      'assets/app.js': 'import "./lib/a.js"',
      'assets/parts/b.js': exporting('link'),
      'shared/parts/b.js': exporting('target'),
      'shared/lib/a.js': logging('../parts/b.js'),
    })
    expect(await runModule(link(app, 'assets/lib', 'shared/lib'))).toEqual(['target'])
  })

  test('gives a glob the keys as they were written', async () => {
    const app = moduleApp({
      'assets/app.js': 'import "./lib/a.js"',
      'shared/lib/a.js': 'log(import.meta.glob(["./*.js", "../parts/*.js"], { eager: true, import: "default" }))',
      'shared/lib/b.js': exporting('b'),
      'shared/parts/c.js': exporting('c'),
    })
    expect(await runModule(link(app, 'assets/lib', 'shared/lib'))).toEqual([{ './b.js': 'b', '../parts/c.js': 'c' }])
  })
})

describe('files', () => {
  test('an import names the file on disk, although another has the same logical name', async () => {
    const app = moduleApp({
      'assets/app.js': 'import "./lib/a.css"; import "./lib/a.js"',
      'assets/lib/a.css': '.plain { top: 0 }',
      'assets/lib/a.scss': '.sass { top: 0 }',
      'assets/lib/a.js': 'log("js")',
      'assets/lib/a.ts': 'log("ts")',
    })
    expect(await runModule(app)).toEqual(['js'])
    expect(app.manifest().assets['app.js'].styles.map(app.read)).toEqual(['.plain{top:0}'])
  })

  test.each(['.', './', '../lib', '../lib/', '..//lib'])('"%s" names the index file of a folder', async (name) => {
    const files = { 'assets/app.js': 'import "./lib/a.js"', 'assets/lib/a.js': logging(name) }
    expect(await runModule(moduleApp({ ...files, 'assets/lib/index.ts': exporting('index') }))).toEqual(['index'])
  })

  test.each(['d.json', 'd.js', 'd.css'])('/%s?url is the URL of a file in public/', async (name) => {
    const app = moduleApp({ 'assets/app.js': logging(`/${name}?url`), [`public/${name}`]: '' })
    expect(await runModule(app)).toEqual([`/${name}`])
  })

  test.each([
    ['.png?v=2', '?v=2'],
    ['.png#top', '#top'],
    [`.png?v=\${globalThis.n}`, '?v=a'],
  ])('a computed URL that ends in %s keeps its end', async (ending, kept) => {
    const entry = `globalThis.n = "a"; log(new URL(\`./i/\${globalThis.n}${ending}\`, import.meta.url))`
    const app = moduleApp({ 'assets/app.js': entry, 'assets/i/a.png': 'png' })
    expect(await runModule(app)).toEqual([`file://${app.path('public/assets')}/${app.file('i/a.png')}${kept}`])
  })
})
