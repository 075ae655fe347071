import { existsSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { deployed } from '../support/releases.ts'

const now = { keep: 0, age: 0 }

describe('clean', () => {
  test('keeps the current release, two before it, and any replaced within the hour', async () => {
    const app = deployed()
    const ids = []
    for (const version of [1, 2, 3, 4, 5]) ids.push((await app.deploy(version)).release)
    expect((await app.clean()).retired).toEqual([])
    const log = app.log()
    for (const release of log.releases) release.startedAt = '2020-01-01T00:00:00Z'
    for (const index of [0, 2, 3]) log.releases[index].replacedAt = '2020-01-02T00:00:00Z'
    app.setLog(log)
    const before = app.tree()
    expect((await app.clean({ dryRun: true })).retired).toEqual([ids[0]])
    expect(app.tree()).toEqual(before)
    expect((await app.clean()).kept).toEqual(ids.slice(1))
  })

  test("a deleted source's file, map and copies go together, without the sources", async () => {
    const app = deployed({ 'assets/b.css': 'a { top: 0 }' }, { sourceMaps: true })
    await app.write()
    await app.edit({ 'assets/app.js': null, 'assets/i': null }).write()
    await app.edit({ assets: null }).clean(now)
    expect(app.tree().filter((name) => !name.startsWith('b-'))).toEqual(['manifest.json', 'releases.json'])
    expect(existsSync(app.out('i'))).toBe(false)
    expect((await app.verify()).ok).toBe(true)
  })

  test('a manifest that was put back by hand counts as current', async () => {
    const app = deployed()
    await app.write()
    const manifest = readFileSync(app.out('manifest.json'))
    await app.deploy(2)
    await app.edit({ 'public/assets/manifest.json': manifest }).clean(now)
    expect((await app.verify()).faults).toEqual([])
  })

  test('prunes the cache entries that the last build did not use', async () => {
    const app = deployed({ [`node_modules/.cache/assets/${'a'.repeat(64)}`]: 'not ours' })
    await app.write()
    await app.deploy(2)
    expect((await app.clean()).pruned).toBeGreaterThan(0)
    expect((await app.write()).compiled).toBe(0)
    await app.edit({ 'public/assets/mine.txt': '' }).clean({ all: true })
    expect([app.tree(), app.tree('node_modules/.cache/assets')]).toEqual([['mine.txt'], ['a'.repeat(64)]])
  })

  test('spares a file that a log names but no write made', async () => {
    const app = deployed({ 'public/assets/mine.txt': 'mine' })
    await app.write()
    await app.deploy(2)
    const log = app.log()
    log.releases[0].files['mine.txt'] = { checksum: '0', size: 4, type: 'text/plain' }
    app.setLog(log)
    expect((await app.clean(now)).spared).toEqual(['mine.txt'])
    expect(app.tree()).toContain('mine.txt')
  })

  test('follows no symlink out of outDir', async () => {
    const app = deployed()
    await app.write()
    const [logo, code] = [app.file('i/logo.png'), app.file('app.js')]
    for (const name of ['i', code]) {
      renameSync(app.out(name), app.path(name))
      symlinkSync(app.path(name), app.out(name))
    }
    expect((await app.clean({ all: true })).spared).toEqual([code, logo])
    expect([logo, code].map((name) => existsSync(app.path(name)))).toEqual([true, true])
  })

  test.each([
    '{"version":1,"rel',
    '{"version":1,"releases":[{"id":"a","assets":{},"files":{"../../assets/app.js":{"checksum":""}}}]}',
  ])('deletes nothing with the log %s', async (log) => {
    const app = deployed()
    await app.write()
    const before = app.edit({ 'public/assets/releases.json': log }).tree('.')
    expect(await app.cli('clean', '--all')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/releases.json is damaged.*Restore/s),
    })
    expect(app.tree('.')).toEqual(before)
  })
})

