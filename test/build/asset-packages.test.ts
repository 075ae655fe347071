import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { appWithPackage, LAYOUTS } from '../support/asset-packages.ts'
import { runModule } from '../support/modules.ts'
import { project } from '../support/project.ts'

const svg = (id) => `<svg xmlns="http://www.w3.org/2000/svg" id="${id}"/>`
const warningsOf = async (app) => (await app.write()).warnings.map(({ message }) => message)

describe.each(LAYOUTS)('installed with %s', (layout) => {
  const make = (files, config?) => appWithPackage(layout, files, config)

  test("the package's assets folder joins under its name", async () => {
    const app = make({
      'admin/assets/panel.ts': 'log("panel" as string)',
      'admin/assets/panel.scss': 'a { color: red }',
      'admin/assets/_theme.scss': '',
      'admin/assets/lib/menu.js': '',
      'admin/assets/images/logo.svg': svg('admin'),
      'admin/README.md': '',
    })
    expect(await warningsOf(app)).toEqual([])
    expect(app.names()).toEqual(['@acme/admin/images/logo.svg', '@acme/admin/panel.css', '@acme/admin/panel.js'])
    expect(await app.run('@acme/admin/panel.js')).toEqual(['panel'])
  })

  test("the package's config says what its assets are", async () => {
    const app = make({
      'admin/assets.config.mjs': `export default {
        paths: ['ui'],
        bundles: { 'all.js': ['dep', 'lib/*', '!lib/old', 'main'], 'pages/:page.js': 'pages/:page' },
        static: ['...', '!drafts', { files: 'robots.txt', fingerprint: false }],
      }`,
      'admin/node_modules/dep/index.js': 'log("dep")',
      'admin/ui/lib/a.js': 'log("a")',
      'admin/ui/lib/old.js': 'log("old")',
      'admin/ui/main.js': '//= require_tree ./lib\nlog("main")',
      'admin/ui/pages/users.js': 'log("users")',
      'admin/ui/drafts/x.svg': svg('x'),
      'admin/ui/robots.txt': 'none',
      'assets/lib/b.js': 'log("the app\'s")',
    })
    expect(await app.run('@acme/admin/all.js')).toEqual(['dep', 'a', 'main'])
    expect(app.names()).toEqual(['@acme/admin/all.js', '@acme/admin/pages/users.js', '@acme/admin/robots.txt'])
    expect(app.file('@acme/admin/robots.txt')).toBe('@acme/admin/robots.txt')
  })

  test("names in the package mean its own files and dependencies, and never the app's", async () => {
    const app = make(
      {
        'admin/assets.config.yaml': 'alias: { "@": ./assets/lib }',
        'admin/assets/classic.js': '//= require lib/menu\n//= require dep',
        'admin/assets/module.js': 'import "lib/menu"\nimport "@/aliased"\nimport "./lib/near"\nimport "dep"',
        'admin/assets/panel.scss': '@use "lib/rules";',
        'admin/assets/lib/_rules.scss': '@use "theme";\na { color: theme.$color; background: url(logo.svg) }',
        'admin/assets/_theme.scss': '$color: red;',
        'admin/assets/logo.svg': svg('admin'),
        'admin/assets/lib/menu.js': 'log("menu")',
        'admin/assets/lib/aliased.js': 'log("aliased")',
        'admin/assets/lib/near.ts': 'log("near")',
        'admin/node_modules/dep/index.js': 'log("dep 2")',
        'node_modules/dep/index.js': 'log("dep 1")',
        'assets/lib/menu.js': 'log("wrong")',
        'assets/aliased.js': 'log("wrong")',
        'assets/_theme.scss': '$color: blue;',
        'assets/logo.svg': svg('app'),
      },
      { alias: { '@': './assets' } },
    )
    expect(await app.run('@acme/admin/classic.js')).toEqual(['menu', 'dep 2'])
    expect(await runModule(app, '@acme/admin/module.js')).toEqual(['menu', 'aliased', 'near', 'dep 2'])
    expect(app.read('@acme/admin/panel.css')).toContain('color:red')
    expect(app.read('@acme/admin/panel.css')).toContain(app.file('@acme/admin/logo.svg'))

    app.edit({ 'admin/assets/lib/menu.js': null })
    expect(await app.failure()).toMatch(/cannot find "lib\/menu".*node_modules\/@acme\/admin\/assets\/classic.js:1/s)
  })

  test("a peer is the app's, and so is a dependency under dedupe", async () => {
    const app = make(
      {
        'admin/assets/panel.js': 'import "peer"\nimport "shared"',
        'admin/node_modules/shared/index.js': 'log("own copy")',
        'node_modules/shared/index.js': 'log("shared")',
        'node_modules/peer/index.js': 'log("peer")',
      },
      { dedupe: 'shared' },
    )
    expect(await runModule(app, '@acme/admin/panel.js')).toEqual(['peer', 'shared'])
  })

  test('the app uses the files by name', async () => {
    const app = make({
      'admin/assets/lib/menu.js': 'log("menu")',
      'admin/assets/_theme.scss': '$color: red;',
      'admin/assets/logo.svg': svg('admin'),
      'assets/classic.js': '//= require @acme/admin/lib/menu',
      'assets/app.js': 'import "@acme/admin/lib/menu"\nimport "@acme/admin/assets/lib/menu.js"',
      'assets/app.scss': '@use "@acme/admin/theme";\na { color: theme.$color; background: url(@acme/admin/logo.svg) }',
    })
    expect(await app.run('classic.js')).toEqual(['menu'])
    expect(await runModule(app)).toEqual(['menu'])
    expect(app.read('app.css')).toContain(`color:red;background:url(${app.file('@acme/admin/logo.svg')})`)
  })

  test('an override takes the place of a file, however that is referred to', async () => {
    const app = make({
      'admin/assets.config.yaml': 'bundles: { "...": true, glob.js: "lib/*", whole.js: lib/menu }',
      'admin/assets/classic.js': '//= require ./lib/menu',
      'admin/assets/module.js': 'import "./lib/menu.js"',
      'admin/assets/globbed.js': 'import.meta.glob("./lib/*.js", { eager: true })',
      'admin/assets/lib/menu.js': 'log("original")',
      'admin/assets/sass.scss': '@use "./theme";\na { color: theme.$color; background: url(./logo.svg) }',
      'admin/assets/_theme.scss': '$color: red;',
      'admin/assets/plain.css': '@import "./parts/a.css";',
      'admin/assets/parts/a.css': 'a { color: red }',
      'admin/assets/logo.svg': svg('admin'),
    })
    await app.write()
    app.edit({
      'assets/@acme/admin/lib/menu.ts': 'log("override" as string)',
      'assets/@acme/admin/whole.js': 'log("whole")',
      'assets/@acme/admin/_theme.scss': '$color: blue;',
      'assets/@acme/admin/parts/a.css': 'a { color: blue }',
      'assets/@acme/admin/logo.svg': svg('app'),
    })
    expect(await warningsOf(app)).toEqual([])
    for (const name of ['classic', 'glob']) expect(await app.run(`@acme/admin/${name}.js`)).toEqual(['override'])
    for (const name of ['module', 'globbed'])
      expect(await runModule(app, `@acme/admin/${name}.js`)).toEqual(['override'])
    expect(await app.run('@acme/admin/whole.js')).toEqual(['whole'])
    expect(app.read('@acme/admin/plain.css')).toContain('color:blue')
    expect(app.read('@acme/admin/sass.css')).toContain('color:blue')
    expect(app.read('@acme/admin/sass.css')).toContain(app.file('@acme/admin/logo.svg'))
    expect(app.read('@acme/admin/logo.svg')).toBe(svg('app'))
  })

  test("an override extends the original by its name, and finds the package's other files", async () => {
    const app = make({
      'admin/assets/classic.js': 'log("original")',
      'admin/assets/module.js': 'export const text = "original"',
      'admin/assets/lib/menu.js': 'log("menu")',
      'admin/assets/sass.scss': '@use "theme";\na { color: theme.$color }',
      'admin/assets/_theme.scss': '$color: red !default;',
      'admin/assets/plain.css': 'a { color: red }',
      'admin/assets/logo.svg': svg('admin'),
      'assets/lib/menu.js': 'log("wrong")',
      'assets/@acme/admin/classic.js': '//= require @acme/admin/classic\n//= require lib/menu\nlog("override")',
      'assets/@acme/admin/module.js': 'import { text } from "@acme/admin/module"\nimport "./lib/menu.js"\nlog(text)',
      'assets/@acme/admin/_theme.scss': '@forward "@acme/admin/theme" with ($color: blue);',
      'assets/@acme/admin/plain.css': '@import "@acme/admin/plain.css";\nb { background: url(./logo.svg) }',
    })
    expect(await app.run('@acme/admin/classic.js')).toEqual(['original', 'menu', 'override'])
    expect(await runModule(app, '@acme/admin/module.js')).toEqual(['menu', 'original'])
    expect(app.read('@acme/admin/sass.css')).toContain('color:blue')
    expect(app.read('@acme/admin/plain.css')).toMatch(/a\{color:red\}\s*b\{background:url\(@acme\/admin\/logo-/)
  })

  test('secrets and views stay unpublished', async () => {
    const app = make({
      'admin/assets.config.yaml': 'paths: [assets, views]\ncomponents: components/**',
      'admin/assets/server.key': 'secret',
      'admin/views/components/picker.js': 'log("picker")',
      'admin/views/components/picker.html': '<p>',
      'admin/views/home.ejs': '<p>',
    })
    expect(await warningsOf(app)).toEqual([expect.stringContaining('node_modules/@acme/admin/assets/server.key')])
    expect(app.names().filter((name) => name.startsWith('@'))).toEqual(['@acme/admin/components/picker.js'])
    app.edit({ 'assets.config.json': '{ "packages": "@acme/admin", "static": ["...", "!@acme/admin/server.key"] }' })
    expect(await warningsOf(app)).toEqual([])
  })

  test("a later write follows the package's files and config", async () => {
    const app = make({ 'admin/assets/panel.js': 'log(1)' })
    await app.write()
    expect(await app.write()).toMatchObject({ changed: false, compiled: 0 })
    app.edit({ 'admin/assets/panel.js': 'log(2)' })
    expect(await app.run('@acme/admin/panel.js')).toEqual([2])
    app.edit({ 'admin/assets.config.yaml': 'paths: ui', 'admin/ui/panel.js': 'log(3)' })
    expect(await app.run('@acme/admin/panel.js')).toEqual([3])
    app.edit({ 'admin/assets.config.yaml': 'paths: assets' })
    expect(await app.run('@acme/admin/panel.js')).toEqual([2])
  })

  test("development follows the package's config", async () => {
    const app = make({ 'admin/assets/panel.js': 'log(1)', 'admin/ui/panel.js': 'log(2)' })
    const { text } = await app.serve('development')
    expect(await text('/assets/@acme/admin/panel.js')).toContain('log(1)')
    app.edit({ 'admin/assets.config.mjs': 'export default { paths: "ui" }' })
    expect(await text('/assets/@acme/admin/panel.js')).toContain('log(2)')
    app.edit({ 'admin/assets.config.mjs': 'export default {}' })
    expect(await text('/assets/@acme/admin/panel.js')).toContain('log(1)')
  })
})

test('a copy and a link give the same files', async () => {
  const files = {
    'admin/assets/panel.js': 'import names from "./lib/a.module.css"\nlog(names)\nimport("./lib/lazy.ts")',
    'admin/assets/lib/a.module.css': '.a { background: url(../logo.svg) }',
    'admin/assets/lib/lazy.ts': 'import "dep"\nlog("lazy")',
    'admin/assets/panel.scss': '@use "theme";',
    'admin/assets/_theme.scss': 'a { color: red }',
    'admin/assets/logo.svg': svg('admin'),
  }
  const manifests = []
  for (const layout of LAYOUTS) {
    const app = appWithPackage(layout, { ...files, 'node_modules/dep/index.js': 'log("dep")' }, { sourceMaps: true })
    await app.write()
    const maps = app.tree().filter((name) => name.endsWith('.map'))
    manifests.push([app.manifest().assets, maps.map((name) => readFileSync(app.path(`public/assets/${name}`), 'utf8'))])
  }
  expect(manifests[1]).toEqual(manifests[0])
  expect(manifests[2]).toEqual(manifests[0])
})

test('an example app inside the package keeps its own files', async () => {
  const repository = project({
    'package.json': '{ "name": "admin" }',
    'assets/panel.js': 'log("panel")',
    'example/assets/app.js': '//= require admin/panel\nlog("app")',
  })
  mkdirSync(repository.path('example/node_modules'))
  symlinkSync(repository.root, repository.path('example/node_modules/admin'), 'junction')
  const { assets } = await repository.write({ root: repository.path('example'), config: { packages: 'admin' } })
  expect(assets.map(({ name }) => name)).toEqual(['admin/panel.js', 'app.js'])
})

test('a package gives nothing unless the app names it, even if a named package does', async () => {
  const app = appWithPackage('npm', {
    'admin/assets.config.yaml': 'packages: [base]',
    'admin/assets/panel.js': 'log("panel")',
    'node_modules/base/assets/base.js': 'log("base")',
  })
  expect(await warningsOf(app)).toEqual(['the package "@acme/admin" asks for the assets of "base", which are left out'])
  expect(app.names()).toEqual(['@acme/admin/panel.js'])

  app.edit({
    'assets.config.json': '{ "packages": ["@acme/admin", "base"] }',
    'admin/assets/panel.js': '//= require base/base',
    'assets/base/base.js': 'log("override")',
  })
  expect(await warningsOf(app)).toEqual([])
  expect(await app.run('@acme/admin/panel.js')).toEqual(['override'])
})

test('keys that do not count, and overrides of nothing, get a warning', async () => {
  const app = appWithPackage('npm', {
    'admin/assets.config.yaml': 'paths: assets\ndefine: { A: 1 }\nprefix: /x',
    'admin/assets/panel.js': 'log(typeof A)',
    'assets/@acme/admin/pannel.js': '',
  })
  expect((await app.write()).warnings).toMatchObject([
    {
      message: expect.stringContaining('do not apply in an app: prefix, define'),
      location: { file: 'node_modules/@acme/admin/assets.config.yaml', line: 3 },
    },
    { message: expect.stringContaining('pannel.js overrides nothing'), hint: expect.stringContaining('panel.js') },
  ])
  expect(await app.run('@acme/admin/panel.js')).toEqual(['undefined'])
})

test.each([
  ['is not installed', {}, { packages: ['absent'] }, /"absent" is not installed.*assets.config.json:3.*npm install/s],
  ['has no assets', {}, {}, /"@acme\/admin" has no assets.*assets.config.json:3.*node_modules\/@acme\/admin\/assets/s],
  ['is given as a path', {}, { packages: ['./admin'] }, /packages' names.*assets.config.json:2/s],
  ['is also on the load path', {}, { paths: 'packages/admin/assets' }, /is also in "paths"/],
  ['has a wrong config', { 'admin/assets.config.yaml': '\npath: ui' }, {}, /"path".*admin\/assets.config.yaml:2/s],
  ['reaches outside itself', { 'admin/assets.config.yaml': 'paths: ../x' }, {}, /not one of its own.*config.yaml:1/s],
  ['lists a missing file', { 'admin/assets.config.yaml': 'bundles:\n  a.js: b' }, {}, /find "b".*config.yaml:2/s],
])('a package that %s is an error', async (_case, files, config, message) => {
  expect(await appWithPackage('link', files, config).failure()).toMatch(message)
})

test('production serves without the package', async () => {
  const app = appWithPackage('npm', { 'admin/assets/panel.js': 'log(1)' })
  await app.write()
  app.edit({ node_modules: null })
  const { text } = await app.serve('production', { written: true })
  expect(await text(`/assets/${app.file('@acme/admin/panel.js')}`)).toContain('log(1)')
})

test("a classic script is compiled with the package's tsconfig, and never with the app's", async () => {
  const app = appWithPackage('link', {
    'tsconfig.json': '{ "compilerOptions": { "useDefineForClassFields": false } }',
    'admin/assets/panel.ts': 'class A { field?: string }\nlog("field" in new A())',
  })
  expect(await app.run('@acme/admin/panel.js')).toEqual([true])
  app.edit({ 'admin/tsconfig.json': '{ "compilerOptions": { "useDefineForClassFields": false } }' })
  expect(await app.run('@acme/admin/panel.js')).toEqual([false])
})
