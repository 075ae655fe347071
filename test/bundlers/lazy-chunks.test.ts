import { hash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { describe, expect, test } from 'vitest'
import { createAssets } from '../../helpers/index.ts'
import { moduleApp, runModule } from '../support/modules.ts'
import { project } from '../support/project.ts'

const tagsOf = (app, name) => createAssets(app.manifest()).forPage({ nonce: 'abcdef0123456789' }).scriptTag(name)

test("beside an entry with 200 lazy chunks, another entry's tags stay under 1 kB", async () => {
  const pages = Array.from({ length: 200 }, (_, n) => [`assets/l/pages/${n}.js`, `import "../shared"; log(${n})`])
  const app = project(
    {
      'assets/big.js': 'import "./l/shared"; window.pages = import.meta.glob("./l/pages/*.js")',
      'assets/small.js': 'import "./l/shared"; log("small")',
      'assets/l/shared.js': 'log("shared")',
      ...Object.fromEntries(pages),
    },
    { compress: false },
  )
  await app.write()
  expect(app.manifest().assets['big.js'].lazy).toHaveLength(200)
  expect(tagsOf(app, 'small').length).toBeLessThan(1000)
  expect(new Set(tagsOf(app, 'big').match(/(?<=\/assets\/)[\w/]+/g))).toEqual(new Set(['_chunks/shared', 'big']))
})

describe('the hashes in the code', () => {
  const cycle = {
    'assets/app.js': 'const a = await import("./l/a"); log((await (await a.next()).next()) === a)',
    'assets/l/a.js': 'export const next = () => import("./b")',
    'assets/l/b.js': 'export const next = () => import("./a")',
  }

  test.each(['sha256', 'sha384', 'sha512'])('are the %s of the files, also in a cycle', async (integrity) => {
    const app = moduleApp(cycle, { integrity })
    expect(await runModule(app)).toEqual([true])
    const of = (name) => `${integrity}-${hash(integrity, app.read(name), 'base64')}`
    const held = (name) => app.read(name).match(/sha\d+-[^"]+/g)
    expect(held('app.js')).toEqual([of('_chunks/a.js')])
    expect(held('_chunks/a.js')).toEqual([of('_chunks/b.js')])
    expect(app.manifest().assets['app.js'].mapped).toEqual([])
  })

  test('are covered by the fingerprints', async () => {
    const contents = new Map()
    const otherWayIn = { 'assets/admin.js': 'import("./l/b")' }
    for (const [more, integrity] of [
      [{}, 'sha384'],
      [{}, 'sha256'],
      [otherWayIn, 'sha384'],
    ]) {
      const app = project({ ...cycle, ...more }, { integrity })
      await app.write()
      for (const name of Object.keys(app.manifest().assets)) {
        expect(contents.get(app.file(name)) ?? app.read(name)).toBe(app.read(name))
        contents.set(app.file(name), app.read(name))
      }
    }
  })

  test('leave out a file with a fixed name', async () => {
    const files = { 'assets/app.js': 'import("./fixed")', 'assets/fixed.js': 'export const a = 1' }
    const app = project(files, { bundles: { 'app.js': 'app', 'fixed.js': { files: 'fixed', fingerprint: false } } })
    expect(await app.build('app.js')).not.toContain('sha384')
  })

  test.each([true, 'terser'])('leave the source map right, minified by %s', async (minify) => {
    const files = { ...cycle, 'assets/app.js': 'import("./l/a")\nthrow new Error("here")' }
    const app = project(files, { sourceMaps: true, minify })
    const lines = (await app.build('app.js')).split('\n')
    const map = new TraceMap(readFileSync(app.path(`public/assets/${app.manifest().assets['app.js'].map}`), 'utf8'))
    const line = lines.findIndex((text) => text.includes('here'))
    const place = originalPositionFor(map, { line: line + 1, column: lines[line].indexOf('here') })
    expect(place).toMatchObject({ line: 2, column: 16 })
    expect(lines.join()).toContain(app.manifest().assets['_chunks/a.js'].integrity)
  })
})

describe('stylesheets that always load together', () => {
  const sheets = Object.fromEntries([...'abcd'].map((name) => [`assets/l/${name}.css`, `.${name} { top: 0 }`]))
  const importing = (names) => [...names].map((name) => `import "l/${name}.css";`).join('')
  /** The classes in each stylesheet of the build. */
  const built = async (files) => {
    const app = project({ ...sheets, ...files })
    await app.write()
    const names = Object.keys(app.manifest().assets).filter((name) => name.endsWith('.css'))
    return names
      .map((name) =>
        app
          .read(name)
          .match(/(?<=\.)\w(?=\{)/g)
          .join(''),
      )
      .sort()
  }
  const lazy = { 'assets/l/mode.js': `${importing('cad')} log(1)` }

  test('are one file, though a lazy chunk imports some again in another order', async () => {
    expect(await built({ ...lazy, 'assets/app.js': `${importing('abc')} import("./l/mode")` })).toEqual(['abc', 'd'])
  })

  test('are one file below a lazy chunk too', async () => {
    const editor = { 'assets/l/editor.js': `${importing('abc')} import("./mode")` }
    expect(await built({ ...lazy, ...editor, 'assets/app.js': 'import("./l/editor")' })).toEqual(['abc', 'd'])
  })

  test('stay apart if another entry reaches that chunk without them', async () => {
    const entries = {
      'assets/app.js': `${importing('abc')} import("./l/mode")`,
      'assets/bare.js': 'import("./l/mode")',
    }
    expect(await built({ ...lazy, ...entries })).toEqual(['a', 'b', 'c', 'd'])
  })
})
