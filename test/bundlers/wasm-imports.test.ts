import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { readWasmInterface } from '../../src/bundlers/module/files/wasm-sections.ts'
import { moduleApp } from '../support/modules.ts'
import { installed } from '../support/project.ts'
import { ADD, NEEDS_ENV, wasm } from '../support/wasm.ts'

const site = (code, config = {}) =>
  moduleApp({ 'assets/app.js': `\n${code}`, 'assets/lib/add.wasm': ADD, 'assets/lib/env.wasm': NEEDS_ENV }, config)
const IIFE = { bundles: { 'app.js': { files: 'app', format: 'iife' } } }

test.each([
  ["SQLite's", () => readFileSync(installed('sql.js/dist/sql-wasm.wasm'))],
  [
    'every kind of',
    () =>
      wasm(`(import "a" "table" (table 1 300 funcref)) (import "a" "mémoire" (memory 1 65536 shared))
        (import "b" "global" (global (mut i64))) (import "b" "tag" (tag (param i32))) (import "c" "${'long'.repeat(50)}" (func))
        (export "t" (table 0)) (export "m" (memory 0)) (export "g" (global 0)) (export "e" (tag 0)) (export "f" (func 0))`),
  ],
])('%s imports and exports are read as the engine reads them', (_name, read) => {
  const bytes = read()
  const module = new WebAssembly.Module(bytes)
  expect(readWasmInterface(bytes)).toEqual({
    imports: WebAssembly.Module.imports(module),
    exports: WebAssembly.Module.exports(module),
  })
})

test('a file that is cut short has no exports', () => {
  for (let size = 0; size < ADD.length; size++) expect(() => readWasmInterface(ADD.subarray(0, size))).not.toThrow()
  expect(readWasmInterface(ADD.subarray(0, -1))).toBeUndefined()
})

test.each([
  ['import { main } from "./lib/env.wasm"; main()', {}, /env.wasm cannot be imported.*"env".*app.js:2:22.*\?init/s],
  ['import * as all from "./lib/env.wasm"; log(all)', {}, /env.wasm cannot be imported.*"env".*app.js:2:22/s],
  ['import { add } from "./lib/add.wasm"; add()', IIFE, /an iife cannot wait.*app.js:2:21.*format: 'module'/s],
  ['import { sub } from "./lib/add.wasm"; sub()', {}, /"sub" is not exported.*app.js:2:10/s],
])('%s is an error that says why', async (code, config, expected) => {
  expect(await site(code, config).failure()).toMatch(expected)
})

test.each(['import("./lib/env.wasm").then(log)', 'log(import.meta.glob("./lib/*.wasm", { eager: true }))'])(
  '%s gets a warning, since it may be after the URL alone',
  async (code) => {
    expect((await site(code).write()).warnings).toMatchObject([
      {
        message: expect.stringContaining('env.wasm cannot be imported as a module'),
        hint: expect.stringContaining('?url'),
      },
    ])
  },
)

test.each([
  'import url from "./lib/add.wasm"; log(url)',
  'import * as all from "./lib/add.wasm"; log(all.default)',
  'import("./lib/env.wasm").then((all) => log(all.default))',
])('%s makes no instance', async (code) => {
  const app = site(code)
  expect((await app.write()).warnings).toEqual([])
  for (const name of Object.keys(app.manifest().assets)) expect(app.read(name)).not.toContain('WebAssembly')
})

test('a new export is seen by the next build', async () => {
  const app = site('import * as all from "./lib/add.wasm"; log(all)')
  await app.write()
  expect(await app.edit({ 'assets/lib/add.wasm': wasm('(func (export "newcomer"))') }).build('app.js')).toContain(
    'newcomer',
  )
})

test('a small file is not taken for text when there are plugins', async () => {
  const app = site('import { add } from "./lib/add.wasm"; log(add)', {
    rolldown: { plugins: [{ name: 'idle', transform() {} }] },
  })
  expect(await app.build('app.js')).toContain('WebAssembly.instantiate')
})
