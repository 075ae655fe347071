// The files of a package under `packages` are sources to the bundlers, although their paths lead through node_modules.

import { expect, test } from 'vitest'
import { appWithPackage } from '../support/asset-packages.ts'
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
