// A write that changes nothing is answered from the last build's snapshot. A build with no cache is the judge of when that is wrong.

import { existsSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Pipeline } from '../../src/build/pipeline.ts'
import { ageFiles } from '../support/clock.ts'
import { project } from '../support/project.ts'

const FILES = {
  'assets.config.mjs': `import { readFileSync } from 'node:fs'
import { salt } from './salt.mjs'
const version = readFileSync(new URL('VERSION', import.meta.url), 'utf8')
export default { salt: salt + version + process.env.RELEASE, sourceMaps: true, types: 'assets.d.ts' }`,
  'salt.mjs': 'export const salt = "a"',
  VERSION: '1',
  'assets/app.js': `//= require_tree ./l\nlog(${JSON.stringify('long enough to compress '.repeat(20))})`,
  'assets/l/a.js': 'log("a")',
  'assets/main.ts': 'import { name } from "kit"; log(name, import.meta.env.PUBLIC_NAME)',
  'assets/app.scss': '@use "s/part";\n@warn "mind the gap";',
  'assets/s/_part.scss': 'a { background: url("../dot.svg") }',
  'assets/dot.svg': '<svg/>',
  'node_modules/kit/index.js': 'export const name = "kit"',
}

/** Returns the function that writes, and tells whether that took a build. */
function writing(app) {
  const build = vi.spyOn(Pipeline.prototype, 'build')
  onTestFinished(() => {
    build.mockRestore()
    vi.unstubAllEnvs()
  })
  return async (options?) => {
    build.mockClear()
    const result = await app.write(options)
    return { result, hasBuilt: build.mock.calls.length > 0 }
  }
}

test('the second write needs no build, and returns what a build would', async () => {
  const app = project(FILES)
  const write = writing(app)
  await write()
  const { result, hasBuilt } = await write()
  expect(hasBuilt).toBe(false)
  expect(result.warnings).toHaveLength(1)
  vi.stubEnv('UNRELATED', '1')
  const built = await write()
  expect(built.hasBuilt).toBe(true)
  expect(result).toEqual({ ...built.result, cached: expect.any(Number) })
})

const hiddenEdit = (app) => {
  const { atime, mtime } = statSync(app.path('assets/l/a.js'))
  app.edit({ 'assets/l/a.js': 'log("A")' })
  utimesSync(app.path('assets/l/a.js'), atime, mtime)
}

test.each([
  ['an edit that keeps the size and the time', hiddenEdit],
  ['a new file in a required folder', (app) => app.edit({ 'assets/l/b.js': 'log("b")' })],
  ['a new entry', (app) => app.edit({ 'assets/admin.js': 'log("admin")' })],
  ['a new image', (app) => app.edit({ 'assets/i/new.svg': '<svg></svg>' })],
  ['a deleted file', (app) => app.edit({ 'assets/l/a.js': null })],
  ['a Sass partial', (app) => app.edit({ 'assets/s/_part.scss': 'a { top: 0 }' })],
  ['an image that a stylesheet names', (app) => app.edit({ 'assets/dot.svg': '<svg id="a"/>' })],
  ["a package's file", (app) => app.edit({ 'node_modules/kit/index.js': 'export const name = "new"' })],
  ['a file that takes over an import', (app) => app.edit({ 'assets/kit/index.js': 'export const name = "own"' })],
  ['a new .env', (app) => app.edit({ '.env': 'PUBLIC_NAME=file' })],
  [
    'a new tsconfig',
    (app) =>
      app.edit({
        'tsconfig.json': '{"compilerOptions":{"paths":{"kit":["./salt.mjs"]}}}',
        'salt.mjs': 'export const salt = "a", name = 1',
      }),
  ],
  ['the config', (app) => app.edit({ 'assets.config.mjs': 'export default { salt: "b" }' })],
  ['a module that the config imports', (app) => app.edit({ 'salt.mjs': 'export const salt = "b"' })],
  ['a file that the config reads', (app) => app.edit({ VERSION: '2' })],
  ['a variable that the config reads', () => vi.stubEnv('RELEASE', '2')],
  ['a new public variable', () => vi.stubEnv('PUBLIC_NAME', 'shell')],
])('%s is noticed', async (_name, change) => {
  const app = project(FILES)
  const write = writing(app)
  await write()
  expect((await write()).hasBuilt).toBe(false)
  change(app)
  const { result } = await write()
  expect(result.changed).toBe(true)
  expect((await app.write({ cache: false, dryRun: true })).release).toBe(result.release)
})

