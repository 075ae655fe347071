// The command runs with little memory and time, so that input which blows up fails the test and not the machine.

import { execFile } from 'node:child_process'
import { expect, test } from 'vitest'
import { command, project } from '../support/project.ts'

function writeCapped(files) {
  const { root } = project(files).install('less')
  const args = ['--max-old-space-size=300', command, 'write']
  return new Promise<{ code; stderr }>((resolve) => {
    execFile(process.execPath, args, { cwd: root, timeout: 30_000 }, (error, _stdout, stderr) =>
      resolve({ code: error?.signal ?? error?.code ?? 0, stderr }),
    )
  })
}

/** Levels of two files that each import both of the next. */
function diamonds(extension, rule, levels = 30) {
  const files = { [`assets/app.${extension}`]: rule('parts/a0') }
  for (let level = 0; level < levels; level++) {
    const imports = level + 1 < levels ? rule(`a${level + 1}`) + rule(`b${level + 1}`) : ''
    for (const side of 'ab')
      files[`assets/parts/${side}${level}.${extension}`] = `${imports}.${side}${level} { top: 0 }`
  }
  return files
}
const nested = (open, close, depth = 50_000) => `${open.repeat(depth)}1${close.repeat(depth)}`
const aliases = Array.from({ length: 30 }, (_, n) => `  k${n}: &k${n} [${n ? `*k${n - 1}, *k${n - 1}` : 1}]`).join('\n')

test.each([
  ['CSS imports', diamonds('css', (name) => `@import "${name}";`), /assets\/app.css is over 64 MB.*assets\/parts/s],
  [
    'nested lists of selectors',
    { 'assets/app.css': `${'a, b { '.repeat(40)}top: 0${'}'.repeat(40)}`, 'assets.config.yaml': 'targets: safari12' },
    /assets\/app.css/,
  ],
  ['nested Less', { 'assets/app.less': nested('a {', '}') }, /assets\/app.less/],
  ['YAML aliases', { 'assets.config.yaml': `data:\n${aliases}` }, /alias.*assets.config.yaml/s],
  ['a YAML alias in itself', { 'assets.config.yaml': 'data: &a { b: *a }' }, /100 deep.*assets.config.yaml/s],
  ['deep YAML', { 'assets.config.yaml': `data: { a: ${nested('[', ']')} }` }, /100 deep.*assets.config.yaml/s],
  ['deep JSON', { 'assets.config.json': `{ "data": { "a": ${nested('[', ']')} } }` }, /100 deep.*assets.config.json/s],
])("%s past the limit is an error with the file's name", async (_name, files, expected) => {
  const { code, stderr } = await writeCapped(files)
  expect(stderr).toMatch(expected)
  expect(stderr).not.toMatch(/^ +at /m)
  expect(code).toBe(1)
})

test.each([
  ['an entry', { 'assets/app.scss': `a { top: ${nested('(', ')')} }` }],
  ['a partial', { 'assets/app.scss': '@use "a";', 'assets/_a.scss': nested('a {', '}') }],
])("nesting in %s that overflows Sass's stack is an error", async (_name, files) => {
  const { code, stderr } = await writeCapped(files)
  expect(stderr).toMatch(/error: .*Stack Overflow.*assets\/app.scss/s)
  expect(code).toBe(1)
})

test.each([
  ['css', '@import'],
  ['scss', '@import'],
  ['less', '@import (multiple)'],
])('a .%s file that includes its partials over 10,000 times builds', async (extension, keyword) => {
  const imports = (name, count) => `${keyword} "${name}";\n`.repeat(count)
  const { code } = await writeCapped({
    [`assets/app.${extension}`]: imports('parts/a', 101),
    [`assets/parts/a.${extension}`]: imports('b', 100),
    [`assets/parts/b.${extension}`]: 'b { top: 0 }',
  })
  expect(code).toBe(0)
})

test.each([
  ['functions', 'f(function () {'.repeat(499) + '})'.repeat(499)],
  ['objects', `x = ${nested('{ a: ', '}', 999)}`],
  ['arrays', `x = ${nested('[', ']', 1200)}`],
  ['arrows', `x = ${'a => '.repeat(1990)}1`],
  ['sums', `x = ${'a + '.repeat(4500)}1`],
  ['branches', `${'if (a) b(); else '.repeat(900)}c()`],
  ['statements without semicolons', 'a = b + c\n'.repeat(20_000)],
  ['brackets in text', `x = \`${'('.repeat(5000)}\`; y = /[${'('.repeat(5000)}]/`],
])('long and deep %s build, as a script and as a module', async (_name, code) => {
  expect(await writeCapped({ 'assets/a.js': code, 'assets/b.js': `${code}\nexport {}` })).toEqual({
    code: 0,
    stderr: '',
  })
})

test('a long sum builds in a classic script', async () => {
  expect(await writeCapped({ 'assets/a.js': `x = ${'a + '.repeat(15_000)}1` })).toEqual({ code: 0, stderr: '' })
})

test('the development server reports imports past the limit, and recovers', async () => {
  const app = project(diamonds('css', (name) => `@import "${name}";`))
  const { get, text } = await app.serve('development')
  expect(await text('/assets/app.css')).toContain('over 64 MB')
  app.edit({ 'assets/app.css': 'a { top: 1px }' })
  await get('/', { headers: { accept: 'text/html' } })
  expect(await text('/assets/app.css')).toContain('top: 1px')
})
