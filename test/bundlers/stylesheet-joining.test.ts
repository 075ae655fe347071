import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const two = (a, b, config?) =>
  project({ 'assets/a.css': a, 'assets/b.css': b }, { bundles: { 'app.css': ['a', 'b'] }, ...config })

test.each([
  ['"b.css"', 'b{top:0}'],
  ['url(b.css)', 'b{top:0}'],
  ['"b"', 'b{top:0}'],
  ['url("b.css") print, (min-width: 1px)', '@media print, (min-width: 1px){b{top:0}}'],
  ['"b.css" layer', '@layer{b{top:0}}'],
  ['"b.css" layer(x.y) supports(display: grid) print', '@media print{@supports (display: grid){@layer x.y{b{top:0}}}}'],
])('@import %s is inlined with its conditions', async (rule, result) => {
  const app = project({ 'assets/a.css': `@import ${rule};\na { top: 1px }`, 'assets/b.css': 'b { top: 0 }' })
  expect(await app.build('a.css')).toBe(`${result}a{top:1px}`)
})

test('a remote import in a later file moves to the top, with a warning', async () => {
  const app = two('a { top: 0 }', '\n@import url(https://host.test/f.css?a=1;2) print;\nb { top: 0 }')
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringContaining('changes the cascade'), location: { file: 'assets/b.css', line: 2 } },
  ])
  expect(app.read('app.css')).toBe('@import "https://host.test/f.css?a=1;2" print;a{top:0}b{top:0}')
})

test('a remote import after nothing but a licence gets no warning', async () => {
  expect((await two('/*! {c} Us */', '@import "//host.test/f.css";').write()).warnings).toEqual([])
})

test('a remote import takes on the conditions of the import around it', async () => {
  const app = project({ 'assets/a.css': '@import "b" layer(x) print;', 'assets/b.css': '@import "/c.css" layer(y);' })
  expect(await app.build('a.css')).toContain('@import "/c.css" layer(x.y) print;')
})

test('layers keep the order in which they were first named', async () => {
  expect(await two('@layer one {}', '@layer two, one;').build('app.css')).toBe('@layer one{}@layer two, one;')
})

test('stylesheets that import each other are an error that names the chain', async () => {
  expect(await two('@import "b.css";', '@import "a.css";').failure()).toContain(
    'assets/a.css -> assets/b.css -> assets/a.css',
  )
})

test.each([true, false])('with minify: %s, many @charset rules and marks leave one, at byte 0', async (minify) => {
  const files = {
    'assets/a.css': '\ufeffa { content: "é" }',
    'assets/b.scss': 'b { content: "©" }',
    'assets/c.css': Buffer.from('@charset "windows-1252"; i { content: "ü" }', 'latin1'),
  }
  const css = await project(files, { minify, bundles: { 'app.css': ['a', 'b', 'c'] } }).build('app.css')
  expect(css.replace(/[ \n;]/g, '')).toBe('@charset"UTF-8"a{content:"é"}b{content:"©"}i{content:"ü"}')
})

test.each([
  '*zoom: 1',
  '_height: 1px',
  '#zoom: 1',
  '*background: url(missing.png)',
  String.raw`color: red\9`,
  String.raw`width: 1px \0/`,
  'color: red !ie',
  'width: expression(document.body.clientWidth > 1 ? "1px" : "auto")',
  "filter: progid:DXImageTransform.Microsoft.gradient(startColorstr='#80000000', GradientType=0)",
  'filter: alpha(opacity=50)',
])('the hack %s builds, and its neighbours stay', async (hack) => {
  const app = project({ 'assets/a.css': `a { top: 1px; ${hack}; z-index: 2 } b { ${hack} } i { top: 3px }` })
  expect((await app.write()).warnings).toEqual([])
  for (const kept of ['top:1px', 'z-index:2', 'i{top:3px}']) expect(app.read('a.css')).toContain(kept)
})

