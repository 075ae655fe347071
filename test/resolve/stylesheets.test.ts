import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const json = JSON.stringify
const slider = {
  'node_modules/slider/package.json': json({
    exports: { '.': './slider.mjs', './css': './dist/slider.css', './css/paging': { style: './dist/paging.css' } },
  }),
  'node_modules/slider/slider.mjs': '',
  'node_modules/slider/dist/slider.css': '.slider { top: 0 }',
  'node_modules/slider/dist/paging.css': '.paging { top: 0 }',
}

test.each([
  [{ 'assets/app.css': '@import "slider/css"; @import "slider/css/paging";' }, {}],
  [{ 'assets/app.css': '/*= require slider/css\n *= require slider/css/paging */' }, {}],
  [{ 'assets/app.scss': '@use "slider/css"; @use "slider/css/paging";' }, {}],
  [{ 'assets/_none.css': '' }, { bundles: { 'app.css': ['slider/css', 'slider/css/paging'] } }],
])('a subpath in exports needs no extension: %j %j', async (files, config) => {
  expect(await project({ ...slider, ...files }, config).build('app.css')).toMatch(/\.slider\{.*\.paging\{/s)
})

test.each([
  ['css', '@import "#theme";'],
  ['css', '@import url(#theme);'],
  ['scss', '@use "#theme" as *;'],
  ['scss', '@import "#theme";'],
])("a %s file's `%s` follows imports in package.json, also after an edit", async (extension, code) => {
  const mapping = (name) => ({ 'package.json': json({ imports: { '#theme': `./themes/${name}.css` } }) })
  const themes = { 'themes/dark.css': '.dark { top: 0 }', 'themes/light.css': '.light { top: 0 }' }
  const app = project({ [`assets/app.${extension}`]: code, ...themes, ...mapping('dark') })
  expect(await app.build('app.css')).toContain('.dark{')
  expect(await app.edit(mapping('light')).build('app.css')).toContain('.light{')
})

test('an @import that imports does not map is an error, and such a url() is a fragment', async () => {
  const manifest = { 'package.json': json({ imports: { '#theme': './theme.css' } }) }
  const app = project({ ...manifest, 'assets/app.css': '@import "#themes";' })
  expect(await app.failure()).toMatch(/cannot find "#themes".*app.css:1:9.*Did you mean "#theme"/s)
  expect(await app.edit({ 'assets/app.css': 'a { fill: url(#paint) }' }).build('app.css')).toContain('url(#paint)')
})

test("a tsconfig's paths take no name over that a stylesheet or the config already finds", async () => {
  const app = project(
    {
      'tsconfig.json': json({ compilerOptions: { baseUrl: 'src' } }),
      'assets/app.scss': '@use "kit/a"; b { background: image-url("logo.svg") }',
      'assets/images/logo.svg': '<svg/>',
      'node_modules/kit/_a.scss': '.package { top: 0 }',
      'vendor/b.css': '.vendor { top: 0 }',
      'src/kit/_a.scss': '.mapped { top: 0 }',
      'src/vendor/b.css': '.mapped { top: 0 }',
      'src/logo.svg': '<svg id="mapped"/>',
    },
    { bundles: { 'app.css': ['app', 'vendor/b'] } },
  )
  const css = await app.build('app.css')
  expect(css).not.toContain('mapped')
  expect(css).toContain(app.file('images/logo.svg'))
})

test("a package's folder in the config stays all its files, although exports has that name too", async () => {
  const app = project(
    {
      'assets/_none.css': '',
      'node_modules/kit/package.json': json({ exports: { './icons': './list.js' } }),
      'node_modules/kit/list.js': '',
      'node_modules/kit/icons/a.svg': '<svg/>',
    },
    { static: 'kit/icons' },
  )
  await app.write()
  expect(Object.keys(app.manifest().assets)).toEqual(['kit/icons/a.svg'])
})

test('an alias may look like a root URL, and may follow a tilde', async () => {
  const app = project(
    {
      'assets/app.css': '@import "/@/a.css"; @import "~@/b.css";',
      'src/a.css': '.a { top: 0 }',
      'src/b.css': '.b { top: 0 }',
    },
    { alias: { '/@': './src', '@': './src' } },
  )
  expect(await app.build('app.css')).toMatch(/\.a\{.*\.b\{/s)
})

test('a Sass glob may start with an alias', async () => {
  const files = { 'assets/app.scss': '@import "@/parts/*";', 'src/parts/_a.scss': '.a { top: 0 }' }
  expect(await project(files, { alias: { '@': './src' } }).build('app.css')).toContain('.a{')
})

test.each([
  ['/@/', '/@/colors.scss'],
  ['ext:site', 'ext:site/colors'],
  ['$lib', '$lib/_colors.scss'],
  ['@Common', '@Common/colors'],
])('Sass follows the alias %s in "%s", and shares the module with a relative import', async (key, name) => {
  const app = project(
    {
      'assets/app.scss': `@use "../src/colors" as first with ($main: red); @use "${name}" as second; a { color: second.$main }`,
      'src/_colors.scss': '$main: blue !default;',
    },
    { alias: { [key]: './src' } },
  )
  expect(await app.build('app.css')).toContain('color:red')
})

test.each(['node_modules', '../../node_modules'])(
  'a url() finds a package below %s, wherever it is installed',
  async (way) => {
    const app = project({ 'assets/app.css': `a { top: url(${way}/kit/a.svg) }`, 'node_modules/kit/a.svg': '<svg/>' })
    expect(await app.build('app.css')).toContain(app.file('kit/a.svg'))
  },
)

test("/node_modules/ is the project's, if the file is there", async () => {
  const css = '@import "/node_modules/kit/a.css"; b { top: url(/node_modules/kit/none.svg) }'
  const app = project({ 'assets/app.css': css, 'node_modules/kit/a.css': '.kit { top: 0 }' })
  expect(await app.build('app.css')).toMatch(/^\.kit\{top:0\}\s*b\{top:url\(\/node_modules\/kit\/none.svg\)/)
})
