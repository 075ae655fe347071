import { expect, test } from 'vitest'
import { moduleApp } from '../support/modules.ts'

const starting = (name, note = '') =>
  `log("${note}", new Worker(new URL("./${name}.js", import.meta.url), { type: "module" }))`
const FILES = {
  'assets/app.js': starting('lib/a'),
  'assets/lib/a.js': starting('b'),
  'assets/lib/b.js': `${starting('a')}; ${starting('c')}; ${starting('plain')}`,
  'assets/lib/c.js': 'import "./shared.js"',
  'assets/lib/shared.js': 'log(1)',
  'assets/lib/plain.js': 'log(1)',
}
const NAMES = ['app.js', ...['a', 'b', 'c', 'plain'].map((name) => `_workers/lib/${name}.js`)]
const filesOf = (app) => NAMES.map((name) => app.file(name))

test('workers that start each other hold the final names, and list them as references', async () => {
  const app = moduleApp(FILES)
  await app.write()
  const [, a, b, c, plain] = filesOf(app)
  expect(app.read('_workers/lib/a.js')).toContain(b)
  expect(app.read('_workers/lib/b.js')).toContain(a)
  expect(app.manifest().assets['_workers/lib/b.js'].references).toEqual([a, c, plain])
})

test.each([
  ['a', starting('b', 'edited'), ['app.js', 'a', 'b']],
  ['shared', 'log(2)', ['app.js', 'a', 'b', 'c']],
  ['plain', 'log(2)', ['app.js', 'a', 'b', 'plain']],
  ['plain', 'log(import.meta.url)', ['app.js', 'a', 'b', 'plain']],
  ['c', starting('a'), ['app.js', 'a', 'b', 'c']],
])('after %s.js becomes `%s`, all that leads to it is renamed, as in a fresh build', async (name, code, renamed) => {
  const change = { [`assets/lib/${name}.js`]: code }
  const [app, fresh] = [moduleApp(FILES), moduleApp({ ...FILES, ...change })]
  await app.write()
  const before = filesOf(app)
  await app.edit(change).write()
  await fresh.write({ cache: false })
  const changed = NAMES.filter((asset, index) => app.file(asset) !== before[index])
  expect(changed.map((asset) => asset.replace(/_workers\/lib\/(.*)\.js/, '$1'))).toEqual(renamed)
  expect(app.manifest()).toEqual(fresh.manifest())
})

test('the names hold when a plugin gives another result each time', async () => {
  let count = 0
  const stamp = { name: 'stamp', finishBundle: ({ code }) => `${code}\n// ${count++}` }
  const app = moduleApp(FILES, { plugins: [stamp] })
  const contents = new Map()
  for (let round = 0; round < 2; round++) {
    await app.write()
    expect(app.read('_workers/lib/a.js')).toContain(app.file('_workers/lib/b.js'))
    expect(app.read('_workers/lib/b.js')).toContain(app.file('_workers/lib/a.js'))
    for (const name of NAMES) contents.set(app.file(name), app.read(name))
  }
  expect(contents.size).toBe(2 * NAMES.length)
})

test('a mistake in a worker of a cycle is reported once, at its line', async () => {
  const message = await moduleApp({ ...FILES, 'assets/lib/b.js': `${starting('a')}\nimport "./gone.js"` }).failure()
  expect(message.match(/cannot find "\.\/gone\.js"/g)).toHaveLength(1)
  expect(message).toContain('assets/lib/b.js:2:8')
})
