import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { transform } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { verify } from '../../src/index.ts'
import { banner, library } from '../../src/plugins/index.ts'
import { project, runScripts } from '../support/project.ts'
import { run } from '../support/run.ts'

// The pattern by which TC39's proposal recognises a script with an ID.
const COMMENT = /^\/\/# debugId=([\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12})$/m
const ON = { sourceMaps: 'hidden', debugIds: true, compress: false }

const idOf = (script) => COMMENT.exec(script.split('\n').slice(-5).join('\n'))?.[1]
const output = (app, file) => readFileSync(app.path(`public/assets/${file}`), 'utf8')
const contents = (app) => app.tree().flatMap((file) => (file === 'releases.json' ? [] : [[file, output(app, file)]]))
function mapOf(app, name) {
  const { file, map = `${file}.map` } = app.manifest().assets[name]
  return JSON.parse(output(app, map))
}

const SITE = {
  'assets/classic.js': '//= require lib/plain\nlog("at classic.js")',
  'assets/one.js': `import './lib/shared.js'; import('./lib/lazy.js')
    new Worker(new URL('./lib/module-worker.js', import.meta.url), { type: 'module' })
    new Worker(new URL('./lib/classic-worker.js', import.meta.url)); log("at one.js")`,
  'assets/two.js': `import './lib/shared.js'\nlog("at two.js")`,
  'assets/sw.js': `import { urls } from 'assets:release'\nlog(urls, "at sw.js")`,
  'assets/c/picker.js': 'log("at c/picker.js")',
  'assets/app.css': 'a { top: 0 }',
  ...Object.fromEntries(
    ['plain', 'shared', 'lazy', 'module-worker', 'classic-worker'].map((name) => [
      `assets/lib/${name}.js`,
      `// é😀\nlog("at lib/${name}.js")`,
    ]),
  ),
}
const SETTINGS = {
  ...ON,
  components: 'c/**',
  bundles: { '...': true, 'sw.js': { files: 'sw', format: 'iife', fingerprint: false } },
}

