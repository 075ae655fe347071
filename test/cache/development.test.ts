// When a development server runs user code again.

import { appendFileSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { expect, onTestFinished, test, vi } from 'vitest'
import { run } from '../../src/plugins/index.ts'
import { Resolver } from '../../src/resolve/resolver.ts'
import { project, temporaryFolder } from '../support/project.ts'

const FILES = {
  'assets/app.css': 'a { top: TOKEN }',
  'assets/other.css': 'b { top: 0 }',
  'assets/app.js': 'import "./lib/a.js"; log("TOKEN")',
  'assets/lib/a.js': 'log("a")',
  'assets/tokens.json': '1',
  'data/token': '1',
}

/** A project whose PostCSS plugin reads a file by itself. `runs` gives the stylesheets that it has seen since the last call. */
async function withPostcss(tokenFile, reports = false) {
  const log = `${temporaryFolder()}/runs`
  const app = project({
    ...FILES,
    'postcss.config.cjs': `const fs = require('node:fs'), file = require('node:path').resolve(__dirname, ${JSON.stringify(tokenFile)})
      module.exports = { plugins: [{ postcssPlugin: 'tokens', Once(root, { result }) {
        fs.appendFileSync(${JSON.stringify(log)}, result.opts.from.split(/[\\\\/]/).at(-1) + ' ')
        if (!root.toString().includes('TOKEN')) return
        if (${reports}) result.messages.push({ type: 'dependency', file })
        root.walkDecls((rule) => { rule.value = fs.readFileSync(file, 'utf8').match(/\\d+/) + 'px' })
      } }] }`,
  })
  const { text } = await app.serve('development')
  let seen = readFileSync(log, 'utf8').length
  const runs = async () => {
    await text('/')
    const all = readFileSync(log, 'utf8')
    const since = all.slice(seen).split(' ').filter(Boolean)
    seen = all.length
    return since
  }
  return { app, text, runs }
}

test.each(['data/token', 'assets/tokens.json'])('PostCSS follows %s, which it reads without a word', async (name) => {
  const { app, text } = await withPostcss(name)
  app.edit({ [name]: '2' })
  expect(await text('/assets/app.css')).toContain('2px')
})

test('an edit to a script or stylesheet runs PostCSS only where that file is an input', async () => {
  const { app, text, runs } = await withPostcss('assets/other.css', true)
  expect(await runs()).toEqual([])
  app.edit({ 'assets/lib/a.js': 'log("A")' })
  expect(await runs()).toEqual([])
  app.edit({ 'assets/app.css': 'p { top: TOKEN }' })
  expect(await runs()).toEqual(['app.css'])
  app.edit({ 'assets/other.css': 'b { top: 7px }' })
  expect(await text('/assets/app.css')).toContain('7px')
})

test("the app's log and database run nothing again", async () => {
  const { app, runs } = await withPostcss('data/token')
  app.edit({ 'log/development.log': 'GET /', 'data/app.sqlite3': 'rows', 'data/app.sqlite3-wal': 'rows' })
  expect(await runs()).toEqual([])
})

test.each([
  ['in the project, without a word', (app) => app.path('data/token'), false],
  ['elsewhere, with addWatchFile', () => `${temporaryFolder()}/token`, true],
])('a Rollup plugin follows a file that it reads %s', async (_name, pathIn, reports) => {
  const app = project(FILES)
  const path = pathIn(app)
  appendFileSync(path, 'first')
  let builds = 0
  const plugin = {
    name: 'tokens',
    buildStart: () => void builds++,
    transform(code) {
      if (reports) this.addWatchFile(path)
      return code.replace('TOKEN', readFileSync(path, 'utf8'))
    },
  }
  app.config = { rolldown: { plugins: [plugin] } }
  const { text } = await app.serve('development')
  app.edit({ 'assets/other.css': 'b { top: 1px }' })
  await text('/')
  expect(builds).toBe(1)
  appendFileSync(path, 'second')
  expect(await text('/assets/_module.app.js')).toContain('firstsecond')
})

test('a plugin that declares nothing follows even a script of another bundle', async () => {
  const transformFile = () => readFileSync(app.path('assets/b.js'), 'utf8')
  const files = { 'assets/a.js': '', 'assets/b.js': 'log("one")' }
  const app = project(files, { plugins: [{ name: 'copy', cacheKey: 1, include: 'a.js', transformFile }] })
  const { text } = await app.serve('development')
  app.edit({ 'assets/b.js': 'log("two")' })
  expect(await text('/assets/a.js')).toContain('two')
})

test('a plugin that writes into the project does not build for ever', async () => {
  const buildEnd = () => appendFileSync(app.path('builds.txt'), 'x')
  const app = project(FILES, { plugins: [{ name: 'count', transformFile() {}, buildEnd }] })
  const { text } = await app.serve('development')
  for (let request = 0; request < 5; request++) await text('/')
  expect(readFileSync(app.path('builds.txt'), 'utf8')).toBe('xx')
})

test('an edit to a view builds nothing while the config returns the same', async () => {
  const log = `${temporaryFolder()}/runs`
  const before = [process.execPath, '-e', 'fs.appendFileSync(process.argv[1], "x")', log]
  const app = project({
    ...FILES,
    'assets.config.mjs': `import { run } from 'fastify-assets/plugins'
      export default { plugins: [run({ before: ${JSON.stringify(before)} })] }`,
  }).install('fastify-assets')
  const { text } = await app.serve('development')
  app.edit({ 'views/home.eta': 'new' })
  await text('/')
  expect(readFileSync(log, 'utf8')).toBe('x')
})

test("a watcher goes on when the config's other plugins are loaded again", async () => {
  const log = `${temporaryFolder()}/starts`
  const node = (code) => [process.execPath, '-e', code, log]
  const watcher = { before: node('fs.appendFileSync(process.argv[1], "x")'), watch: node('process.stdin.resume()') }
  const app = project(FILES, () => ({ plugins: [run(watcher), { name: 'mine', transformFile() {} }] }))
  const { text } = await app.serve('development')
  app.edit({ 'views/home.eta': 'new' })
  await text('/')
  expect(readFileSync(log, 'utf8')).toBe('x')
})

test('nothing in Node is replaced, during a build or after it', async () => {
  const require = createRequire(import.meta.url)
  const [fs, net] = [require('node:fs'), require('node:net')]
  const parts = () => [process.env, process.cwd, fs.readFileSync, fs.promises.readFile, net.Socket.prototype.connect]
  const before = parts()
  const during = new Set()
  const transformFile = () => void parts().map((part) => during.add(part))
  await project(FILES, { plugins: [{ name: 'mine', cacheKey: 1, transformFile }] }).serve('development')
  expect([...during].map((part) => before.indexOf(part))).toEqual([0, 1, 2, 3, 4])
  expect(structuredClone(process.env)).toEqual({ ...process.env })
})

test('Autoprefixer follows an edit to .browserslistrc', async () => {
  const app = project({
    'assets/app.css': 'a { display: grid }',
    '.postcssrc.yml': 'plugins:\n  autoprefixer: { grid: true }',
    '.browserslistrc': 'chrome 120',
  }).install('autoprefixer')
  const { text } = await app.serve('development')
  expect(await text('/assets/app.css')).not.toContain('-ms-grid')
  app.edit({ '.browserslistrc': 'ie 10' })
  expect(await text('/assets/app.css')).toContain('-ms-grid')
})

test('a config that imports a package by its path asks for no restart after an edit', async () => {
  const app = project({
    'node_modules/word/index.js': 'module.exports = 1',
    'site/assets.config.mjs': 'import "../node_modules/word/index.js"; export default {}',
    'site/assets/app.js': 'log(1)',
  })
  await app.write({ root: app.path('site') })
  const { warnings } = await app.edit({ 'site/assets/app.js': 'log(2)' }).write({ root: app.path('site') })
  expect(warnings).toEqual([])
})

test('after an edit to a script, names are not looked up again', async () => {
  const app = project(FILES)
  const { text } = await app.serve('development')
  const find = vi.spyOn(Resolver.prototype, 'find')
  onTestFinished(() => find.mockRestore())
  app.edit({ 'assets/lib/a.js': 'log("edited")' })
  expect(await text('/assets/_chunks/lib/a.js')).toContain('edited')
  expect(find.mock.calls.filter(([name]) => name === './lib/a.js')).toEqual([])
})

test('an edit can require a package that was installed since the last build', async () => {
  const app = project({ 'assets/app.js': '//= require old', 'node_modules/old/index.js': 'log("old")' })
  const { text } = await app.serve('development')
  app.edit({ 'node_modules/new/index.js': 'log("new")' })
  await text('/')
  app.edit({ 'assets/app.js': '//= require old\n//= require new' })
  expect(await text('/assets/app.js')).toContain('log("new")')
})

test('an edit to a package.json along with a script changes where a name leads', async () => {
  const app = project({
    'assets/other.js': 'log(1)',
    'assets/app.css': '@import "two";',
    'node_modules/two/package.json': '{ "style": "one.css" }',
    'node_modules/two/one.css': 'a { top: 1px }',
    'node_modules/two/two.css': 'a { top: 2px }',
  })
  const { text } = await app.serve('development')
  app.edit({ 'node_modules/two/package.json': '{ "style": "two.css" }', 'assets/other.js': 'log(2)' })
  expect(await text('/assets/app.css')).toContain('2px')
})
