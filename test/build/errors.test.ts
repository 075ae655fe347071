import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const missesIn = (message) => [...message.matchAll(/cannot find "([^"]+)"/g)].map((match) => match[1])

test('all missing files of a stylesheet and its imports are reported in one run', async () => {
  const message = await project({
    'assets/app.css': '@import "parts/more"; @import "gone";\na { top: url(a.png), url(b.png); left: url(c.png) }',
    'assets/parts/more.css': 'b { top: url(d.png) }',
  }).failure()
  expect(missesIn(message)).toEqual(['gone', 'a.png', 'b.png', 'c.png', 'd.png'])
  expect(message).toContain("missing: 'warn'")
})

test('missing entries, missing requires and syntax errors are reported in one run', async () => {
  const files = {
    'assets/app.js': '//= require lib/c\n//= require lib/bad\n//= require lib/d\n//= require lib/node',
    'assets/lib/bad.js': '//= require lib/e\nlet = = 1',
    'assets/lib/node.js': 'exports.a = 1',
  }
  const message = await project(files, {
    bundles: { 'app.js': ['lib/a', 'app', 'lib/b'] },
    static: ['x.png', 'y.png'],
  }).failure()
  expect(missesIn(message)).toEqual(['x.png', 'y.png', 'lib/a', 'lib/b', 'lib/c', 'lib/d', 'lib/e'])
  expect(message).toContain('assets/lib/bad.js:2:')
  expect(message).toContain('uses "exports"')
})

test('all mistakes in a graph of modules are reported in one run', async () => {
  const message = await project({
    'assets/app.js': 'import "./a"; import "./b"; import "./lib/bad"; import "./lib/urls"',
    'assets/lib/bad.js': 'let = = 1',
    'assets/lib/urls.js': 'log(new URL("./c.png", import.meta.url), new URL("./d.png", import.meta.url))',
  }).failure()
  expect(missesIn(message)).toEqual(['./a', './b', './c.png', './d.png'])
  expect(message).toContain('assets/lib/bad.js:1:')
})

test('all mistakes in a config are reported in one run', async () => {
  const message = await project({ 'assets.config.yaml': 'outdir: a\nminify: 3\npath: b' }).failure()
  for (const line of [1, 2, 3]) expect(message).toContain(`assets.config.yaml:${line}:`)
})

test.each([
  ['app.js', '//= require views/row'],
  ['app.js', '//= require helpers'],
  ['app.js', '//= require my_widget'],
  ['app.js', '//= require node_modules/x/y'],
  ['app.js', 'import "components/button"'],
  ['app.js', 'import "@/button"'],
  ['app.scss', '@use "variables";'],
  ['app.scss', '@use "node_modules/x";'],
  ['app.css', 'a { top: url(logo) }'],
])('in %s, `%s` gets no advice to install a guess', async (name, code) => {
  expect(await project({ [`assets/${name}`]: code }).failure()).not.toContain('npm install')
})

test.each([
  ['app.js', '//= require jquery3', /npm install jquery", and write "jquery"/],
  ['app.js', '//= require jquery_ujs', /npm install jquery-ujs/],
  ['app.js', '//= require rails-ujs', /npm install @rails\/ujs/],
  ['app.js', '//= require listed/a', /lists "listed", but it is not installed/],
  ['app.js', '//= require node_modules/kit/a', /write "kit\/a"\.$/],
  ['app.scss', '@use "bootstrap/scss/grid";', /npm install bootstrap"/],
])('in %s, `%s` gets the fix', async (name, code, fix) => {
  const files = { 'package.json': '{ "dependencies": { "listed": "1" } }', 'node_modules/kit/a.js': '' }
  expect(await project({ ...files, [`assets/${name}`]: code }).failure()).toMatch(fix)
})

test('require_tree over files that nothing compiles says so', async () => {
  const app = project(
    { 'assets/app.js': '\n//= require_tree ./views', 'assets/views/row.hbs': '', 'assets/views/a.png': '' },
    { static: [] },
  )
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringMatching(/^no compiler handles \.hbs, .*views\/row.hbs/), location: { line: 2 } },
  ])
})

test.each([
  [
    'each other',
    { 'assets/a.css': '/*= depend_on_asset b */ a { top: 0 }', 'assets/b.css': '/*= depend_on_asset a */' },
  ],
  [
    'themselves',
    { 'assets/a.css': '/*= require lib/b */', 'assets/lib/b.css': '/*= depend_on_asset a */ a { top: 0 }' },
  ],
])('assets that depend on %s build', async (_name, files) => {
  expect(await project(files).build('a.css')).toBe('a{top:0}')
})