test.each([String.raw`\0screen`, String.raw`screen\9`, String.raw`\0screen\,screen\9`])(
  'the hack @media %s still matches no screen',
  async (query) => {
    const app = project({ 'assets/a.css': `@media ${query} { a { top: 1px } } i { top: 3px }` })
    expect(await app.build('a.css')).toBe('@media old-ie{a{top:1px}}i{top:3px}')
  },
)

test.each([
  'color red',
  'background: url(a b.png)',
  '$gap: 1px',
  'left: 0)',
  'left: 0 !important right: 0',
  '// left: 0',
])('the mistake `%s` gets a warning, and takes no neighbour with it', async (mistake) => {
  const app = project({ 'assets/a.css': `a { top: 1px;\n${mistake}; z-index: 2 } i { top: 3px }` })
  expect((await app.write()).warnings).toMatchObject([{ location: { file: 'assets/a.css', line: 2 } }])
  expect(app.read('a.css')).toBe('a{top:1px;z-index:2}i{top:3px}')
})

const BROKEN = ['a { top: 0', 'a { top: 0 } /* open', 'a { top: 0 } }', 'a { top: 0 } i', 'a { top: 0; content: "x\n}']

test.each(BROKEN)('%j is an error in its own file', async (css) => {
  expect(await two(css, 'b { top: 1px }').failure()).toContain('assets/a.css:1:')
})

test.each(BROKEN)('%j in a package builds, and leaves the next file alone', async (css) => {
  const files = { 'node_modules/old/package.json': '{}', 'node_modules/old/a.css': css }
  const app = project({ ...files, 'assets/app.css': '/*= require old/a */\nb { top: 1px }' })
  expect(await app.build('app.css')).toMatch(/^a\{top:0[^}]*\}b\{top:1px\}$/)
})

test('a default namespace, which would reach other files, is an error', async () => {
  expect(await two('@namespace url(x); a { top: 0 }', 'b { top: 0 }').failure()).toContain('default @namespace')
})

test('licences are kept, and the comment that names a map is not', async () => {
  const app = two('/*! One */ a { top: 0 } /* @license Two */', 'b { top: 0 }\n/*# sourceMappingURL=b.css.map */')
  expect((await app.build('app.css')).match(/One|Two|sourceMappingURL/g)).toEqual(['One', 'Two'])
})

test('targets add prefixes and lower nesting', async () => {
  const app = project({ 'assets/a.css': 'a { b { user-select: none } }' }, { targets: 'safari12' })
  expect(await app.build('a.css')).toBe('a b{-webkit-user-select:none;user-select:none}')
})

test('a rule maps to its Sass partial', async () => {
  const files = {
    'assets/app.scss': '/*! Licence\n */\n@use "parts/head";\n@use "parts/foot";',
    'assets/parts/_head.scss': 'h1 { content: "©"; background: url(../a.png) }',
    'assets/parts/_foot.scss': '$gap: 1px;\n\nfooter { top: $gap }',
    'assets/a.png': 'a',
  }
  const app = project(files, { sourceMaps: true })
  const before = (await app.build('app.css')).split('footer')[0].split('\n')
  const map = new TraceMap(readFileSync(app.path(`public/assets/${app.manifest().assets['app.css'].map}`), 'utf8'))
  expect(originalPositionFor(map, { line: before.length, column: before.at(-1).length })).toMatchObject({
    source: expect.stringContaining('parts/_foot.scss'),
    line: 3,
  })
})

test.each(['a { top: 0 };', 'a { top: 0 }; ;'])(
  "the stray semicolon in %j does not take the next file's first rule",
  async (css) => {
    expect(await two(css, 'b { top: 1px }').build('app.css')).toBe('a{top:0}b{top:1px}')
  },
)

