import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import postcss from 'postcss'
import { expect, test } from 'vitest'
import { rtl } from '../../src/plugins/index.ts'
import { project, urlsIn } from '../support/project.ts'

const site = (files, options?, config?) => project(files, { plugins: [rtl(options)], ...config })
const flipped = async (css) => (await site({ 'assets/app.css': css }).build('app.rtl.css')).trim()

test.each(['development', 'production'])(
  'in %s, a stylesheet and all it takes in get a mirrored twin',
  async (mode) => {
    const app = site({
      'assets/app.css': '/*= require lib/a */\n@import "lib/b.css";\n.c { padding-left: 3px }',
      'assets/lib/a.scss': '.a { float: left }',
      'assets/lib/b.css': '.b { margin-right: 2px }',
    })
    const { text, server } = await app.serve(mode)
    const css = async (name) =>
      (await Promise.all(urlsIn(server.assets.stylesheetTag(name)).map(text)))
        .join('')
        .replace(/\/\*.*?\*\/|[\s;]/g, '')
    expect(await css('app.rtl')).toBe('.a{float:right}.b{margin-left:2px}.c{padding-right:3px}')
    expect(await css('app')).toBe('.a{float:left}.b{margin-right:2px}.c{padding-left:3px}')
  },
)

test.each([
  [undefined, ['admin.rtl.css', 'app.rtl.css']],
  ['app.css', ['app.rtl.css']],
  [['!app.css'], ['admin.rtl.css']],
  [[], []],
])('bundles: %j adds %j', async (bundles, added) => {
  const app = site(
    { 'assets/app.css': 'a{left:0}', 'assets/admin.css': 'b{left:0}', 'assets/app.js': 'a()' },
    { bundles },
  )
  await app.write()
  expect(Object.keys(app.manifest().assets).filter((name) => name.includes('rtl'))).toEqual(added)
})

test('a twin that the project has already is kept', async () => {
  const app = site({ 'assets/app.css': 'a{left:0}', 'assets/app.rtl.css': 'b{left:1px}' })
  expect(await app.build('app.rtl.css')).toContain('b{left:1px}')
  expect(Object.keys(app.manifest().assets)).toEqual(['app.css', 'app.rtl.css'])
})

test('.rtl in a chain flips that file, and no file is flipped twice', async () => {
  const app = site({
    'assets/app.css': '/*\n*= require lib/a\n*= require lib/b\n*= require lib/c.rtl.css\n*/',
    'assets/lib/a.css.rtl': '.a { left: 1px }',
    'assets/lib/b.rtl.scss': '$side: left; .b { #{$side}: 2px }',
    'assets/lib/c.rtl.css': '.c { right: 3px }',
  })
  expect((await app.build('app.css')).replace(/\s/g, '')).toBe('.a{right:1px}.b{right:2px}.c{right:3px}')
  expect(app.read('app.rtl.css')).toBe(app.read('app.css'))
})

test('.rtl on the wrong side of .scss is explained', async () => {
  expect(await site({ 'assets/app.scss.rtl': 'a { left: 0 }' }).failure()).toContain('".rtl.scss"')
})

test.each([
  ['.rtl .a{left:1px}.b{left:2px}', '.rtl .a{left:1px}.b{right:2px}'],
  ['@media print{body.rtl{float:left}}', '@media print{body.rtl{float:left}}'],
  ['.rtl{.a{left:1px}}', 'left:1px'],
  ['.rtl-ish{left:1px}[title="a, b, c.rtl"]{left:2px}', '.rtl-ish{right:1px}[title="a, b, c.rtl"]{right:2px}'],
  ['/*rtl:ignore*/.rtl{left:1px}.b{left:2px}', '.rtl{left:1px}.b{right:2px}'],
  ['/*!= begin(no-rtl) */\n/*rtl:remove*/.a{left:1px}/*!= end(no-rtl) */.b{left:2px}', '.a{left:1px}.b{right:2px}'],
  ['.a{/*!= begin(no-rtl) */float:left;/*!= end(no-rtl) */clear:left}', '.a{float:left;clear:right}'],
])('%s becomes %s', async (css, expected) => {
  expect(await flipped(css)).toContain(expected)
})

