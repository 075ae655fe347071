import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const site = (files) => project(files, { compress: false })
const plugin = (body) => `{ plugins: [{ postcssPlugin: 'mine', Once(root, { result }) { ${body} } }] }`
const setValues = (value) => plugin(`root.walkDecls((declaration) => { declaration.value = ${value} })`)

test('without a config it does not run', async () => {
  const app = site({ 'package.json': '{ "devDependencies": { "postcss": "8" } }', 'assets/app.css': 'a { top: 0 }' })
  expect((await app.write({ explain: true })).assets).toMatchObject([{ name: 'app.css', userCode: undefined }])
})

test.each([
  ['.postcssrc.json', '{ "plugins": { "autoprefixer": { "grid": true, "overrideBrowserslist": "ie 10" } } }'],
  [
    'package.json',
    '{ "postcss": { "plugins": { "autoprefixer": { "grid": true, "overrideBrowserslist": "ie 10" } } } }',
  ],
  [
    'postcss.config.ts',
    'export default { plugins: { autoprefixer: { grid: true as boolean, overrideBrowserslist: "ie 10" } } }',
  ],
])('%s applies to compiled Sass, and leaves scripts alone', async (name, text) => {
  const files = { [name]: text, 'assets/app.scss': '$d: grid; a { display: $d }', 'assets/app.js': 'log(1)' }
  const app = site(files).install('autoprefixer')
  expect(await app.build('app.css')).toContain('-ms-grid')
  expect(await app.run('app.js')).toEqual([1])
})

test.each([
  ['postcss.config.cjs', 'module.exports ='],
  ['postcss.config.mjs', 'export default'],
])('an edit to %s is rebuilt', async (name, start) => {
  const app = site({ 'assets/app.css': 'a { top: 0 }', [name]: `${start} ${setValues('"1px"')}` })
  expect(await app.build('app.css')).toContain('1px')
  expect(await app.edit({ [name]: `${start} ${setValues('"2px"')}` }).build('app.css')).toContain('2px')
})

test.each([
  ["{ type: 'dependency', file: __dirname + '/tokens/gap' }"],
  ["{ type: 'dir-dependency', dir: __dirname + '/tokens' }"],
])('what a plugin declares is tracked: %s', async (message) => {
  const read = `(result.messages.push(${message}), require('fs').readFileSync(__dirname + '/tokens/gap', 'utf8'))`
  const app = site({
    'assets/app.css': 'a { top: 0 }',
    'tokens/gap': '1px',
    'postcss.config.cjs': `module.exports = ${setValues(read)}`,
  })
  expect(await app.build('app.css')).toContain('1px')
  expect(await app.edit({ 'tokens/gap': '2px' }).build('app.css')).toContain('2px')
})

test("a plugin's warnings and errors, and a url(), lead back to the Sass partial", async () => {
  const app = site({
    'assets/app.scss': '@use "parts/x";',
    'assets/parts/_x.scss': '\n\na { background: url(a.png) }',
    'assets/parts/a.png': 'png',
    'postcss.config.cjs': `module.exports = ${plugin('root.first.warn(result, "odd")')}`,
  })
  const { warnings } = await app.write()
  expect(warnings).toMatchObject([{ message: 'mine: odd', location: { file: 'assets/parts/_x.scss', line: 3 } }])
  expect(app.read('app.css')).toContain(app.file('parts/a.png'))
  app.edit({ 'postcss.config.cjs': `module.exports = ${plugin('throw root.first.error("bad")')}` })
  expect(await app.failure()).toMatch(/mine: bad.*assets\/parts\/_x.scss:3/s)
})

test('a script with ".css" in its path is left alone', async () => {
  const app = site({
    'assets/app.js': '//= require lib/theme.css.js\n//= require kit.css/index.js',
    'assets/lib/theme.css.js': 'log(1)',
    'node_modules/kit.css/index.js': 'log(2)',
    'postcss.config.cjs': `module.exports = ${setValues('"1px"')}`,
  })
  expect(await app.run('app.js')).toEqual([1, 2])
})

test('a config that cannot be loaded is named', async () => {
  const app = site({ 'assets/app.css': 'a { top: 0 }', '.postcssrc.yml': 'plugins:\n  absent-plugin: {}' })
  expect(await app.failure()).toMatch(/cannot load the PostCSS config.*absent-plugin.*\.postcssrc\.yml/s)
})
