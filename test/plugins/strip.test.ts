import { expect, test } from 'vitest'
import { replace, strip } from '../../src/plugins/index.ts'
import { project, runScripts, urlsIn } from '../support/project.ts'

const stripped = (files, options?) => project(files, { plugins: [strip(options)] })

const script = `log('a')
log('line') // strip:line
function f() {
  log('b')
  // strip:begin for debugging
  log('block')
  /* strip:begin */ log('nested') /* strip:end */
  log('block')
  // strip:end
}
f(/* strip:begin */ log('inline') /* strip:end */)
log('é // strip:line')
log(\`
// strip:begin
\`.length)`

test.each(['js', 'ts', 'tsx'])('marked lines and blocks go from .%s, and a mark in a string is none', async (ext) => {
  expect(await stripped({ [`assets/app.${ext}`]: script }).run('app.js')).toEqual(['a', 'b', 'é // strip:line', 16])
})

test('marks hold where TypeScript drops what they stand by', async () => {
  const app = stripped({
    'assets/app.ts': `//= require lib/debug
// strip:begin
interface Debug { on: boolean }
log('block')
// strip:end
type Kept = string
log('kept' as Kept)`,
    'assets/lib/debug.ts': '// strip:file\ntype A = 1\nlog("file")',
  })
  expect(await app.run('app.js')).toEqual(['kept'])
})

test('marks hold in CoffeeScript', async () => {
  const app = stripped({
    'assets/app.coffee': `kept = "a # strip:line"
if kept
  log 'line' # strip:line
  # strip:begin
  secret = 'block'
  log secret
  # strip:end
  log kept`,
  }).install('coffeescript')
  expect(await app.run('app.js')).toEqual(['a # strip:line'])
})

test('a marked import leaves its module out', async () => {
  const app = stripped({
    'assets/app.ts': "import './lib/debug.ts' // strip:line\nimport { a } from './lib/a.ts'\nlog(a)",
    'assets/lib/a.ts': 'export const a: number = 1\nlog("line") // strip:line',
    'assets/lib/debug.ts': 'log("debug")',
  })
  expect(await app.run('app.js')).toEqual([1])
})

const nested = '.debug { color: red } @media print { color: red } @at-root .root { color: red }'

test.each([
  ['scss', `left: 0; /* strip:line */\n/* strip:begin */ ${nested} /* strip:end */`],
  ['less', '/* strip:begin */ left: 0; /* strip:end */'],
])('marks hold in .%s and its partials', async (ext, marked) => {
  const app = stripped({
    [`assets/app.${ext}`]: `@import "parts/_a";
.b {
  top: 0;
  ${marked}
}`,
    [`assets/parts/_a.${ext}`]:
      '/* strip:begin */\n.grid { top: 1px }\n/* strip:end */\n.a { content: "// strip:line" }',
  }).install('less')
  expect((await app.build('app.css')).trim()).toBe('.a{content:"// strip:line"}.b{top:0}')
})

test('marks hold in the indented syntax, and around a CSS import', async () => {
  const app = stripped({
    'assets/app.css': '/*= require lib/a */\n/* strip:begin */\n@import "lib/b.css";\n/* strip:end */',
    'assets/lib/a.sass': '.a\n  top: 0\n/* strip:begin */\n.debug\n  top: 0\n/* strip:end */\n',
    'assets/lib/b.css': '.b { top: 0 }',
  })
  expect((await app.build('app.css')).trim()).toBe('.a{top:0}')
})

test('marked stylesheets go whole, and a mark in a CSS string is none', async () => {
  const app = stripped({
    'assets/app.css': '/*= require lib/a */\n@import "lib/b.css";\n.c { content: "/* strip:line */" }',
    'assets/lib/a.scss': '// strip:file\n.a { top: 0 }',
    'assets/lib/b.css': '/* strip:file */\n.b { top: 0 }',
  })
  expect((await app.build('app.css')).trim()).toBe('.c{content:"/* strip:line */"}')
})

