import { cpSync, readFileSync, rmSync, statSync, symlinkSync, truncateSync, utimesSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { strip } from '../../src/plugins/index.ts'
import { ageFiles } from '../support/clock.ts'
import { project } from '../support/project.ts'

const site = {
  'assets/app.js': '//= require_tree ./lib\nlog("app")',
  'assets/lib/a.ts': `const a: string = "${'a'.repeat(300)}"; log(a)`,
  'assets/lib/b.js': 'log("b")',
  'assets/app.scss': '@use "parts/head";',
  'assets/parts/_head.scss': 'h1 { background: url(../images/a.png) }',
  'assets/images/a.png': 'one',
}
const CACHE = 'node_modules/.cache/assets'
const contents = (app) =>
  app
    .tree()
    .filter((name) => name !== 'releases.json')
    .map((name) => [name, readFileSync(app.path(`public/assets/${name}`), 'hex')])

test('a second write compiles nothing, in another process too', async () => {
  const app = project(site)
  expect(JSON.parse((await app.cli('write', '--json')).stdout).compiled).toBeGreaterThan(0)
  const second = JSON.parse((await app.cli('write', '--json')).stdout)
  expect(second).toMatchObject({ compiled: 0, changed: false })
  expect(second.assets.map(({ cached }) => cached)).toEqual([true, true, true])
})

test('an edit compiles that file alone', async () => {
  const app = project(site)
  await app.write()
  const result = await app.edit({ 'assets/lib/b.js': 'log("B")' }).write()
  expect(result.compiled).toBe(1)
  expect(result.assets.filter(({ cached }) => !cached).map(({ name }) => name)).toEqual(['app.js'])
})

test('a same-size edit with its time put back is seen', async () => {
  const app = project(site)
  await app.write()
  const { atime, mtime } = statSync(app.path('assets/lib/b.js'))
  app.edit({ 'assets/lib/b.js': 'log("c")' })
  utimesSync(app.path('assets/lib/b.js'), atime, mtime)
  expect(await app.run('app.js')).toContain('c')
})

test('a changed image renames the stylesheet that names it', async () => {
  const app = project(site)
  await app.write()
  const before = app.file('app.css')
  await app.edit({ 'assets/images/a.png': 'two' }).write()
  expect(app.file('app.css')).not.toBe(before)
  expect(app.read('app.css')).toContain(app.file('images/a.png'))
  expect(app.manifest().assets['app.css'].references).toEqual([app.file('images/a.png')])
})

test.each([true, 'hidden'])(
  'with sourceMaps: %s, a changed comment changes the bytes of no URL',
  async (sourceMaps) => {
    const app = project(site, { sourceMaps })
    await app.write()
    const [before, name] = [contents(app).filter(([file]) => file !== 'manifest.json'), app.file('app.js')]
    await app.edit({ 'assets/lib/b.js': 'log("b") // why' }).write()
    expect(contents(app)).toEqual(expect.arrayContaining(before))
    expect(app.file('app.js')).not.toBe(name)
    expect(app.read('app.js').includes('sourceMappingURL')).toBe(sourceMaps === true)
  },
)

test('an edited partial, a new file under a tree, and a file that shadows another are all seen', async () => {
  const app = project(
    { ...site, 'vendor/v.js': 'log("vendor")', 'assets/v-user.js': '//= require v' },
    { paths: ['assets', 'vendor'] },
  )
  expect(await app.run('v-user.js')).toEqual(['vendor'])
  app.edit({ 'assets/parts/_head.scss': 'h2 { top: 0 }', 'assets/lib/c.js': 'log("c")', 'assets/v.js': 'log("own")' })
  expect(await app.build('app.css')).toBe('h2{top:0}')
  expect(await app.run('app.js')).toContain('c')
  expect(await app.run('v-user.js')).toEqual(['own'])
})

test('an image that is no longer referred to leaves the manifest, as in a cold build', async () => {
  const app = project(site, { static: [] })
  await app.write()
  expect(app.manifest().assets).toHaveProperty(['images/a.png'])
  await app.edit({ 'assets/parts/_head.scss': 'h1 { top: 0 }' }).write()
  expect(Object.keys(app.manifest().assets)).toEqual(['app.css', 'app.js'])
})

test('a changed option rebuilds', async () => {
  const app = project({ 'assets/a.js': 'log(NAME)' }, { define: { NAME: 'one' } })
  expect(await app.run('a.js')).toEqual(['one'])
  app.config = { define: { NAME: 'two' } }
  expect(await app.run('a.js')).toEqual(['two'])
})

test("a plugin's options, the environment that it read and the version of what it loaded are all inputs", async () => {
  const plugin = (word) => ({
    name: 'words',
    declaresInputs: true,
    cacheKey: word,
    compilers: {
      '.words': {
        to: '.js',
        async compile(_source, context) {
          await context.load('tool')
          return `log(${JSON.stringify(`${word} ${context.env('ASSETS_TEST_WORD')}`)})`
        },
      },
    },
  })
  const tool = (version) => ({
    'node_modules/tool/package.json': JSON.stringify({ version }),
    'node_modules/tool/index.js': '',
  })
  const app = project({ 'assets/a.words': '', ...tool('1.0.0') }, { plugins: [plugin('one')] })
  vi.stubEnv('ASSETS_TEST_WORD', 'red')
  expect(await app.run('a.js')).toEqual(['one red'])
  app.config = { plugins: [plugin('two')] }
  expect(await app.run('a.js')).toEqual(['two red'])
  vi.stubEnv('ASSETS_TEST_WORD', 'blue')
  expect(await app.run('a.js')).toEqual(['two blue'])
  expect((await app.write()).compiled).toBe(0)
  expect((await app.edit(tool('2.0.0')).write()).compiled).toBeGreaterThan(0)
})

test('a plugin that does not declare its inputs runs in every build', async () => {
  let count = 0
  const app = project(
    { 'assets/a.js': 'log(0)' },
    { plugins: [{ name: 'count', cacheKey: 1, transformFile: () => `log(${++count})` }] },
  )
  expect([await app.run('a.js'), await app.run('a.js')]).toEqual([[1], [2]])
})

test('the same sources give the same bytes in another folder, with other times', async () => {
  const [one, two] = [project(site, { sourceMaps: true }), project(site, { sourceMaps: true })]
  for (const name of Object.keys(site)) utimesSync(two.path(name), 1000, 1000)
  await Promise.all([one.write(), two.write()])
  for (const ending of ['.map.br', '.js.gz']) expect(one.tree().join()).toContain(ending)
  expect(contents(two)).toEqual(contents(one))
})

test('a cache copied to another checkout hits', async () => {
  const [one, two] = [project(site), project(site)]
  await one.write()
  cpSync(one.path(CACHE), two.path(CACHE), { recursive: true })
  expect((await two.write()).compiled).toBe(0)
  expect(contents(two)).toEqual(contents(one))
})

test('entries that are cut short count as misses', async () => {
  const app = project(site)
  const first = await app.write()
  for (const name of app.tree(CACHE)) truncateSync(app.path(`${CACHE}/${name}`), 30)
  expect(await app.write()).toMatchObject({ compiled: first.compiled, changed: false })
})

test('without the cache everything is compiled and nothing is stored', async () => {
  const app = project(site)
  expect((await app.write({ cache: false })).cached).toBe(0)
  expect(() => app.tree(CACHE)).toThrow('ENOENT')
})

test('assets that refer to each other are an error, not a hang', async () => {
  const app = project({ 'assets/a.css': 'a { top: url(b.css) }', 'assets/b.css': 'b { top: url(a.css) }' })
  expect(await app.failure()).toMatch(/assets refer to each other: (a.css -> b.css -> a.css|b.css -> a.css -> b.css)/)
})

test('an edit of the same size is seen although its time is put back, once the files are old enough to go by their times', async () => {
  const app = project({ 'assets/app.js': '//= require l/a', 'assets/l/a.js': 'log(1)' })
  const path = app.path('assets/l/a.js')
  utimesSync(path, 1000, 1000)
  ageFiles()
  await app.write()
  app.edit({ 'assets/l/a.js': 'log(2)' })
  utimesSync(path, 1000, 1000)
  expect(await app.run('app.js')).toEqual([2])
})

test('a linked package that is pointed elsewhere is seen, in both modes', async () => {
  const app = project({
    'assets/app.js': 'import "p"',
    'a/index.js': 'log("a")',
    'b/index.js': 'log("b")',
    'node_modules/.keep': '',
  })
  symlinkSync(app.path('a'), app.path('node_modules/p'))
  const { text } = await app.serve('development')
  expect(await app.run('app.js')).toEqual(['a'])
  rmSync(app.path('node_modules/p'))
  symlinkSync(app.path('b'), app.path('node_modules/p'))
  expect(await app.run('app.js')).toEqual(['b'])
  await text('/assets/app.js')
  expect(await text('/assets/_module.app.js')).toContain('./_chunks/b/index.js')
})

test.each([
  ['a script', { 'assets/app.js': 'log(1)' }],
  ['a stylesheet', { 'assets/app.css': 'a { top: 0 }' }],
  ['a module', { 'assets/app.js': 'export const a = 1' }],
])('after user code has run again for %s, its minified result is reused', async (_name, files) => {
  const calls = { user: 0, minifier: 0 }
  const user = { name: 'user', transformFile: () => void calls.user++ }
  const minifier = { name: 'minifier', declaresInputs: true, minify: () => void calls.minifier++ }
  const app = project(files, { plugins: [user, minifier] })
  await app.write()
  await app.write()
  expect(calls).toEqual({ user: 2, minifier: 1 })
})

test.each([
  ['script', { 'assets/app.js': 'log(1)' }],
  ['stylesheet', { 'assets/app.css': 'a { top: 0 }' }],
])('for a %s, no step runs again but that of the user code', async (_name, files) => {
  const app = project(files, { plugins: [{ name: 'user', transformFile: ({ code }) => `${code}\n` }] })
  await app.write()
  expect((await app.write()).compiled).toBe(1)
})

test('a copy of a built-in plugin with a hook of its own runs in every write', async () => {
  let count = 0
  const app = project(
    { 'assets/a.js': 'log(0)' },
    { plugins: [{ ...strip(), transformFile: () => `log(${++count})` }] },
  )
  expect([await app.run('a.js'), await app.run('a.js')]).toEqual([[1], [2]])
})

test('development keeps the cache folder at the size of one build, across restarts too', async () => {
  const app = project({ 'assets/app.ts': 'import "./lib/a"; log(0)', 'assets/lib/a.ts': 'log("a")', 'assets/b.js': '' })
  await app.write()
  const counts = []
  for (const start of [0, 3]) {
    const { text, server } = await app.serve('development')
    for (const edit of [start + 1, start + 2, start + 3]) {
      app.edit({ 'assets/app.ts': `import "./lib/a"; log(${edit})`, 'assets/b.js': `log(${edit})` })
      expect(await text('/assets/b.js')).toContain(`log(${edit})`)
      counts.push(app.tree(CACHE).length)
    }
    await server.close()
  }
  expect(new Set(counts).size).toBe(1)
  app.edit({ 'assets/app.ts': 'import "./lib/a"; log(0)', 'assets/b.js': '' })
  expect((await app.write()).compiled).toBe(0)
})