test('minifying leaves values and selectors as they are written', async () => {
  const app = project({ 'assets/a.css': 'a::before { --x: 0.5s #aabbcc; --on: ; top: -0.5em; color: #aabbcc }' })
  expect(await app.build('a.css')).toBe('a::before{--x: 0.5s #aabbcc;--on: ;top:-0.5em;color:#aabbcc}')
})

test('minifying leaves the condition of if() as it is written', async () => {
  const app = project({ 'assets/a.css': ':root{--t:black} p{color:if(style(--t: black): red; else: blue)}' })
  expect(await app.build('a.css')).toBe(':root{--t:black}p{color:if(style(--t: black): red; else: blue)}')
})

test.each([
  ['.a, .b { .c { top: 0 } }', '.a .c,.b .c{top:0}'],
  ['a { color: rgb(1 2 3); inset: 0 }', 'a{color:rgb(1,2, 3);top:0;right:0;bottom:0;left:0}'],
  ['a { color: rgb(1 2 3); content: "hsl(1rad 2% 3%)" }', 'a{color:rgb(1,2, 3);content:"hsl(1rad 2% 3%)"}'],
  ['a { color: hsl(1rad 2% 3%) }', 'a{color:hsl(1rad 2% 3%)}'],
  ['a { color: oklch(60% 0.1 200) }', 'a{color:oklch(60% 0.1 200)}'],
])('for old browsers, %s becomes %s', async (source, built) => {
  const app = project({ 'assets/a.css': source }, { targets: 'safari11' })
  expect((await app.write()).warnings).toEqual([])
  expect(app.read('a.css')).toBe(built)
})

test.each([
  ['.a, #b {\n.c { top: 0 } }', 'safari12', /without :is\(\).*safari12 will ignore/, ':is(.a,#b) .c{top:0}'],
  ['.a, :-moz-focusring {\n.c { top: 0 } }', 'chrome111', /nesting stays.*chrome111/, '.a,:-moz-focusring{.c{top:0}}'],
])('%j has no exact form for %s, and a warning says so', async (source, targets, message, built) => {
  const app = project({ 'assets/a.css': source }, { targets })
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringMatching(message), location: { line: 2 } },
  ])
  expect(app.read('a.css')).toBe(built)
})

test("the printer's warning has its place in a Sass partial, after text that is not ASCII", async () => {
  const files = {
    'assets/app.scss': '@use "part";',
    'assets/_part.scss': 'a { content: "é" }\n\nb { top: #{"calc(1px+2px)"} }',
  }
  expect((await project(files, { sourceMaps: true }).write()).warnings).toMatchObject([
    { message: expect.stringContaining('whitespace on both sides'), location: { file: 'assets/_part.scss', line: 3 } },
  ])
})

test.each([
  ['.a { top: 0 } .b, .c { top: 0 } .d { top: 0 }', '.a{top:0}.b,.c{top:0}.d{top:0}'],
  ['.a { top: 0 } .b { top: 1px } .c { top: 0 }', '.a{top:0}.b{top:1px}.c{top:0}'],
  ['.a { top: 0 } .b:-moz-focusring { top: 0 }', '.a{top:0}.b:-moz-focusring{top:0}'],
  ['@media print { .a { top: 0 } } .b { top: 0 }', '@media print{.a{top:0}}.b{top:0}'],
])('rules with equal blocks stay apart: %s', async (css, expected) => {
  expect(await project({ 'assets/app.css': css }).build('app.css')).toBe(expected)
})

test.each([
  ['flex: 0 0 auto', 'flex:0 0 auto'],
  ['flex: 1 1 auto !important', 'flex:1 1 auto!important'],
  ['flex: 0 1 auto', 'flex:0 1 auto'],
  ['margin: 0 0 auto', 'margin:0 0 auto'],
  ['--flex: 0 0 auto', '--flex: 0 0 auto'],
])('flex keeps its values: %s', async (declaration, expected) => {
  expect(await project({ 'assets/app.css': `a { ${declaration}; }` }).build('app.css')).toBe(`a{${expected}}`)
})
