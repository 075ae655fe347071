import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

test('a folder that is added to the load path can take over an import', async () => {
  const files = { 'assets/app.js': 'import "lib/x"', 'base/lib/x.js': 'log("base")', 'theme/lib/x.js': 'log("theme")' }
  const app = project(files, { paths: ['assets', 'base'] })
  expect(await app.run('app.js')).toEqual(['base'])
  app.config = { paths: ['assets', 'theme', 'base'] }
  expect(await app.run('app.js')).toEqual(['theme'])
})

test("a new file in a package can take over one of the package's imports", async () => {
  const app = project({
    'assets/app.js': 'import "p"',
    'assets/app.scss': '@use "p/main";',
    'node_modules/p/index.js': 'import "./x"',
    'node_modules/p/x/index.js': 'log("folder")',
    'node_modules/p/main.scss': '@use "y";',
    'node_modules/p/y/_index.scss': '.folder { top: 0 }',
  })
  await app.write()
  app.edit({ 'node_modules/p/x.js': 'log("file")', 'node_modules/p/_y.scss': '.file { top: 0 }' })
  expect(await app.run('app.js')).toEqual(['file'])
  expect(app.read('app.css')).toContain('.file')
})

test('an optional package that is installed later is bundled', async () => {
  const app = project({
    'assets/app.js': 'import "p"',
    'node_modules/p/package.json': '{ "optionalDependencies": { "q": "1" } }',
    'node_modules/p/index.js': 'try { require("q") } catch { log("without") }',
  })
  expect(await app.run('app.js')).toEqual(['without'])
  expect(await app.edit({ 'node_modules/q/index.js': 'log("with")' }).run('app.js')).toEqual(['with'])
})

test('a reference to a file follows a bundle that later takes its name', async () => {
  const files = { 'assets/a.css': 'a { top: url(l/b.txt) }', 'assets/l/b.txt': 'file', 'assets/l/c.txt': 'bundle' }
  const app = project(files, { static: [], bundles: { 'a.css': 'a' } })
  await app.write()
  app.config = { static: [], bundles: { 'a.css': 'a', 'l/b.txt': 'l/c.txt' } }
  expect(await app.build('l/b.txt')).toBe('bundle')
  expect(app.read('a.css')).toContain(app.file('l/b.txt'))
})

test('a compiler that is reached through context.compile() follows its options', async () => {
  const config = (word) => ({
    data: { word },
    plugins: [outer],
  })
  const compile = (_source, context) => context.compile('log("<%= word %>")', '.eta')
  const outer = { name: 'outer', declaresInputs: true, compilers: { '.outer': { to: '.js', compile } } }
  const app = project({ 'assets/app.outer': '' }, config('one'))
  await app.write()
  app.config = config('two')
  expect(await app.run('app.js')).toEqual(['two'])
})

test('a template that asks for a random number is rendered in every build', async () => {
  const app = project({ 'assets/app.js.eta': 'log(<%= Math.random() %>)' })
  expect(await app.run('app.js')).not.toEqual(await app.run('app.js'))
})

test('a file that changes after a tool read it, and before it is declared, is read again', async () => {
  const transformFile = (_source, context) => {
    const word = readFileSync(app.path('word'), 'utf8')
    return new Promise((resolve) => setTimeout(resolve, 50)).then(() => {
      if (word === 'one') app.edit({ word: 'two' })
      context.dependOn('word')
      return `log("${word}")`
    })
  }
  const app = project(
    { 'assets/app.js': '', word: 'one' },
    { plugins: [{ name: 'slow', declaresInputs: true, transformFile }] },
  )
  expect(await app.run('app.js')).toEqual(['one'])
  expect(await app.run('app.js')).toEqual(['two'])
})