describe.each([
  { sourceMaps: 'hidden', minify: true },
  { sourceMaps: true, minify: 'terser' },
  { sourceMaps: true, minify: false },
])('with %j', (options) => {
  async function written() {
    const app = project(SITE, { ...SETTINGS, ...options })
    await app.write()
    const names = Object.keys(app.manifest().assets).filter((name) => /(?<!_components)\.js$/.test(name))
    return { app, names }
  }

  test('each script has an ID of its own, which it registers and which its map has', async () => {
    const { app, names } = await written()
    const ids = names.map((name) => idOf(app.read(name)))
    expect(ids).not.toContain(undefined)
    expect(new Set(ids).size).toBe(names.length)
    expect(names.map((name) => mapOf(app, name).debugId)).toEqual(ids)
    expect(names.map((name) => /_sentryDebugIds.*?="([\w-]{36})"/.exec(app.read(name))[1])).toEqual(ids)
    expect(app.read('app.css') + JSON.stringify(mapOf(app, 'app.css'))).not.toContain('debugId')
    expect((await verify({ root: app.root, config: app.config })).faults).toEqual([])
  })

  test('the maps lead to the right line and column of every source', async () => {
    const { app, names } = await written()
    const found = names.flatMap((name) => {
      const map = new TraceMap(mapOf(app, name))
      const lines = app.read(name).split('\n')
      return lines.flatMap((text, index) =>
        [...text.matchAll(/["`]at ([\w/.-]+)/g)].map((match) => {
          const { source, line, column } = originalPositionFor(map, { line: index + 1, column: match.index })
          const original = SITE[source.replace('source:///', '')].split('\n')[line - 1].slice(column)
          expect(original).toBe(`"at ${match[1]}")`)
          return `assets/${match[1]}`
        }),
      )
    })
    expect(found.sort()).toEqual(
      Object.keys(SITE)
        .filter((file) => file.endsWith('.js'))
        .sort(),
    )
  })
})

test('a cached write equals an uncached one in another folder, as the setting goes on and off', async () => {
  const app = project(SITE)
  for (const change of [{ debugIds: false }, {}, { sourceMaps: true }, { sourceMaps: true, debugIds: false }]) {
    const fresh = project(SITE, { ...SETTINGS, ...change })
    app.config = fresh.config
    await Promise.all([app.write(), fresh.write({ cache: false })])
    expect(app.manifest()).toEqual(fresh.manifest())
    expect(contents(app)).toEqual(expect.arrayContaining(contents(fresh)))
    expect(app.read('one.js').includes('debugId')).toBe(fresh.config.debugIds)
  }
})

test.each([
  ['its code', 'classic.js', { 'assets/lib/plain.js': 'log(2)' }],
  ['only its map', 'classic.js', { 'assets/lib/plain.js': SITE['assets/lib/plain.js'].replace('é', 'e') }],
  ['only the name of a chunk that it imports', 'two.js', { 'assets/lib/shared.js': 'log(2)' }],
])("a script's ID and URL change with %s, and no other script's do", async (_what, name, change) => {
  const app = project(SITE, SETTINGS)
  const state = async () => [idOf(await app.build(name)), app.file(name), app.read('c/picker.js')]
  const [id, file, other] = await state()
  app.edit(change)
  expect(await state()).toEqual([expect.not.stringContaining(id), expect.not.stringContaining(file), other])
})

test('a linked map gets a new URL when only its ID changes', async () => {
  const app = project(SITE, { ...SETTINGS, sourceMaps: true })
  const link = async () => /\n\/\/# sourceMappingURL=(.*)\n$/.exec(await app.build('two.js'))[1]
  const before = await link()
  app.edit({ 'assets/lib/shared.js': 'log(2)' })
  expect(await link()).not.toBe(before)
})

const IS_STRICT = 'log(function () { return !this }())'
describe.each([true, false])('with minify: %s', (minify) => {
  test.each([
    [`"use strict"\n${IS_STRICT}`, true],
    [`/*! é😀 */'use other';'use strict';${IS_STRICT}`, true],
    [`#!/usr/bin/env node\n"use strict";${IS_STRICT}`, true],
    [`${'//! Licence\n'.repeat(150)}"use strict";${IS_STRICT}`, true],
    [`<!-- old\n"use strict";${IS_STRICT}`, true],
    [`"use strict"\n.length;${IS_STRICT}`, false],
    [`;"use strict";${IS_STRICT}`, false],
    [`(function () { ${IS_STRICT} })()`, false],
  ])('a script is as strict as it was, and registers its ID (%#)', async (source, isStrict) => {
    const script = await project({ 'assets/app.js': source }, { ...ON, minify }).build('app.js')
    const { logged, window } = runScripts([script])
    expect(logged).toEqual([isStrict])
    expect(Object.values(window._sentryDebugIds)).toEqual([idOf(script)])
  })

  test.each(['', '//! Only a comment', '"use strict"', 'throw 1'])('the script %j registers its ID', async (source) => {
    const script = await project({ 'assets/app.js': source }, { ...ON, minify }).build('app.js')
    const { window } = runScripts([`try { (0, eval)(${JSON.stringify(script)}) } catch {}`])
    expect(Object.values(window._sentryDebugIds)).toEqual([idOf(script)])
  })
})

test("a module's own Error, self and globalThis do not get in the way", async () => {
  const source = 'export class Error {}; export const self = [], globalThis = []'
  const app = project({ 'assets/app.js': source }, { ...ON, minify: false })
  const script = await app.build('app.js')
  const probe = `${script}\nconsole.log(Object.values(global._sentryDebugIds).join())`
  expect(await run(app.root, process.execPath, '--input-type=module', '-e', probe)).toBe(`${idOf(script)}\n`)
})

test("a hashbang and a licence stay first, in each of a library's builds", async () => {
  const plugins = [library({ version: '1.0.0', aliases: [] }), banner({ text: 'MIT' })]
  const app = project({ 'assets/tool.js': '#!/usr/bin/env node\nexport default 1' }, { ...ON, plugins })
  await app.write()
  for (const name of ['tool.src.js', 'tool.min.js']) {
    expect(app.read(name)).toMatch(/^#!\/usr\/bin\/env node\n\/\*! MIT \*\/\n/)
    expect(app.read(name)).toContain(`//# debugId=${mapOf(app, name).debugId}`)
  }
})

test('a script for ES5 stays ES5, and needs no globalThis', async () => {
  const script = await project({ 'assets/app.js': 'log(1)' }, { ...ON, targets: 'es5' }).build('app.js')
  const print = async (target) => (await transform(script, { target })).code
  expect(await print('es5')).toBe(await print('esnext'))
  const { window } = runScripts(['var self = this; delete globalThis.globalThis', script])
  expect(Object.values(window._sentryDebugIds)).toEqual([idOf(script)])
})

test.each([true, 'hidden'])('an inlined script or worker has no ID, with sourceMaps: %s', async (sourceMaps) => {
  const files = {
    'assets/app.js': '"use strict";log(1)',
    'assets/main.js': `import Inlined from './lib/a.js?worker&inline'; new Inlined()`,
    'assets/lib/a.js': 'log(2)',
  }
  const app = project(files, { ...ON, sourceMaps })
  const { assets } = (await app.serve('production')).server
  expect(assets.inlineScriptTag('app')).toMatch(/^<script>"use strict";\s*log\(1\);?\s*<\/script>$/)
  expect(app.read('main.js').match(/\.stack\]|debugId=/g)).toEqual(['.stack]', 'debugId='])
})

test('without source maps a write fails with the fix, and development adds no ID', async () => {
  const app = project({ 'assets/app.js': 'log(1)', 'assets.config.yml': 'minify: true\ndebugIds: true' })
  expect(await app.failure()).toMatch(/"debugIds" needs source maps.*assets.config.yml:2:1.*Set "sourceMaps"/s)
  expect(await (await app.serve('development')).text('/assets/app.js')).not.toMatch(/debugId/i)
})
