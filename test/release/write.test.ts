import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { deployed, script } from '../support/releases.ts'

test('an unchanged build touches no file and adds no release', async () => {
  const app = deployed()
  await app.write()
  const stamps = () => app.tree().map((name) => [name, statSync(app.out(name)).ino, statSync(app.out(name)).mtimeMs])
  const before = stamps()
  expect((await app.write()).changed).toBe(false)
  expect(stamps()).toEqual(before)
})

test('damaged and missing files are repaired', async () => {
  const app = deployed()
  await app.write()
  writeFileSync(app.out(app.file('i/logo.png')), 'PNG')
  rmSync(app.out(`${app.file('app.js')}.br`))
  app.edit({ 'public/assets/manifest.json': '{ "vers' })
  expect((await app.write()).warnings[0].message).toContain('manifest.json is damaged')
  expect((await app.verify()).faults).toEqual([])
})

test('a damaged log is set aside, and the release that was current stays on record', async () => {
  const app = deployed()
  const { release } = await app.write()
  app.edit({ 'public/assets/releases.json': 'nonsense' })
  expect((await app.deploy(2)).warnings[0].message).toContain('releases.json is damaged')
  expect(readFileSync(app.out('releases.json.damaged'), 'utf8')).toBe('nonsense')
  expect(app.log().releases[0]).toMatchObject({ id: release, replacedAt: expect.any(String) })
  await app.clean({ all: true })
  expect(app.tree()).toEqual([])
})

test.each(['manifest.json', 'releases.json'])('a %s from a later version is never replaced', async (name) => {
  expect(await deployed({ [`public/assets/${name}`]: '{ "version": 2 }' }).failure()).toMatch(/version 2.*Upgrade/s)
})

test('a budget fails the build before the switch, whether or not copies are written', async () => {
  const app = deployed({}, { budgets: { '*.js': '0.1 kB' } })
  await app.write()
  const before = app.tree()
  app.edit({ 'assets/app.js': `log("${Array.from({ length: 200 }, (_, n) => n * n)}")` })
  expect(await app.failure()).toMatch(/"app.js" is \d+ B compressed, \d+ B over its budget of 100 B/)
  expect(app.tree()).toEqual(before)
  app.config.compress = false
  await app.deploy(1)
  app.config.budgets = { 'ap.js': 1 }
  expect(await app.failure()).toContain('Did you mean "app.js"')
  app.config.budgets = { 'app.js': 'small' }
  expect(await app.failure()).toContain('120 kB')
})

test("write shows each file's change in size", async () => {
  const app = deployed()
  await app.write()
  const { stdout } = await app.edit({ 'assets/i/logo.png': 'larger png', 'assets/new.txt': 'n' }).cli('write')
  expect(stdout).toMatch(/logo-\w+\.png .* \+7 B/)
  expect(stdout).toMatch(/new-\w+\.txt .* new/)
})

test('other tools get the manifest in their shapes', async () => {
  const app = deployed({}, { manifests: { sprockets: 'sprockets.json', flat: true } })
  await app.write()
  const read = (name) => JSON.parse(readFileSync(app.out(name), 'utf8'))
  const { file, checksum, size } = app.manifest().assets['app.js']
  expect(read('rev-manifest.json')['app.js']).toBe(file)
  expect(read('sprockets.json')).toMatchObject({
    assets: { 'app.js': file },
    files: { [file]: { logical_path: 'app.js', digest: checksum, size } },
  })
})

test('fixed names stay, are revalidated, and leave no outdated copy', async () => {
  const app = deployed(
    {
      'assets/embed/w.css': 'a { background: url(../i/logo.png) }',
      'assets/robots.txt': 'r',
      'assets/m.js': 'export const m = 1',
    },
    {
      static: { files: 'robots.txt', fingerprint: false },
      bundles: Object.fromEntries(
        [
          ['sw.js', 'app'],
          ['embed/w.css', 'embed/w'],
          ['m.js', 'm'],
        ].map(([name, files]) => [name, { files, fingerprint: false }]),
      ),
    },
  )
  await app.write()
  expect(app.tree()).toEqual(expect.arrayContaining(['sw.js', 'sw.js.br', 'robots.txt', 'embed/w.css', 'm.js']))
  expect(app.read('embed/w.css')).toContain(`../${app.file('i/logo.png')}`)
  const { get, server } = await app.serve('production')
  expect(server.assets.scriptTag('sw')).toBe('<script src="/assets/sw.js"></script>')
  expect((await get('/assets/sw.js')).headers.get('cache-control')).toBe('public, no-cache')

  await app.edit({ 'assets/app.js': 'a()' }).write()
  expect(app.tree().filter((name) => name.startsWith('sw.js'))).toEqual(['sw.js'])
  expect(await (await get('/assets/sw.js')).text()).toBe('a();')
})

test("a fixed name cannot take the manifest's place", async () => {
  const app = project({ 'assets/manifest.json': '{}' }, { static: { files: '*.json', fingerprint: false } })
  expect(await app.failure()).toContain('"manifest.json" is taken')
})

test('a salt renames every file, and the SRI algorithm can be chosen', async () => {
  const app = deployed(
    {
      'assets/m.js': `import("./l/a")`,
      'assets/l/a.js': script(1),
      'assets/a.css': 'a { background: url(i/logo.png) }',
    },
    { sourceMaps: true },
  )
  await app.write()
  const before = app.tree()
  Object.assign(app.config, { salt: 2, integrity: 'sha512' })
  await app.write()
  await app.clean({ keep: 0, age: 0 })
  expect(app.tree().filter((name) => before.includes(name))).toEqual(['manifest.json', 'releases.json'])
  expect(app.read('m.js')).toContain(app.file('_chunks/a.js'))
  for (const { integrity } of Object.values(app.manifest().assets)) expect(integrity).toMatch(/^sha512-/)
  expect((await app.verify()).faults).toEqual([])
})
