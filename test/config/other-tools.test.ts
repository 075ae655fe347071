// What a project brings along from other tools, and what it is told about that.

import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'

describe('browserslist', () => {
  const SECTIONS = '[legacy]\nchrome 70\n[modern]\nchrome 120\n[server]\nnode 20'
  const appWith = (files, targets) =>
    project({ 'assets/app.js': 'log(window.a?.b)', ...files }, { targets }).install('browserslist')

  test.each([
    { '.browserslistrc': SECTIONS },
    { 'package.json': '{ "browserslist": { "legacy": ["chrome 70"], "modern": ["chrome 120"] } }' },
  ])('a config of named sections lists them, and `targets` names one: %j', async (files) => {
    const app = appWith(files, 'browserslist')
    const error = await app.failure()
    expect(error).toContain('the browserslist config has no section "production"')
    expect(error).toContain("targets: 'browserslist:legacy'")
    app.config = { targets: 'browserslist:legacy' }
    expect(await app.build('app.js')).not.toContain('?.b')
    app.config = { targets: 'browserslist:modern' }
    expect(await app.build('app.js')).toContain('?.b')
  })

  test.each([
    [`chrome 100\n${SECTIONS}`, 'browserslist:modren', 'It has legacy, modern, server.'],
    ['chrome 100', 'browserslist:modern', 'It has no sections at all.'],
    [SECTIONS, 'browserslist:server', 'selects no browser that the compilers know: node 20'],
  ])('%j does not do for %s', async (config, targets, message) => {
    expect(await appWith({ '.browserslistrc': config }, targets).failure()).toContain(message)
  })
})

describe('a file that is there, but in a language that nothing compiles', () => {
  test.each([
    ['a directive', { 'assets/app.js': '//= require ./t/_image' }, 't/_image.hbs', undefined],
    ['a name with .js', { 'assets/app.js': '//= require t/_image.js' }, 't/_image.js.hbs', undefined],
    ['a bundle', {}, '_image.hbs', { bundles: { 'app.js': '_image' } }],
    ['@import', { 'assets/app.css': '@import "t/theme";' }, 't/theme.styl', undefined],
    ['Sass', { 'assets/app.scss': '@use "t/theme";' }, 't/_theme.styl', undefined],
    ['Less', { 'assets/app.less': '@import "t/theme";' }, 't/theme.styl', undefined],
  ])('is named where %s misses it', async (_kind, files, file, config) => {
    const error = await project({ ...files, [`assets/${file}`]: '' }, config)
      .install('less')
      .failure()
    expect(error).toContain(`There is assets/${file}, but no compiler handles ".${file.split('.').at(-1)}"`)
  })

  test('is found once the plugin of the message is there', async () => {
    const plugins = [{ name: 'hbs', compilers: { '.hbs': { to: '.js', compile: ({ code }) => `log("${code}")` } } }]
    const app = project({ 'assets/app.js': '//= require t/_image', 'assets/t/_image.hbs': 'image' }, { plugins })
    expect(await app.run('app.js')).toEqual(['image'])
  })

  test('needs its extension in an import', async () => {
    const app = project({ 'assets/app.js': 'import "./t/Menu"', 'assets/t/Menu.vue': '' })
    expect(await app.failure()).toContain('Write out its extension, as in "./t/Menu.vue"')
  })
})

describe("another tool's plugin", () => {
  class ProvidePlugin {
    apply() {}
  }
  const yaml = { name: 'yaml', buildStart() {}, transform() {} }

  test.each([
    [{ plugins: [[yaml]] }, '"yaml" is a plugin for Rollup or Vite'],
    [{ plugins: [new ProvidePlugin()] }, 'ProvidePlugin is a plugin for webpack'],
    [{ rolldown: { plugins: [new ProvidePlugin()] } }, 'ProvidePlugin is a plugin for webpack'],
  ])('is told where it belongs: %#', async (config, message) => {
    expect(await project({ 'assets/app.js': 'export {}' }, config).failure()).toContain(message)
  })

  test('that has a name still builds, with a warning', async () => {
    const { warnings } = await project({ 'assets/app.js': 'export {}' }, { plugins: [yaml] }).write()
    expect(warnings.map(({ hint }) => hint)).toEqual([expect.stringContaining('Move it to "rolldown: { plugins')])
  })

  test("is not mistaken for one of ours that has a method of Rollup's name", async () => {
    const plugins = [{ ...yaml, transformFile: () => 'log("ours")' }]
    expect(await project({ 'assets/app.js': 'log(1)' }, { plugins }).run('app.js')).toEqual(['ours'])
  })
})
