import { describe, expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'
import { project, runScripts } from '../support/project.ts'

const sheetOf = (app) => app.manifest().assets['app.js'].styles.map(app.read).join('')

describe('queries', () => {
  test('?inline gives a file as a data URL, and a stylesheet as its final text', async () => {
    const app = moduleApp({
      'assets/app.js': 'import a from "./lib/a.svg?inline"; import css from "./lib/a.scss?inline"; log(a); log(css)',
      'assets/lib/a.svg': '<svg/>',
      'assets/lib/a.scss': '$c: red; a { color: $c; top: url(a.svg); content: "é" }',
    })
    const [image, css] = await runModule(app)
    expect(image).toBe(`data:image/svg+xml;base64,${btoa('<svg/>')}`)
    expect(css).toBe(`a{color:red;top:url(file://${app.path('public/assets')}/${app.file('lib/a.svg')});content:"é"}`)
    expect(app.manifest().assets['app.js'].styles).toBeUndefined()
    expect(app.manifest().assets['app.js'].references).toEqual([app.file('lib/a.svg')])
  })

  test.each([
    ['import "./lib/a.svg?react"', /the query "\?react".*app.js:2:8.*\?url, \?raw/s],
    ['import "./lib/a.js?v=2"', /the query "\?v=2".*app.js:2:8/s],
    [
      'import A from "./lib/A.vue"; log(A)',
      /no plugin compiles assets\/lib\/A.vue.*app.js:2:15.*unplugin-vue\/rolldown/s,
    ],
    ['import("./lib/B.svelte")', /app.js:2:8.*rollup-plugin-svelte/s],
    ['import W from "./lib/a.svg?worker"; log(W)', /no script.*app.js:2:15/s],
    [
      'import W from "./lib/a.js?worker&inline"; log(W)',
      /cannot be inlined, because it refers to lib\/a-.*app.js:2:15/s,
    ],
    ['require.context("./lib"); export {}', /no require.context.*app.js:2:1.*import.meta.glob/s],
    ['log(import.meta.globEager("./lib/*"))', /no import.meta.globEager.*app.js:2:5.*eager: true/s],
    ['log(import.meta.dirname)', /no import.meta.dirname.*new URL/s],
    ['log(import.meta.evn.DEV)', /no import.meta.evn.*Did you mean "env"/s],
    ['import urls from "assets:release"; log(urls)', /bundle of its own.*app.js:2:18.*format: "iife"/s],
  ])('%s is an error that says what to write', async (code, expected) => {
    const others = { 'assets/lib/a.svg': '<svg/>', 'assets/lib/A.vue': '', 'assets/lib/B.svelte': '' }
    const app = moduleApp({
      ...others,
      'assets/app.js': `\n${code}`,
      'assets/lib/a.js': 'log(new URL("./a.svg", import.meta.url))',
    })
    expect(await app.failure()).toMatch(expected)
  })
})

describe('packages that know Node', () => {
  const withKit = (
    code,
    entry = 'import kit from "kit"; log(kit(false)); try { kit(true) } catch (error) { log(error.message) }',
  ) => moduleApp({ 'assets/app.js': entry, 'node_modules/kit/index.js': code })

  test.each(['path', 'node:fs', 'fs/promises'])('a branch that requires %s throws only when it runs', async (name) => {
    const app = withKit(`module.exports = (isNode) => isNode ? require("${name}") : "browser"`)
    expect(await runModule(app)).toEqual(['browser', `"${name}" is part of Node, and browsers lack it`])
    expect((await app.write()).warnings).toEqual([])
  })

  test('a package that always requires such a module is an error', async () => {
    const failure = await withKit('\nvar util = require("util"); module.exports = util.format').failure()
    expect(failure).toMatch(/requires "util" as it loads.*kit\/index.js:2:20/s)
  })

  test('an installed stand-in is taken, also when it comes later', async () => {
    const app = withKit(
      'module.exports = (isNode) => isNode && require("events")',
      'import kit from "kit"; log(kit(true))',
    )
    await app.write()
    expect(await runModule(app.edit({ 'node_modules/events/index.js': 'module.exports = "stand-in"' }))).toEqual([
      'stand-in',
    ])
  })

  test("in the app's own code it is an error", async () => {
    expect(await withKit('', 'if (window.node) require("path"); export {}').failure()).toMatch(
      /app.js:1:.*part of Node/s,
    )
  })

  test('global and process.env can be read', async () => {
    const app = withKit('log(global.Math === Math); log(process.env.DEBUG); log(process.env.NODE_ENV)', 'import "kit"')
    expect(runScripts([await app.build('app.js')]).logged).toEqual([true, undefined, 'production'])
  })
})

describe('CSS Modules', () => {
  const files = {
    'assets/app.js': 'import styles, { big } from "./ui/Button.module.scss"; log(styles); log(big)',
    'assets/ui/Button.module.scss': `$gap: 4px; .big { composes: plain from "./base.module.css"; top: $gap; &-er { top: 0 } }
      :global(.dark) .big { left: url(a.svg) } :export { gap: $gap }`,
    'assets/ui/base.module.css': '.plain { color: red }',
    'assets/ui/a.svg': '<svg/>',
  }

  test('give their class names to scripts, with Sass, composes, :global and :export', async () => {
    const app = moduleApp(files)
    const [styles, big] = await runModule(app)
    const [plain, own] = big.split(' ')
    expect(styles).toEqual({ big, 'big-er': `${own}-er`, gap: '4px' })
    expect(own).toMatch(/^Button_[\da-f]{6}_big$/)
    expect(sheetOf(app)).toBe(
      `.${plain}{color:red}.${own}{top:4px}.${own}-er{top:0}.dark .${own}{left:url(${app.file('ui/a.svg')})}`,
    )
  })

  test('have the same names in another folder and after an edit, and other names in another file', async () => {
    const [{ big }] = await runModule(moduleApp(files))
    const other = moduleApp({ ...files, 'assets/ui/base.module.css': '.plain { color: blue } .more { top: 0 }' })
    expect((await runModule(other))[1]).toBe(big)
    const twins = { 'assets/a/x.module.css': '.c { top: 0 }', 'assets/b/x.module.css': '.c { top: 0 }' }
    const entry = 'log(Object.values(import.meta.glob("./*/x.module.css", { eager: true, import: "c" })))'
    expect(new Set((await runModule(moduleApp({ ...twins, 'assets/app.js': entry })))[0]).size).toBe(2)
  })

  test.each(['import "./ui/base.module.css"', 'await import("./ui/base.module.css")'])(
    '%s stays global',
    async (code) => {
      const app = moduleApp({ ...files, 'assets/app.js': code })
      expect(await app.build('_chunks/base.module.css')).toBe('.plain{color:red}')
    },
  )

  test('work in a package', async () => {
    const kit = {
      'node_modules/kit/index.js': 'export { c } from "./k.module.css"',
      'node_modules/kit/k.module.css': '.c { top: 0 }',
    }
    const app = moduleApp({ ...kit, 'assets/app.js': 'import { c } from "kit"; log(c)' })
    const [name] = await runModule(app)
    expect(sheetOf(app)).toBe(`.${name}{top:0}`)
  })

  test.each([
    ['.a { composes: b from "./gone.css" }', /cannot find ".\/gone.css".*x.module.css:2:/s],
    ['.a { composes: nope from "./base.module.css" }', /"nope".*ui\/base.module.css.*x.module.css:2:/s],
    ['@value gap: 4px;', /no @value.*x.module.css:2:1.*custom property/s],
  ])('%s is an error', async (css, expected) => {
    const entry = 'import x from "./ui/x.module.css"; log(x)'
    expect(
      await moduleApp({ ...files, 'assets/app.js': entry, 'assets/ui/x.module.css': `\n${css}` }).failure(),
    ).toMatch(expected)
  })
})

describe('standard decorators', () => {
  const decorated = (name, type = '') => `
    function twice${name}(value${type}, { kind }${type}) {
      if (kind === 'field') return (first${type}) => first * 2
      if (kind === 'accessor') return { init: (first${type}) => first * 2 }
      if (kind === 'method') return () => value() * 2
      log(kind)
    }
    @twice${name} class ${name} {
      @twice${name} a = 1
      @twice${name} accessor b = 2
      @twice${name} c() { return 3 }
    }`
  const use = (name) => `\n;((it) => log([it.a, it.b, it.c()]))(new ${name}())`

  test.each([
    ['app.js', ''],
    ['app.ts', ': any'],
    ['app.tsx', ': any'],
  ])('run in the module %s', async (name, type) => {
    const app = moduleApp({ [`assets/${name}`]: `${decorated('A', type)}${use('A')}\nexport {}` })
    expect(await runModule(app)).toEqual(['class', [2, 4, 6]])
  })

  test('run in classic scripts, which keep their globals and gain none', async () => {
    const files = {
      'assets/a.ts': decorated('A', ': any'),
      'assets/b.js': decorated('B'),
      'assets/c.js': use('A') + use('B'),
    }
    const { logged, window } = runScripts([
      await project(files, { bundles: { 'app.js': ['a', 'b', 'c'] } }).build('app.js'),
    ])
    expect(JSON.stringify(logged)).toBe('["class","class",[2,4,6],[2,4,6]]')
    expect(Object.keys(window).sort()).toEqual(['log', 'twiceA', 'twiceB', 'window'])
  })
})

describe("a service worker's list", () => {
  const site = (query) =>
    project(
      {
        'assets/sw.js': `import { urls, version } from "assets:release${query}"; log(urls); log(version)`,
        'assets/app.js': 'import("./lib/lazy.js")',
        'assets/lib/lazy.js': 'import "./lazy.css"; log(1)',
        'assets/lib/lazy.css': 'a { top: url(kit/k.svg) }',
        'node_modules/kit/k.svg': '<svg/>',
      },
      { bundles: { '...': true, 'sw.js': { files: 'sw', format: 'iife', fingerprint: false } }, sourceMaps: true },
    )

  test('has every other file of the release, and follows each change', async () => {
    const app = site('')
    const versions = new Set()
    for (const change of [{}, { 'assets/new.svg': '<svg/>' }, { 'assets/lib/lazy.js': 'log(2)' }]) {
      const [urls, version] = await app.edit(change).run('sw.js')
      const others = Object.values(app.manifest().assets).filter(({ file }) => file !== 'sw.js')
      expect([...urls]).toEqual(others.map(({ file }) => `/assets/${file}`).sort())
      versions.add(version)
    }
    expect(versions.size).toBe(3)
    expect((await app.write()).compiled).toBe(0)
  })

  test('takes globs and exclusions', async () => {
    const app = site('?**/*.{js,svg}&!_chunks/**')
    const [urls] = await app.run('sw.js')
    expect([...urls]).toEqual([`/assets/${app.file('app.js')}`, `/assets/${app.file('kit/k.svg')}`])
  })
})

describe('a path from the root', () => {
  test('stands for its URL if the file is in public/', async () => {
    const app = moduleApp({ 'assets/app.js': 'import logo from "/logo.svg"; log(logo)', 'public/logo.svg': '<svg/>' })
    expect(await runModule(app)).toEqual(['/logo.svg'])
    app.edit({ 'public/logo.svg': null })
    expect(await app.failure()).toMatch(/cannot find "\/logo.svg".*app.js:1.*public\//s)
  })

  test("in a Vue template is reported at its line, with Vue's way to write a URL", async () => {
    const app = project({
      'assets.config.mjs': `import vue from 'unplugin-vue/rolldown'; export default { rolldown: { plugins: [vue()] } }`,
      'assets/app.js': 'import A from "./lib/A.vue"; log(A)',
      'assets/lib/A.vue': '<script setup>\nconst a = 1\n</script>\n<template><img src="/uploads/a.png"></template>',
    }).install('vue', 'unplugin-vue')
    expect(await app.failure()).toMatch(/A.vue:4:.*:src="'\/uploads\/a.png'"/s)
  })
})
