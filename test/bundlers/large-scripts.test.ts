// A large script is parsed without the insides of its functions. It must come out as a small one does.

import { expect, test } from 'vitest'
import { LARGE_SCRIPT } from '../../src/bundlers/script/outline.ts'
import { project, runScripts } from '../support/project.ts'

const ITEM = `"${'filler '.repeat(20)}", `
const PADDING = `\nvar padding = function () { return [${ITEM.repeat(Math.ceil(LARGE_SCRIPT / ITEM.length))}] }\n`

/** What a bundle logs, or the error, and its warnings. `big.js` comes between two other files. */
async function outcome(files, padding, config = {}) {
  const app = project(
    { 'assets/l/a.js': '', 'assets/l/z.js': '', ...files, 'assets/l/big.js': files['assets/l/big.js'] + padding },
    { bundles: { 'app.js': ['l/a', 'l/big', 'l/z'] }, compress: false, ...config },
  )
  try {
    const { warnings } = await app.write()
    const code = app.read('app.js')
    return {
      logged: runScripts([code]).logged,
      licence: code.includes('(c) Someone'),
      warnings: warnings.map(({ message }) => message),
    }
  } catch (error) {
    return error.name === 'AssetError' ? error.message : Promise.reject(error)
  }
}

test.each([
  ['a global in a block', { big: 'if (true) { let a = 1; var twice = a }', z: 'let twice' }, /declared in both/],
  [
    'a global in a pattern',
    { big: 'const { twice } = { twice: 1 }, [other] = [2]', z: 'var other' },
    /declared in both/,
  ],
  [
    'a variable that another file sets',
    { big: 'let n = 1; function get() { return n }', z: 'n = 2; log(get())' },
    /\[2\]/,
  ],
  [
    'a use before the declaration',
    { big: '(function () { log(typeof later) })(); log(0)', z: 'function later() {}' },
    /before/,
  ],
  ['a licence inside a function', { big: 'log(1); (function () { /*! (c) Someone */ })()' }, /"licence":true/],
  ['a syntax error inside a function', { big: 'function f() { let = = 1 }' }, /big.js:1/],
  ['a block after a call', { big: 'log(0)\n{ var twice = 1 }', z: 'let twice' }, /declared in both/],
  ['a global of Node', { big: 'var lib = { fs: require("fs") }' }, /browsers lack/],
  ['an export', { big: 'export const a = 1' }, /cannot be joined/],
  [
    'brackets in texts',
    { big: 'var r = /[{(]/, t = `}$' + '{[1].map((n) => { return n })}`; log(r.source + t)' },
    /\[\{\(\]\}1/,
  ],
  [
    'a division that looks like a pattern',
    { big: 'var a = function () {} / 1; var b = { c: 2 / 1 }; log(b.c)' },
    /\[2\]/,
  ],
])('%s', async (_name, sources, expected) => {
  const files = Object.fromEntries(Object.entries(sources).map(([name, text]) => [`assets/l/${name}.js`, text]))
  const large = await outcome(files, PADDING)
  expect(JSON.stringify(large)).toMatch(expected)
  expect(large).toEqual(await outcome(files, '\nvar padding = function () {}\n'))
})

test('a large script is lowered and gets its constants', async () => {
  const files = { 'assets/l/big.js': 'class A { static b = VERSION }; (function () { log(A?.b) })()' }
  expect(await outcome(files, PADDING, { targets: 'es2017', define: { VERSION: 7 } })).toMatchObject({ logged: [7] })
})

test('a large entry whose function imports a file is a module', async () => {
  const app = project({
    'assets/app.js': `window.f = function () { return import("./l/a") }${PADDING}`,
    'assets/l/a.js': 'log(1)',
  })
  await app.write()
  expect(app.manifest().assets['app.js'].module).toBe(true)
})
