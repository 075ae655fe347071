import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { minify as terser } from 'terser'
import { expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

/** Where the map says that the error thrown by `call` was made. */
async function originOfError(app, call) {
  const code = await app.build('app.js')
  const [stack] = runScripts([code, `try { ${call} } catch (error) { log(error.stack) }`]).logged
  const [, line, column] = /:(\d+):(\d+)/.exec(stack).map(Number)
  const map = new TraceMap(readFileSync(app.path(`public/assets/${app.manifest().assets['app.js'].map}`), 'utf8'))
  const origin = originalPositionFor(map, { line, column: column - 1 })
  return `${origin.source}:${origin.line}`
}

const cart = `interface Item {
  price: number
}

function total(items?: Item[]): number {
  const first = { ...items?.[0] }
  if (!first.price) {
    throw new Error('empty')
  }
  return first.price
}`

test.each([
  { minify: 'oxc' },
  { minify: 'terser' },
  { minify: 'oxc', targets: 'es2015' },
  { minify: 'terser', targets: 'es2015' },
  { minify: { engine: 'terser', options: { format: { preamble: '// Shop' } } } },
])('a stack position maps to its line of a TypeScript file with %j', async (options) => {
  const files = {
    'assets/app.js': '//= require lib/first\n//= require lib/cart\nlog.last = true',
    'assets/lib/first.js': '/*! Licence\n */\n"use strict"\nlog.first = "é😀"',
    'assets/lib/cart.ts': cart,
  }
  expect(await originOfError(project(files, { sourceMaps: true, ...options }), 'total()')).toMatch(/lib\/cart\.ts:8$/)
})

test.each(['v.js.map', 'inline'])("a vendor's map (%s) is followed, and only our comment remains", async (url) => {
  const source = 'function fail() {\n  log.failed = true\n  throw new Error("no")\n}'
  const { code, map } = await terser({ 'original.js': source }, { sourceMap: { url, includeSources: true } })
  const files = {
    'assets/app.js': '//= require lib/v\nlog.last = 1',
    'assets/lib/v.js': code,
    'assets/lib/v.js.map': map,
  }
  const app = project(files, { sourceMaps: true })
  expect(await originOfError(app, 'fail()')).toMatch(/lib\/original\.js:3$/)
  expect(app.read('app.js').match(/sourceMappingURL=.*/g)).toEqual([expect.stringMatching(/=app-\w+\.js\.map$/)])
})

test('a comment that names a missing map goes, and a string that looks like one stays', async () => {
  const source = 'log("//# sourceMappingURL=text")\n//# sourceMappingURL=gone.map\n//# sourceURL=old.js'
  const app = project({ 'assets/a.js': source }, { minify: false })
  expect(await app.build('a.js')).toBe('log("//# sourceMappingURL=text")')
})

test.each(['{', '{ "version": 3, "sources": ["x.js"], "mappings": "AAAA,CKAAK" }'])(
  'the broken vendor map %s does not stop the build',
  async (map) => {
    const files = { 'assets/a.js': 'log(1)\n//# sourceMappingURL=a.js.map', 'assets/a.js.map': map }
    const app = project(files, { sourceMaps: true })
    expect((await app.write()).warnings).toMatchObject([{ message: expect.stringContaining('map cannot be read') }])
    expect(await app.run('a.js')).toEqual([1])
  },
)
