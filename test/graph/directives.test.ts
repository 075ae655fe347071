import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { bundling, scripts, sheets, sourcesOf } from '../support/sources.ts'

const library = scripts('assets/lib/a.js', 'assets/lib/b.js', 'assets/lib/deep/c.js', 'assets/lib/my file.js')
const withHeader = (header, files = {}) => project({ ...library, 'assets/app.js': `${header}\nlog("app")`, ...files })

describe('headers', () => {
  test.each([
    '//= require lib/a',
    '//=require lib/a.js',
    '  // = require ./lib/a  ',
    '//== require lib/a',
    '//= require "lib/a"',
    "//= require 'lib/a'",
    '//= require <lib/a>',
    '//= require lib\\a',
    '//= require lib/a // for the menu',
    '//= require lib/a */',
    '#= require lib/a',
    '/*= require lib/a */',
    '/*= require lib/a*/',
    '/*= require lib/a\n */',
    '/*\n * Notes\n *= require lib/a\n */',
    '/*\n *= require lib/a */',
    '/*\n /*= require lib/a */',
    '/* Licence */\n\n// Notes\n\n//= require lib/a',
    '// ==== Links ====\n//= require lib/a',
    '#!/usr/bin/env node\n//= require lib/a',
    '//:include lib/a.js',
    '/// <reference path="lib/a.js" />',
    "/// <reference path='./lib/a.js'/>",
  ])('%j requires the file', async (header) => {
    const app = withHeader(header)
    expect(await app.run('app.js')).toEqual(['a', 'app'])
    expect((await app.write()).warnings).toEqual([])
  })

  test.each(['"lib/my file"', 'lib/my\\ file', 'lib/"my file"'])('%s is one name', async (name) => {
    expect(await withHeader(`//= require ${name}`).run('app.js')).toEqual(['my file', 'app'])
  })

  test.each([
    ['app.css', '/*\n *= require lib/a\n */\np { top: 0 }'],
    ['app.css', '@charset "utf-8";\n/*= require lib/a */ p { top: 0 }'],
    ['app.scss', '//= require lib/a\np { top: 0 }'],
    ['app.sass', '/*\n *= require lib/a\n */\np\n  top: 0'],
  ])('%s takes %j', async (name, text) => {
    const app = project({ [`assets/${name}`]: text, 'assets/lib/a.css': 'a { top: 1px }' })
    expect((await app.build('app.css')).trim()).toMatch(/^a\{top:1px\}\s*p\{top:0\}$/)
  })

  test.each(['#Menu, footer\n#= require a', '###\n= require a\n###', '--= require a', '<!--= require a -->'])(
    'other text takes %j',
    async (header) => {
      const files = { 'assets/all.txt': `${header}\nall`, 'assets/a.txt': 'first' }
      const text = await project(files, { bundles: { 'all.txt': 'all' } }).build('all.txt')
      expect(text).toMatch(/^first\n[^=]*all$/)
    },
  )

  test.each([
    ['app.js', 'log(1)\n//= require missing'],
    ['app.scss', '#menu { top: 0 }\n//= require missing'],
  ])('a directive below the first line of code in %s is a warning', async (name, text) => {
    const { warnings } = await project({ [`assets/${name}`]: text }).write()
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('below the first line'), location: { file: `assets/${name}`, line: 2 } },
    ])
  })

  test('a misspelt directive is a warning that offers the right one', async () => {
    const { warnings } = await withHeader('//= requier lib/a').write()
    expect(warnings).toMatchObject([{ hint: 'Did you mean "require"?' }])
  })

  test('an error below the directives has its own line', async () => {
    expect(await withHeader('/*\n *= require lib/a\n */\nlet = = 1').failure()).toContain('assets/app.js:4:')
  })

  test('directives: false leaves directives and imports as comments', async () => {
    const files = { 'assets/app.js': '//= require missing\n// !import "missing"\nlog("app")' }
    expect(await bundling({ files: 'app', directives: false }, files).run('app.js')).toEqual(['app'])
  })
})

