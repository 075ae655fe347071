import { expect, test } from 'vitest'
import { project, runScripts, urlsIn } from '../support/project.ts'

test('development shows edits although a release was written', async () => {
  const app = project({ 'assets/app.js': 'log("written")' })
  await app.write()
  app.edit({ 'assets/app.js': 'log("edited")' })
  const site = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  const scripts = await Promise.all(urlsIn(await site.text('/')).map(site.text))
  expect(runScripts(scripts).logged).toEqual(['edited'])
})

test('a file that appears under a glob joins the bundle', async () => {
  const app = project({ 'assets/lib/b.js': 'log("b")' }, { bundles: { 'app.js': 'lib/*' } })
  await app.write()
  expect(await app.edit({ 'assets/lib/a.js': 'log("a")' }).run('app.js')).toEqual(['a', 'b'])
})

test.each([{ targets: 'es2015' }, { minify: false }, { sourceMaps: true }])(
  'a change to %j gives what a cold build gives',
  async (config) => {
    const files = { 'assets/a.js': 'log( window.a?.b )', 'assets/a.css': 'a { inset: 0 }' }
    const [warm, cold] = [project(files, {}), project(files, config)]
    await warm.write()
    const before = warm.manifest().assets
    warm.config = config
    await Promise.all([warm.write(), cold.write()])
    expect(warm.manifest().assets).toEqual(cold.manifest().assets)
    for (const name of ['a.js', 'a.css']) expect(warm.file(name)).not.toBe(before[name].file)
  },
)

test('an image renames every stylesheet that names it, imports it or holds it', async () => {
  const app = project({
    'assets/a.css': 'a { background: url(x.png) }',
    'assets/b.css': '@import "a.css";',
    'assets/c.css': 'a { background: asset-data-url("x.png") }',
    'assets/x.png': 'one',
  })
  await app.write()
  const before = app.manifest().assets
  await app.edit({ 'assets/x.png': 'two' }).write()
  for (const name of ['a.css', 'b.css', 'c.css']) expect(app.file(name)).not.toBe(before[name].file)
})

test("a vendor's new map renames the script", async () => {
  const map = (source) => JSON.stringify({ version: 3, sources: [source], names: [], mappings: 'AAAA' })
  const files = { 'assets/a.js': 'log(1)\n//# sourceMappingURL=a.js.map', 'assets/a.js.map': map('one.js') }
  const app = project(files, { sourceMaps: true })
  await app.write()
  const before = app.file('a.js')
  await app.edit({ 'assets/a.js.map': map('two.js') }).write()
  expect(app.file('a.js')).not.toBe(before)
})