test.each([
  ['a file', (app) => `public/assets/${app.file('app.js')}`],
  ['a compressed copy', (app) => `public/assets/${app.file('app.js')}.br`],
  ['a source map', (app) => `public/assets/${app.manifest().assets['app.js'].map}`],
  ['the manifest', () => 'public/assets/manifest.json'],
  ['the declarations', () => 'assets.d.ts'],
])('damage to %s is repaired', async (_name, nameIn) => {
  const app = project(FILES)
  await app.write()
  const name = nameIn(app)
  const whole = readFileSync(app.path(name))
  for (const damaged of [null, Buffer.concat([whole.subarray(0, -2), Buffer.from('##')])]) {
    await app.edit({ [name]: damaged }).write()
    expect(readFileSync(app.path(name))).toEqual(whole)
  }
})

test.each([
  ['asks for the time', 'export default { salt: Date.now() > 0 ? "a" : "b" }'],
  ['imports a package', 'import { now } from "clock"; export default { salt: now() > 0 ? "a" : "b" }'],
  ['names its bundles', 'export default { bundles: { "all.js": ["app"] }, static: [] }'],
  ['has a cacheDir of its own', 'export default { cacheDir: "tmp" }'],
  ['has a built-in plugin', 'import { strip } from "fastify-assets/plugins"; export default { plugins: [strip()] }'],
  ['has a declaring plugin', 'export default { plugins: [{ name: "a", declaresInputs: true, transformFile() {} }] }'],
])('a config that %s needs no second build while it returns the same', async (_name, config) => {
  const write = writing(withConfig(config))
  await write()
  expect((await write()).hasBuilt).toBe(false)
})

test.each([
  ['returns a new value', 'export default { salt: Math.random() }'],
  ['has a host function', 'export default { host: () => "https://cdn.example.com" }'],
  ['has a hook with effects', 'export default { plugins: [{ name: "done", declaresInputs: true, buildEnd() {} }] }'],
  [
    'has a plugin that declares nothing',
    'export default { plugins: [{ name: "a", cacheKey: 1, transformFile() {} }] }',
  ],
])('a config that %s always builds', async (_name, config) => {
  const write = writing(withConfig(config))
  await write()
  expect((await write()).hasBuilt).toBe(true)
})

test('the config runs in every write', async () => {
  const app = withConfig(
    'import fs from "node:fs"; fs.appendFileSync(new URL("runs", import.meta.url), "x"); export default {}',
  )
  await app.write()
  await app.write()
  expect(readFileSync(app.path('runs'), 'utf8')).toBe('xx')
})

function withConfig(config) {
  return project({
    'assets.config.mjs': config,
    'assets/app.js': 'log(1)',
    'node_modules/clock/index.js': 'exports.now = Date.now',
  }).install('fastify-assets')
}

test('a link whose target appears is noticed', async () => {
  const app = project(FILES)
  symlinkSync('../../made/b.js', app.path('assets/l/b.js'))
  // Until a folder is that old, it is listed again anyway.
  ageFiles()
  await app.write()
  expect(await app.edit({ 'made/b.js': 'log("made")' }).build('app.js')).toContain('made')
})

test.each(['readlinkSync', 'realpathSync', 'realpathSync.native'])(
  'so is a link that the config reads with %s',
  async (read) => {
    const config = `import fs from 'node:fs'\nexport default { define: { AT: fs.${read}(new URL('now', import.meta.url)) } }`
    const app = project({ 'assets.config.mjs': config, 'assets/app.js': 'log(AT)', 'first/a': '', 'second/a': '' })
    for (const target of ['first', 'second']) {
      rmSync(app.path('now'), { force: true })
      symlinkSync(target, app.path('now'))
      await app.cli('write')
      expect(app.read('app.js')).toContain(target)
    }
  },
)

test('a cache of its own leaves nothing in the default one', async () => {
  const app = project({ 'assets.config.json': '{ "cacheDir": "tmp" }', 'assets/app.js': 'log(1)' })
  await app.write()
  expect(existsSync(app.path('node_modules'))).toBe(false)
})

test('without outDir, as in CI, the cache has the finished files', async () => {
  const app = project(FILES)
  await app.write()
  const read = () =>
    app.tree().flatMap((name) => (name === 'releases.json' ? [] : readFileSync(app.path(`public/assets/${name}`))))
  const before = read()
  rmSync(app.path('public'), { recursive: true })
  const finishing = vi.spyOn(await import('../../src/bundlers/print-map.ts'), 'printMap')
  onTestFinished(() => finishing.mockRestore())
  expect((await app.write()).compiled).toBe(0)
  expect(finishing).not.toHaveBeenCalled()
  expect(read()).toEqual(before)
})