describe('order', () => {
  test.each([
    ['//= require lib/b\n//= require lib/a\n//= require lib/b', ['b', 'a', 'app']],
    ['//= require lib/b\n//= require_self\n//= require lib/a', ['b', 'app', 'a']],
    ['//= require_directory ./lib', ['a', 'b', 'my file', 'app']],
    ['//= require_tree ./lib', ['a', 'b', 'c', 'my file', 'app']],
    ['//= require lib/b\n//= require_tree .', ['b', 'a', 'c', 'my file', 'app']],
    ['//= require_tree', ['a', 'b', 'c', 'my file', 'app']],
    ['//= require_tree lib/deep', ['c', 'app']],
  ])('%j gives %j', async (header, order) => {
    expect(await withHeader(header, sheets('assets/lib/other.css')).run('app.js')).toEqual(order)
  })

  test('a member of a tree comes after a later member that it requires', async () => {
    const app = withHeader('//= require_tree ./lib', { 'assets/lib/a.js': '//= require ./deep/c\nlog("a")' })
    expect(await app.run('app.js')).toEqual(['c', 'a', 'b', 'my file', 'app'])
  })

  test('a cycle builds in the order that Sprockets gives, with a warning', async () => {
    const app = project({
      'assets/a.js': '//= require lib/b\nlog("a")',
      'assets/lib/b.js': '//= require lib/c\nlog("b")',
      'assets/lib/c.js': '//= require a\nlog("c")',
    })
    expect(await app.run('a.js')).toEqual(['a', 'c', 'b'])
    expect((await app.write()).warnings).toMatchObject([
      {
        message: 'files require each other: a.js -> lib/b.js -> lib/c.js -> a.js',
        location: { file: 'assets/lib/c.js', line: 1 },
      },
    ])
  })

  test('a stub takes out a file and all that it requires', async () => {
    const files = { 'assets/lib/a.js': '//= require ./b\nlog("a")' }
    expect(await withHeader('//= require_tree ./lib\n//= stub lib/a', files).run('app.js')).toEqual([
      'c',
      'my file',
      'app',
    ])
  })

  test('references order TypeScript, and skip declarations', async () => {
    const app = project({
      'assets/app.ts': '/// <reference path="types.d.ts" />\n/// <reference path="lib\\a.ts" />\nlog(a as string)',
      'assets/lib/a.ts': '/// <reference types="node" />\nvar a: string = "typed"',
    })
    expect(await sourcesOf(app, 'app.js')).toEqual(['lib/a.ts', 'app.ts'])
    expect(await app.run('app.js')).toEqual(['typed'])
  })
})

describe('links', () => {
  const files = {
    ...scripts('assets/more/x.js'),
    ...sheets('assets/more/y.scss', 'assets/more/_part.scss'),
    'assets/more/a.png': 'a',
    'assets/more/b.jpeg': 'b',
    'assets/more/deep/c.png': 'c',
  }

  test.each([
    ['link more/a.png', ['a.png']],
    ['link more/x', ['x.js']],
    ['link more/y.css', ['y.css']],
    ['link_directory ./more', ['a.png', 'b.jpeg', 'x.js', 'y.css']],
    ['link_directory ./more .css', ['y.css']],
    ['link_directory ./more application/javascript', ['x.js']],
    ['link_tree ./more png', ['a.png', 'deep/c.png']],
    ['link_tree ./more .jpg', ['b.jpeg']],
    ['link_tree ./more image/*', ['a.png', 'b.jpeg', 'deep/c.png']],
  ])('%s publishes %j', async (directive, names) => {
    const app = project({ ...files, 'assets/app.js': `//= ${directive}\nlog("app")` }, { static: [] })
    expect(await app.run('app.js')).toEqual(['app'])
    expect(Object.keys(app.manifest().assets)).toEqual(['app.js', ...names.map((name) => `more/${name}`)])
  })
})

test.each([
  ['depend_on data/a.json', { 'assets/data/a.json': '2' }],
  ['depend_on_asset data/b.css', { 'assets/data/_top.scss': '$top: 2px;' }],
  ['depend_on_directory ./data', { 'assets/data/new.json': '2' }],
])('%s compiles the file again after %j, and only then', async (directive, change) => {
  const compiled = []
  const compile = ({ name, code }) => {
    compiled.push(name)
    return code
  }
  const app = project(
    {
      'assets/app.counted': `//= ${directive}\nlog("app")`,
      'assets/data/a.json': '1',
      'assets/data/b.scss': '@use "top";\na { top: top.$top }',
      'assets/data/_top.scss': '$top: 1px;',
    },
    {
      static: [],
      plugins: [{ name: 'count', declaresInputs: true, compilers: { '.counted': { to: '.js', compile } } }],
    },
  )
  await app.write()
  await app.edit({ 'assets/other.txt': '' }).write()
  expect(compiled).toEqual(['app.js'])
  await app.edit(change).write()
  expect(compiled).toEqual(['app.js', 'app.js'])
  expect(Object.keys(app.manifest().assets)).toEqual(['app.js'])
})

test.each([
  ['require lib/dep/c', 'Did you mean "lib/deep/c"?'],
  ['require left-pad', 'npm install left-pad'],
  ['require', 'needs the name of a file'],
  ['require lib/a lib/b', '"lib/b" is one argument too many'],
  ['require /lib/a', 'absolute path'],
  ['require_tree /lib', 'absolute path'],
  ['require_tree ./libs', 'Did you mean "./lib"?'],
  ['require lib/look.css', 'Only .js files fit here'],
  ['link logo.png', 'cannot find "logo.png"'],
])('%s is an error at its line', async (directive, help) => {
  const message = await withHeader(`// Notes\n//= ${directive}`, sheets('assets/lib/look.css')).failure()
  expect(message).toContain('assets/app.js:2:1')
  expect(message).toContain(help)
})