test.each([
  ['/* rtl:begin:ignore */\nb { left: 0 }', 'Add /* rtl:end:ignore */'],
  ['/* rtl:begin:remove */', 'Add /* rtl:end:remove */'],
  ['/* rtl:ignore */', 'Put it before the rule'],
  ['/*!= begin(no-rtl) */', 'begin(no-rtl) is not closed'],
  ['/*!= end(no-rtl) */', 'end(no-rtl) has no begin'],
])('%j is an error in its partial, and does not reach the next build', async (css, message) => {
  const app = site({ 'assets/app.scss': '@use "part";', 'assets/_part.scss': `a { top: 0 }\n${css}` })
  const failure = await app.failure()
  expect(failure).toContain(message)
  expect(failure).toContain('assets/_part.scss:2')
  expect(await flipped('a{left:0}')).toBe('a{right:0}')
})

test('the config and options directives do nothing, and say so', async () => {
  const app = site({
    'assets/app.css': `/*rtl:begin:options: {"autoRename": true, "blacklist": {}}*/
      /*rtl:config: (globalThis.evaluatedByRtlcss = {})*/
      .left { color: red }
      /*rtl:end:options*/`,
  })
  const { warnings } = await app.write()
  expect(globalThis).not.toHaveProperty('evaluatedByRtlcss')
  expect(app.read('app.rtl.css').trim()).toBe('.left{color:red}')
  expect(warnings).toMatchObject([
    { message: 'the directive "rtl:options" is turned off', location: { file: 'assets/app.css', line: 1 } },
    { message: 'the directive "rtl:config" is turned off', location: { line: 2 } },
  ])
})

test('options reach rtlcss and the cache', async () => {
  const files = { 'assets/app.css': 'a{background:url(left.png)}', 'assets/left.png': 'l', 'assets/right.png': 'r' }
  const app = site(files)
  expect(await app.build('app.rtl.css')).toContain(app.file('left.png'))
  app.config.plugins = [rtl({ rtlcss: { processUrls: true, stringMap: [] } })]
  expect(await app.build('app.rtl.css')).toContain(app.file('right.png'))
  expect((await app.write()).compiled).toBe(0)
})

test('a name that matches no stylesheet fails the build', async () => {
  const failure = await site({ 'assets/app.css': 'a{left:0}' }, { bundles: 'ap.css' }).failure()
  expect(failure).toContain('plugin "rtl"')
  expect(failure).toContain('Choose from app.css')
})

test('the source map leads through rtlcss and Sass to the partial', async () => {
  const files = {
    'assets/app.scss': '@use "part";',
    'assets/_part.scss': '/*rtl:remove*/\n.a {\n  top: 0;\n}\n.b { left: 0 }',
  }
  const app = site(files, {}, { sourceMaps: true })
  const css = await app.build('app.rtl.css')
  const map = new TraceMap(readFileSync(app.path(`public/assets/${css.match(/sourceMappingURL=(\S+)/)[1]}`), 'utf8'))
  expect(originalPositionFor(map, { line: 1, column: css.indexOf('.b{right') })).toMatchObject({
    source: expect.stringContaining('_part.scss'),
    line: 5,
  })
})

test("Bootstrap, flipped from its CSS and from its Sass, matches Bootstrap's own RTL build", async () => {
  const bundles = {
    'css.css': 'bootstrap/dist/css/bootstrap.css',
    'sass.css': 'bootstrap/scss/bootstrap.scss',
    'theirs.rtl.css': 'bootstrap/dist/css/bootstrap.rtl.css',
  }
  const app = site({}, {}, { bundles }).install('bootstrap')
  await app.write()
  const declarations = (name) => {
    const found = new Set()
    postcss.parse(app.read(name)).walkDecls(({ parent, prop, value }) => {
      for (const selector of parent.selectors ?? [''])
        found.add(`${parent.parent.params ?? ''} ${selector} ${prop}: ${value}`)
    })
    return found
  }
  const without = (one, other) => {
    const known = declarations(other)
    return [...declarations(one)].filter((line) => !known.has(line)).sort()
  }
  expect(declarations('css.rtl.css')).toEqual(declarations('theirs.rtl.css'))
  // Their Sass is older and rounds colours, so compare what flipping adds and takes away.
  const added = without('theirs.rtl.css', 'css.css')
  expect(added.length).toBeGreaterThan(400)
  expect(without('sass.rtl.css', 'sass.css')).toEqual(added)
  expect(without('sass.css', 'sass.rtl.css')).toEqual(without('css.css', 'theirs.rtl.css'))
})
