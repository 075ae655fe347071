import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { bundling, scripts } from '../support/sources.ts'

const a = scripts('assets/lib/a.js')

test.each([
  '// !import "lib/a"',
  "  //!import 'lib/a.js';",
  '# !import "lib/a"',
  '/* !import "./lib/a" */',
  '<!-- !import "lib/a" -->',
])('%s inserts the file in place', async (comment) => {
  const app = project({ ...a, 'assets/app.js': `log("é😀");\n${comment}\nlog("after")` })
  expect(await app.run('app.js')).toEqual(['é😀', 'a', 'after'])
})

test('an insert shares the scope of its host, and may end in a line comment', async () => {
  const app = project({
    'assets/app.js': '(function (secret) { /* !import "lib/a" */ })(7)',
    'assets/lib/a.js': 'log(secret) // done',
  })
  expect(await app.run('app.js')).toEqual([7])
})

test('an insert may be a value, or in another language', async () => {
  const app = project({
    'assets/app.js': 'var data = /* !import "lib/data.json" */;\n// !import "lib/show"',
    'assets/lib/data.json': '{ "n": 3 }',
    'assets/lib/show.ts': 'log(data.n as number)',
  })
  expect(await app.run('app.js')).toEqual([3])
})

test('an import in a string or another comment is text', async () => {
  const app = project({
    'assets/app.js': 'log(`\n// !import "x"\n`, 1)\nlog("use /* !import \'x\' */ here")\n// /* !import "x" */',
    'assets/app.css': 'a::after { content: "use /* !import \'x\' */ here" }',
  })
  expect(await app.run('app.js')).toEqual(['\n// !import "x"\n', "use /* !import 'x' */ here"])
  expect(app.read('app.css')).toContain("use /* !import 'x' */ here")
})

test('a Sass insert sees the variables of its host', async () => {
  const app = project({ 'assets/app.scss': '$top: 3px;\n// !import "lib/a"', 'assets/lib/a.scss': 'a { top: $top }' })
  expect(await app.build('app.css')).toContain('a{top:3px}')
})

test('a script is in the bundle once, however often it is imported or matched', async () => {
  const files = { ...a, 'assets/main.js': 'log("main")\n// !import "lib/a"\n// !import "lib/a"' }
  expect(await bundling(['lib/*', 'main'], files).run('app.js')).toEqual(['main', 'a'])
})

test('what an insert requires comes before its host', async () => {
  const files = { 'assets/app.js': 'log("app")\n// !import "lib/b"', 'assets/lib/b.js': '//= require ./a\nlog("b")' }
  expect(await project({ ...a, ...files }).run('app.js')).toEqual(['a', 'app', 'b'])
})

test('other text is inserted each time', async () => {
  const files = { 'assets/page.html': '<!-- !import "hr" -->it\'s<!-- !import "hr.html" -->', 'assets/hr.html': '<hr>' }
  expect(await project(files, { bundles: { 'page.html': 'page' } }).build('page.html')).toBe("<hr>it's<hr>")
})

test('an error in an insert names its own file and line', async () => {
  const app = project({ 'assets/app.js': 'log(1)\n// !import "lib/a"', 'assets/lib/a.js': '\n\nlet = = 1' })
  expect(await app.failure()).toContain('assets/lib/a.js:3:')
})

test('a missing insert is an error at its line', async () => {
  const app = project({ 'assets/app.js': 'log(1)\n// !import "lib/a"' })
  expect(await app.failure()).toMatch(/cannot find "lib\/a"\s+assets\/app.js:2:1/)
})

test('files that import each other are named', async () => {
  const app = project({ 'assets/app.js': '// !import "lib/a"', 'assets/lib/a.js': '// !import "../app"' })
  expect(await app.failure()).toContain('assets/app.js -> assets/lib/a.js -> assets/app.js')
})