describe('verify', () => {
  test('names every fault, and exits 1', async () => {
    const app = deployed({ 'assets/a.css': 'a { background: url(i/logo.png) }' }, { sourceMaps: true })
    await app.write()
    expect(await app.cli('verify')).toMatchObject({ code: 0, stderr: '' })
    const [code, logo, css] = ['app.js', 'i/logo.png', 'a.css'].map(app.file)
    const { map } = app.manifest().assets['a.css']
    writeFileSync(app.out(code), app.read('app.js').replace('log', 'LOG'))
    writeFileSync(app.out(`${code}.gz`), 'x')
    for (const name of [logo, `${code}.br`, map]) rmSync(app.out(name))
    const { code: status, stderr } = await app.cli('verify')
    expect(stderr.trim().split('\n').sort()).toEqual(
      [
        `${code} does not match its checksum`,
        `${code}.br is missing`,
        `${code}.gz does not decompress to ${code}`,
        `${logo} is missing`,
        `${map} is missing`,
        `${css} refers to ${logo}, which is missing`,
      ]
        .map((text) => `error: ${text}`)
        .sort(),
    )
    expect(status).toBe(1)
  })

  test('notices a wrong integrity, with no log', async () => {
    const app = deployed()
    await app.write()
    const manifest = app.manifest()
    manifest.assets['app.js'].integrity = 'sha384-AAAA'
    app.edit({ 'public/assets/manifest.json': JSON.stringify(manifest), 'public/assets/releases.json': null })
    expect((await app.verify()).faults).toEqual([
      { file: app.file('app.js'), message: 'does not match the integrity of "app.js"' },
    ])
  })

  test('finds literal names in templates that the manifest lacks', async () => {
    const app = deployed({
      'views/a.eta': `<%~ assets.scriptTag('app') %>\n<%~ assets.imageTag("i/lgo.png", {}) %><%= assets.path('i/' + name) %>`,
      'views/deep/b.liquid': "{% css 'app' %}",
      'views/c.hbs': '{{scriptTag "ap"}}',
    })
    await app.write()
    expect((await app.verify({ views: 'views/**/*' })).faults).toEqual([
      { file: 'views/a.eta', line: 2, message: expect.stringContaining('Did you mean "i/logo.png"') },
      { file: 'views/c.hbs', line: 1, message: expect.stringContaining('"ap.js"') },
      { file: 'views/deep/b.liquid', line: 1, message: expect.stringContaining('"app.css"') },
    ])
    await expect(app.verify({ views: 'veiws/*' })).rejects.toThrow('matches no template')
  })

  test('finds literal URLs that only development answers, unless the server redirects them', async () => {
    const lines = [
      '<script src="/assets/app.js?v=2"></script>',
      '<img src=/assets/i/logo.png srcset="/own.png 1x, /assets/i/logo.png 2x">',
      '<p style="background: url( /assets/i/a%20b.png )"><img src="{{ base }}/assets/i/logo.png">',
      '<img src="/assets/own.png"><img src="https://example.com/assets/i/logo.png"><a href="/assets/terms.txt">',
    ]
    const files = { 'public/404.html': lines.join('\n'), 'assets/i/a b.png': 'png', 'assets/terms.txt': 'terms' }
    const app = deployed(files, { static: ['...', { files: 'terms.txt', fingerprint: false }] })
    await app.write()
    const { faults } = await app.verify({ views: 'public/*.html' })
    expect(faults.map(({ line, message }) => `${line} ${message.split(' ')[0]}`)).toEqual([
      '1 /assets/app.js',
      '2 /assets/i/logo.png',
      '2 /assets/i/logo.png',
      '3 /assets/i/a%20b.png',
      '3 /assets/i/logo.png',
    ])
    expect(faults[0].message).toContain('assets.path("app.js")')
    expect((await app.verify({ views: 'public/*.html', plainUrls: 'redirect' })).ok).toBe(true)
  })
})
