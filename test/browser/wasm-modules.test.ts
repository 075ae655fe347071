import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'
import { ADD, NEEDS_ENV, wasm } from '../support/wasm.ts'

const visit = useBrowser()
const DOUBLER = wasm(`(import "./kit_bg.js" "__wbg_twice" (func $twice (param i32) (result i32)))
  (memory (export "memory") 1) (func (export "run") (param i32) (result i32) (call $twice (local.get 0)))`)
const manifest = JSON.stringify({ type: 'module', main: 'kit.js', sideEffects: ['./kit.js'] })
const inKit = (files) =>
  Object.fromEntries(
    Object.entries({ 'package.json': manifest, 'kit_bg.wasm': DOUBLER, ...files }).map(([name, content]) => [
      `node_modules/kit/${name}`,
      content,
    ]),
  )
const GLUE = 'export function run(n) { return wasm.run(n) } export function __wbg_twice(n) { return 2 * n }'
/** The layouts of wasm-pack's target for bundlers. In the older ones, the glue and the binary import each other. */
const LAYOUTS = {
  current: inKit({
    'kit.js': `import * as wasm from './kit_bg.wasm'; export * from './kit_bg.js'
      import { __wbg_set_wasm } from './kit_bg.js'; __wbg_set_wasm(wasm)`,
    'kit_bg.js': `let wasm; export function __wbg_set_wasm(value) { wasm = value } ${GLUE}`,
  }),
  older: inKit({
    'kit.js': `import * as wasm from './kit_bg.wasm'; export * from './kit_bg.js'`,
    'kit_bg.js': `import * as wasm from './kit_bg.wasm'; ${GLUE}`,
  }),
  oldest: inKit({
    'kit.js': `import * as wasm from './kit_bg.wasm'; export * from './kit_bg.js'`,
    'kit_bg.js': `import * as wasm from './kit_bg.wasm'; export function run(n) { return wasm.run(n) }
      export const __wbg_twice = function (n) { return 2 * n }`,
  }),
}

describe.each(['development', 'production'])('in %s', (mode) => {
  async function run(files, config = {}) {
    const app = project(
      { 'assets/lib/add.wasm': ADD, 'assets/lib/env.wasm': NEEDS_ENV, ...files },
      { compress: false, ...config },
    )
    const { page, problems } = await visit((await app.serve(mode, { page: (assets) => assets.scriptTag('app') })).url)
    await page.waitForFunction('"result" in window')
    const result = await page.evaluate('result')
    expect(problems).toEqual([])
    return result
  }

  test('exports are imported by name, as a namespace, lazily and through a re-export, from one instance', async () => {
    const files = {
      'assets/lib/again.js': `export { add as plus } from './add.wasm'; export * from './add.wasm'`,
      'assets/app.js': `import url, { add } from './lib/add.wasm'; import * as all from './lib/add.wasm'
        import { plus, add as starred } from './lib/again.js'
        const lazy = await import('./lib/add.wasm')
        window.result = [add(1, 2), new Set([add, all.add, plus, starred, lazy.add]).size, (await fetch(url)).status]`,
    }
    expect(await run(files)).toEqual([3, 1, 200])
  })

  test.each(Object.keys(LAYOUTS))("a package in wasm-pack's %s layout runs", async (layout) => {
    expect(
      await run({ ...LAYOUTS[layout], 'assets/app.js': `import { run } from 'kit'; window.result = run(21)` }),
    ).toBe(42)
  })

  test.each([`{ type: 'module' }`, '{}'])(
    'in a worker with the options %s it misses no early message',
    async (options) => {
      const files = {
        ...LAYOUTS.current,
        'assets/lib/worker.js': `import { run } from 'kit'; onmessage = ({ data }) => postMessage(run(data))`,
        'assets/app.js': `const worker = new Worker(new URL('./lib/worker.js', import.meta.url), ${options})
        worker.onmessage = ({ data }) => (window.result = data)
        worker.postMessage(4)`,
      }
      expect(await run(files)).toBe(8)
    },
  )

  test('a global is a value in JavaScript, and one cell between modules; the engine gives the string built-ins', async () => {
    const files = {
      'assets/lib/count.wasm': wasm(`(global $n (export "the count") (mut i32) (i32.const 7))
        (global (export "wide") v128 (v128.const i64x2 0 0)) (func (export "bump") (global.set $n (i32.const 8)))`),
      'assets/lib/read.wasm': wasm(`(import "./count.wasm" "the count" (global $n (mut i32)))
        (import "wasm:js/string-constants" "hello" (global $hello externref))
        (import "wasm:js-string" "length" (func $length (param externref) (result i32)))
        (func (export "read") (result i32) (global.get $n)) (func (export "size") (result i32) (call $length (global.get $hello)))`),
      'assets/app.js': `import { 'the count' as count, bump } from './lib/count.wasm'; import { read, size } from './lib/read.wasm'
        bump(); window.result = [count, read(), size()]`,
    }
    expect(await run(files)).toEqual([7, 8, 5])
  })

  test.each(['module', 'iife'])(
    'in the format %s the default export is the URL, whatever the file imports',
    async (format) => {
      const files = {
        'assets/lib/required.cjs': `module.exports = [require('./add.wasm').default, require('./env.wasm').default]`,
        'assets/app.js': `import a from './lib/add.wasm'; import b from './lib/env.wasm'; import * as c from './lib/env.wasm'
        import d from './lib/env.wasm?url'; import required from './lib/required.cjs'
        const isWasm = async (url) => WebAssembly.validate(await (await fetch(url)).arrayBuffer())
        window.result = import('./lib/env.wasm').then(({ default: e }) => Promise.all([a, b, c.default, d, e, ...required].map(isWasm)))`,
      }
      expect(await run(files, { bundles: { 'app.js': { files: 'app', format } } })).toEqual(Array(7).fill(true))
    },
  )
})