test.each([
  ['app.js', 'a()\n// strip:begin\nb()', 'never closed', 2],
  ['app.ts', 'a()\n// strip:begin\ntype B = 1', 'never closed', 2],
  ['app.css', 'a { top: 0 }\n/* strip:end */', 'ends no block', 2],
  ['app.js', '// strip:line\na()', 'alone on its line', 1],
  ['app.js', 'a() // strip:line\nif (a) { // strip:line\n}', 'does not parse', 2],
  ['app.css', 'a { /* strip:line */\n top: 0 }', 'does not parse', 1],
  ['app.js', '// strip:begin\n//= require lib/a\n// strip:end', 'a directive cannot be dropped', 1],
  ['app.scss', 'a {\n top: 0; // strip:line\n}', 'Write /* strip:line */', 2],
  ['app.scss', 'a {\n top: 0; left: 0; /* strip:line */\n}', 'single declaration', 2],
  ['app.scss', '/* strip:begin */\n$debug: true;\n/* strip:end */', 'would still act', 1],
  ['app.scss', 'a { top: 0 }\n/* strip:begin */\n@import url(//example.com/a);\n/* strip:end */', 'would still act', 2],
  ['app.scss', 'a { margin: 0 /* strip:begin */ 1px /* strip:end */; }', 'within a statement', 1],
  ['app.less', 'a {\n top: 0; /* strip:line */\n}', 'Less moves a comment', 2],
  ['app.less', 'a {\n /* strip:begin */ b { top: 0 } /* strip:end */\n}', 'Less moves nested rules', 2],
])('%s fails at a mark that cannot work: %j', async (name, text, message, line) => {
  const failure = await stripped({ [`assets/${name}`]: text, 'assets/lib/a.js': '' })
    .install('less')
    .failure()
  expect(failure).toContain(message)
  expect(failure).toContain('plugin "strip"')
  expect(failure).toContain(`assets/${name}`)
  expect(failure).toContain(`${line} | ${text.split('\n')[line - 1]}`)
})

test.each([
  ['@use "parts/a";', '// strip:begin\n.a { top: 0 }\n// strip:end'],
  ['@import "parts/*";', '// strip:begin\n.a { top: 0 }\n// strip:end'],
  ['@use "parts/a";', '/* strip:file */\n.a { top: 0 }'],
])('a mark that a partial gains and Sass would lose is an error: %s %j', async (entry, partial) => {
  const app = stripped({ 'assets/app.scss': entry, 'assets/parts/_a.scss': '\n.a { top: 0 }' })
  await app.write()
  expect(await app.edit({ 'assets/parts/_a.scss': partial }).failure()).toContain('assets/parts/_a.scss:1:1')
})

const markedRule = '/* strip:begin */\n.debug { top: 0 }\n/* strip:end */'

test.each([
  ['.a { @import "parts/rule"; }', 'rule.less'],
  ['.a { @import "parts/outer"; }', 'rule.less'],
  ['@import "parts/rule";\n.a { @import (multiple)\n "parts/rule"; }', 'rule.less'],
  ['.mixin() { @import "parts/rule"; }\n.a { .mixin(); }', 'rule.less'],
  ['.a { @import (less) "parts/plain.css"; }', 'plain.css'],
])('a marked rule in a Less partial that is imported inside a rule is an error: %j', async (entry, partial) => {
  const app = stripped({
    'assets/app.less': entry,
    'assets/parts/outer.less': '@import "rule";',
    'assets/parts/rule.less': markedRule,
    'assets/parts/plain.css': markedRule,
  })
  const failure = await app.install('less').failure()
  expect(failure).toContain('this file is imported inside a rule')
  expect(failure).toContain(`assets/parts/${partial}:1:1`)
})

test.each([
  ['less', '/* strip:begin */ left: 0; /* strip:end */\ntop: 1px;', '.a{top:1px}'],
  ['scss', `${markedRule}\n& { top: 1px }`, '.a{}.a{top:1px}'],
])('marks that stay in place hold in a .%s partial that is imported inside a rule', async (ext, partial, built) => {
  const app = stripped({ [`assets/app.${ext}`]: '.a { @import "parts/a"; }', [`assets/parts/a.${ext}`]: partial })
  expect((await app.install('less').build('app.css')).trim()).toBe(built)
})

test('marks that cannot be placed are an error', async () => {
  const plugins = [replace({ values: { A: 'B' } }), strip()]
  const late = project({ 'assets/app.ts': 'log("A")\nlog(1) // strip:line' }, { plugins })
  expect(await late.failure()).toContain('Put one strip() before the other plugins')
  expect(await stripped({ 'assets/app.ts.eta': 'log(1) // strip:line' }).failure()).toContain('cannot follow the marks')
  const host = stripped({ 'assets/app.ts': '// !import "lib/a.ts"', 'assets/lib/a.ts': 'log(1) // strip:line' })
  expect(await host.failure()).toContain('a file that app.ts inserts')
})

test.each([
  [undefined, ['kept', 'marked']],
  [['development'], ['kept']],
])('with modes %j, development runs %j', async (modes, logged) => {
  const app = stripped({ 'assets/app.js': 'log("kept")\nlog("marked") // DEBUG' }, { line: 'DEBUG', modes })
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  expect(runScripts(await Promise.all(urlsIn(await text('/')).map(text))).logged).toEqual(logged)
})

test('wrong options are named', () => {
  expect(() => strip({ mode: 'production' } as never)).toThrow('strip() has no option "mode"')
  expect(() => strip({ modes: ['test'] } as never)).toThrow(
    '"modes" must be a list in which each item is "development" or "production"',
  )
  expect(() => strip({ begin: 'x', end: 'x' })).toThrow('two marks')
})
