// The files of a package under `packages` are sources to the bundlers, although their paths lead through node_modules.

import { expect, test } from 'vitest'
import { appWithPackage, LAYOUTS } from '../support/asset-packages.ts'
import { runModule } from '../support/modules.ts'

const svg = (id) => `<svg xmlns="http://www.w3.org/2000/svg" id="${id}"/>`

test('require_tree takes overrides, and in an override leaves out its original', async () => {
  const app = appWithPackage('npm', {
    'admin/assets/panel.js': '//= require_tree .\nlog("panel")',
    'admin/assets/lib/a.js': 'log("a")',
    'admin/assets/lib/b.js': 'log("b")',
    'assets/@acme/admin/lib/a.js': 'log("my a")',
  })
  expect(await app.run('@acme/admin/panel.js')).toEqual(['my a', 'b', 'panel'])
  app.edit({ 'assets/@acme/admin/panel.js': '//= require_tree .\nlog("my panel")' })
  expect(await app.run('@acme/admin/panel.js')).toEqual(['my a', 'b', 'my panel'])
})

test("a URL in the package's partial is the package's, also in the app's stylesheet", async () => {
  const app = appWithPackage('npm', {
    'admin/assets/parts/_logo.scss': 'a { background: url(logo.svg), image-url("logo.svg") }',
    'admin/assets/logo.svg': svg('admin'),
    'assets/logo.svg': svg('app'),
    'assets/app.scss': '@use "@acme/admin/parts/logo";',
  })
  const css = await app.build('app.css')
  const url = `url(${app.file('@acme/admin/logo.svg')})`
  expect(css).toContain(`${url},${url}`)
})

test("a module's directives apply", async () => {
  const app = appWithPackage('npm', {
    'admin/assets/panel.js': 'log(/* !import "lib/answer.json" */)\nexport {}',
    'admin/assets/lib/answer.json': '42',
  })
  expect(await runModule(app, '@acme/admin/panel.js')).toEqual([42])
})

test("a module is compiled with the package's tsconfig, and never with the app's", async () => {
  const loose = '{ "compilerOptions": { "useDefineForClassFields": false } }'
  const app = appWithPackage('link', {
    'tsconfig.json': loose,
    'assets/app.ts': 'export {}',
    'admin/assets/panel.ts': 'export class A { field?: string }\nlog("field" in new A())',
  })
  expect(await runModule(app, '@acme/admin/panel.js')).toEqual([true])
  app.edit({ 'admin/tsconfig.json': loose })
  expect(await runModule(app, '@acme/admin/panel.js')).toEqual([false])
})

test('in development each of its modules is a file, so one entry does not load another', async () => {
  const app = appWithPackage('npm', {
    'admin/assets/a.js': 'import "./lib/one.js"',
    'admin/assets/b.js': 'import "./lib/two.js"',
    'admin/assets/lib/one.js': 'log("one")',
    'admin/assets/lib/two.js': 'log("two")',
  })
  const { text } = await app.serve('development')
  const one = await text('/assets/_chunks/@acme/admin/lib/one.js')
  expect(one).toContain('log("one")')
  expect(one).not.toContain('log("two")')
})

test.each(LAYOUTS)("installed by %s, a Vue component's Sass takes the app's override", async (layout) => {
  const app = appWithPackage(layout, {
    'assets.config.mjs': `import vue from 'unplugin-vue/rolldown'
      export default { packages: ['@acme/admin'], compress: false, rolldown: { plugins: [vue()] } }`,
    'admin/assets.config.yaml': 'components: components/**',
    'admin/assets/_theme.scss': '$top: 1px !default;',
    'admin/assets/components/Card.vue': `<template><i/></template>
      <style scoped lang="scss">@use '../theme'; i { top: theme.$top }</style>`,
    'assets/@acme/admin/_theme.scss': '@forward "@acme/admin/theme" with ($top: 2px);',
  }).install('vue', 'unplugin-vue')
  app.edit({ 'assets.config.json': null })
  await app.write()
  const [sheet] = app.manifest().assets['@acme/admin/components/Card.js'].styles
  expect(await app.build(sheet)).toContain('top:2px')
})

test("a linked package's peer is the app's copy, as when it is installed, and a dependency is its own", async () => {
  const copy = (folder, name, text) => ({
    [`${folder}/node_modules/${name}/package.json`]: '{ "type": "module" }',
    [`${folder}/node_modules/${name}/index.js`]: `export default "${text}"`,
  })
  const app = appWithPackage('link', {
    'admin/package.json': '{ "name": "@acme/admin", "peerDependencies": { "peer": "*", "lone": "*" } }',
    'admin/assets/panel.js': 'import a from "peer"; import b from "dep"; import c from "lone"; log(a); log(b); log(c)',
    ...copy('admin', 'peer', 'its peer'),
    'admin/node_modules/dep/package.json': '{ "type": "module" }',
    'admin/node_modules/dep/index.js': 'import peer from "peer"; export default "its dep with " + peer',
    ...copy('admin', 'lone', 'its lone'),
    ...copy('.', 'peer', 'our peer'),
    ...copy('.', 'dep', 'our dep'),
  })
  expect(await runModule(app, '@acme/admin/panel.js')).toEqual(['our peer', 'its dep with our peer', 'its lone'])
})

test("if only the package has its island's framework, the error says that the app needs it", async () => {
  const app = appWithPackage('pnpm', {
    'admin/assets.config.yaml': 'components: components/**',
    'admin/assets/components/Chart.jsx': '/** @jsxImportSource preact */ export default () => null',
    'admin/node_modules/preact/index.js': '',
  })
  await expect(app.write()).rejects.toThrow(/Islands are mounted with the app's own copy.*npm install preact/)
})

test("an island that brings its own copy of the app's framework gets a warning", async () => {
  const preact = 'export const h = () => {}, render = () => {}'
  const app = appWithPackage('link', {
    'admin/assets.config.yaml': 'components: components/**',
    'admin/assets/components/Chart.jsx': 'import { h } from "preact"; export default () => h("b")',
    'admin/node_modules/preact/index.js': preact,
    'node_modules/preact/index.js': preact,
  })
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringContaining(`mounted with the app's "preact"`), hint: expect.stringContaining('dedupe') },
  ])
})
