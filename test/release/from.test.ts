// assets write --from

import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import timers from 'node:timers/promises'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { sha256 } from '../../src/base/digest.ts'
import { skipPauses, stopTimeouts } from '../support/clock.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { deployed, noisyScript, TOKEN } from '../support/releases.ts'
import { useS3 } from '../support/s3.ts'
import { carelessCache, listen, mirror } from '../support/sites.ts'

beforeEach(skipPauses)
const withBucket = useS3()
const HIDDEN = { sourceMaps: 'hidden', manifests: { flat: true } }
/** A new checkout of one version, as a container's build has it. */
const checkout = (version, config = HIDDEN) => deployed({ 'assets/app.js': noisyScript(version) }, config)
const messages = ({ warnings }) => warnings.map(({ message, hint }) => `${message}\n${hint}`)
const ids = (app) => app.log().releases.map(({ id }) => id)

const SOURCES = {
  'a folder': async (old) => ({ from: old.out('') }),
  'a bucket': async (old) => {
    const { target, proxy, publish } = await withBucket()
    await publish({ root: old.root, config: old.config })
    return { from: target, endpoint: proxy.endpoint }
  },
  ...Object.fromEntries(
    FRAMEWORKS.map((framework) => [
      `a site on ${framework}`,
      async (old) => {
        const { url } = await startApp(framework, old, 'production', { token: TOKEN, before: ['compression'] })
        return { from: `${url}/assets`, token: TOKEN }
      },
    ]),
  ),
}

test.each(Object.keys(SOURCES))(
  'from %s, an empty folder gets the old files and a delta, and nothing hidden',
  async (kind) => {
    const old = checkout(1).edit({ 'assets/é icon:100%.txt': 'gone in version 2' })
    const first = await old.write()
    const app = checkout(2)
    const steps = []
    const result = await app.write({ ...(await SOURCES[kind](old)), onProgress: (step) => steps.push(step) })

    expect(result.warnings).toEqual([])
    expect(ids(app)).toEqual([first.release, result.release])
    const shared = old.tree().filter((name) => !/\.map$|\.json$/.test(name))
    for (const name of shared) expect(readFileSync(app.out(name)), name).toEqual(readFileSync(old.out(name)))
    // The logo is part of the new release too, and so is not fetched.
    expect(result.imported).toMatchObject({ releases: [first.release], files: shared.length - 1 })
    expect(steps.findLast(({ stage }) => stage === 'fetching').done).toBe(shared.length - 1)
    expect(app.tree()).not.toContain(`${old.file('app.js')}.map`)
    expect(app.tree().filter((name) => name.endsWith('.dcz'))).toHaveLength(1)
    expect((await app.verify()).faults).toEqual([])

    const { get } = await app.serve('production', { written: true })
    expect(await (await get(`/assets/${old.file('app.js')}`)).text()).toBe(old.read('app.js'))
    await app.clean({ keep: 0, age: 0 })
    expect(app.tree().filter((name) => shared.includes(name))).toEqual([app.file('i/logo.png')])
  },
)

test('history does not grow from deploy to deploy, and the manifest is that of a build without --from', async () => {
  let previous = checkout(0)
  await previous.write()
  const counts = []
  for (let version = 1; version <= 7; version++) {
    const app = checkout(version)
    await app.write({ from: previous.out(''), keep: 1, age: 0 })
    counts.push([ids(app).length, app.tree().length])
    previous = app
  }
  expect(counts.at(-1)[0]).toBe(3)
  expect(counts.at(-1)).toEqual(counts.at(-2))
  const alone = checkout(7)
  await alone.write()
  expect(previous.manifest()).toEqual(alone.manifest())
})

test('a rollback, and a deploy of the same sources, each leave one current release', async () => {
  const [one, two, back, same] = [1, 2, 1, 1].map((version) => checkout(version))
  const first = await one.write()
  const second = await two.write({ from: one.out('') })
  await back.write({ from: two.out('') })
  expect(await same.write({ from: back.out('') })).toMatchObject({ changed: true, warnings: [] })
  expect(same.log().releases.map(({ id, replacedAt }) => [id, Boolean(replacedAt)])).toEqual([
    [second.release, true],
    [first.release, false],
  ])
  expect((await same.verify()).faults).toEqual([])
})

test('a failed build asks for nothing, and then only missing files are fetched', async () => {
  const worker = { bundles: { 'app.js': 'app', 'sw.js': { files: 'sw', fingerprint: false } } }
  const old = checkout(1, worker).edit({ 'assets/sw.js': 'log("theirs")' })
  const app = checkout(2, worker).edit({ 'assets/sw.js': 'log("ours")' })
  const [theirs, ours] = [await old.write(), await app.write()]
  const asked = []
  const from = await mirror(old, (name) => void asked.push(name))
  await expect(app.edit({ 'assets/app.js': 'log(' }).write({ from, token: TOKEN })).rejects.toThrow('assets/app.js:1')
  expect([asked, ids(app)]).toEqual([[], [ours.release]])
  await app.edit({ 'assets/app.js': noisyScript(2) }).write({ from, token: TOKEN })
  expect(asked.sort()).toEqual([...['', '.br', '.gz'].map((suffix) => old.file('app.js') + suffix), 'releases.json'])
  expect(ids(app)).toEqual([theirs.release, ours.release])
  expect([app.read('sw.js'), (await app.verify()).faults]).toEqual([expect.stringContaining('ours'), []])
})

test('an empty source is none, and with requireFrom an error', async () => {
  expect(await checkout(1).write({ from: '' })).not.toHaveProperty('imported')
  await expect(checkout(1).write({ from: '', requireFrom: true })).rejects.toThrow('needs a source')
})

test('a dry run reads the log, and writes nothing', async () => {
  const old = checkout(1)
  const { release } = await old.write()
  const app = checkout(2)
  expect((await app.write({ from: old.out(''), dryRun: true })).imported).toMatchObject({
    releases: [release],
    files: 0,
  })
  expect(existsSync(app.out(''))).toBe(false)
})

describe('a source that fails gives a warning, and with requireFrom an error', () => {
  const answering = (status, body = '') => listen((_request, response) => response.writeHead(status).end(body))
  test.each([
    ['is empty', async (app) => app.path('nothing'), 'there is no'],
    ['resets', () => listen((request) => request.socket.destroy()), 'cannot read'],
    ['refuses', () => answering(403), 'HTTP 403'],
    ['has no token', () => answering(404), 'the same ASSETS_TOKEN'],
    ['is down', () => answering(503), 'HTTP 503'],
    ['sends a page', () => answering(200, '<html>'), 'is damaged'],
    ['is newer', () => answering(200, '{"version":99}'), 'has version 99'],
    ['sends too much', () => answering(200, Buffer.alloc(33e6, ' ')), 'is over 32.00 MB'],
    [
      'redirects to itself',
      () => listen((_request, response) => response.writeHead(302, { location: '/releases.json' }).end()),
      'too often',
    ],
  ])('when it %s', async (_fault, start, message) => {
    const app = checkout(1)
    const options = { from: await start(app), token: TOKEN }
    await expect(app.write({ ...options, requireFrom: true })).rejects.toThrow(message)
    expect(existsSync(app.out('manifest.json'))).toBe(false)
    expect(messages(await app.write(options))).toEqual([expect.stringContaining(message)])
    expect((await app.verify()).ok).toBe(true)
  })

  test('when it never answers', async () => {
    stopTimeouts()
    const from = await listen(() => vi.advanceTimersByTime(5000))
    const result = await checkout(1).write({ from, token: TOKEN })
    expect(messages(result)).toEqual([expect.stringContaining('no answer for 5 seconds')])
  })

  test('when its bucket does not exist', async () => {
    const { proxy } = await withBucket()
    const result = await checkout(1).write({ from: 's3://no-such-bucket/assets', endpoint: proxy.endpoint })
    expect(messages(result)).toEqual([expect.stringContaining('HTTP 404')])
  })

  test('when a file is damaged or lost; the others still arrive', async () => {
    const old = checkout(1).edit({ 'assets/a.txt': 'a', 'assets/b.txt': 'b', 'assets/c.txt': 'c' })
    await old.write()
    writeFileSync(old.out(old.file('a.txt')), 'A')
    writeFileSync(old.out(old.file('b.txt')), 'b'.repeat(1e6))
    for (const name of [old.file('c.txt'), `${old.file('app.js')}.br`]) rmSync(old.out(name))
    const app = checkout(2)
    expect(messages(await app.write({ from: old.out('') }))).toEqual([
      expect.stringMatching(/3 files.*\na-.*checksum\nb-.*larger.*\nc-.*not there/),
    ])
    const { files } = app.log().releases[0]
    expect(Object.keys(files)).toEqual([old.file('app.js'), old.file('i/logo.png')])
    expect(Object.keys(files[old.file('app.js')].copies)).toEqual(['gzip'])
    expect(app.tree().filter((name) => /^[abc]-|staging/.test(name))).toEqual([])
  })

  test('when it goes down midway; the remaining files are not waited for', async () => {
    const images = Array.from({ length: 200 }, (_, index) => [`assets/${index}.png`, `${index}`])
    const old = checkout(1).edit(Object.fromEntries(images))
    await old.write()
    let requests = 0
    const from = await mirror(
      old,
      (name, _request, response) => name !== 'releases.json' && ++requests && response.writeHead(502).end(),
    )
    expect(messages(await checkout(2).write({ from, token: TOKEN }))).toEqual([expect.stringContaining('201 files')])
    expect(requests).toBeLessThan(60)
  })
})

test('errors, cut answers and processes that lack a file are tried again', async () => {
  const old = checkout(1)
  await old.write()
  const faults = new Map()
  const from = await mirror(old, (name, request, response) => {
    if (!faults.has(name)) faults.set(name, name === 'releases.json' ? [503] : [404, 'cut', 404, 429, 404])
    const fault = faults.get(name).shift()
    if (fault === 'cut') response.writeHead(200, { 'content-length': 1e6 }).write('x', () => request.socket.destroy())
    else if (fault) response.writeHead(fault).end()
    return fault
  })
  const app = checkout(2)
  expect(await app.write({ from, token: TOKEN })).toMatchObject({ warnings: [], imported: { files: 3 } })
})

describe('a rate limit', () => {
  const scripts = (version) =>
    Object.fromEntries(
      Array.from({ length: 20 }, (_, index) => [`assets/${index}.js`, noisyScript(`${version} ${index}`)]),
    )

  test('is waited out as often as it takes, and every original comes before the first copy', async () => {
    const old = checkout(1).edit(scripts(1))
    await old.write()
    const served = []
    let requests = 0
    const from = await mirror(old, (name, _request, response) => {
      if (++requests % 6) return response.writeHead(429, { 'retry-after': '1' }).end()
      served.push(name)
    })
    expect(await checkout(2).write({ from, token: TOKEN })).toMatchObject({ warnings: [], imported: { files: 63 } })
    expect(served.findIndex((name) => /\.(br|gz)$/.test(name))).toBe(22)
  })

  test.each([
    [429, () => '30'],
    [503, () => new Date(Date.now() + 31_000).toUTCString()],
  ])('of a %s is obeyed for as long as its Retry-After says', async (status, retryAfter) => {
    const old = checkout(1)
    await old.write()
    const refusals = [status]
    const from = await mirror(
      old,
      (_name, _request, response) =>
        refusals.pop() && response.writeHead(status, { 'retry-after': retryAfter() }).end(),
    )
    expect((await checkout(2).write({ from, token: TOKEN })).warnings).toEqual([])
    expect(timers.setTimeout.mock.calls[0][0]).toBeGreaterThan(25_000)
  })

  test.each(['1', '3600'])('that lets nothing through, with Retry-After: %s, ends in a warning', async (retryAfter) => {
    const from = await listen((_request, response) => response.writeHead(429, { 'retry-after': retryAfter }).end())
    expect(messages(await checkout(1).write({ from, token: TOKEN }))).toEqual([
      expect.stringContaining('HTTP 429, for more than 120 seconds'),
    ])
  })

  test('of a bucket is waited out too', async () => {
    const old = await withBucket()
    await old.ship(1)
    const refusals = Array(8).fill({ status: 503, code: 'SlowDown' })
    old.proxy.intercept = () => refusals.pop()
    expect((await checkout(2).write({ from: old.target, endpoint: old.proxy.endpoint })).warnings).toEqual([])
  })
})

test('a store that unpacks a .gz object unless the request accepts gzip gives the copy', async () => {
  const old = await withBucket()
  await old.ship(1)
  old.proxy.requests.length = 0
  await checkout(2).write({ from: old.target, endpoint: old.proxy.endpoint })
  const accepting = old.proxy.requests.filter(({ headers }) => headers['accept-encoding'] === 'gzip')
  expect(accepting.map(({ name }) => name)).toEqual([`${old.file('app.js')}.gz`])
  // Google changes the header on its way, so a signature that covers it is refused.
  expect(accepting[0].headers.authorization).not.toContain('accept-encoding')
})

test('a failed connection says so if HTTPS_PROXY was not used', async () => {
  const [from, { target, proxy }] = [await listen((request) => request.socket.destroy()), await withBucket()]
  proxy.intercept = () => 'reset'
  vi.stubEnv('HTTPS_PROXY', from)
  onTestFinished(() => vi.stubEnv('HTTPS_PROXY', undefined))
  for (const source of [
    { from, token: TOKEN },
    { from: target, endpoint: proxy.endpoint },
  ])
    expect(messages(await checkout(1).write(source))).toEqual([expect.stringContaining('HTTPS_PROXY is ignored')])
})

describe('a log from elsewhere', () => {
  const HASH = '0123456789abcdef'
  const record = { checksum: sha256('evil'), size: 4, type: 'text/plain' }
  async function importing(files, { app = checkout(1), release = {} } = {}) {
    const releases = [{ id: 'x', startedAt: '2020-01-01', assets: {}, files, ...release }]
    const from = await listen(({ url }, response) =>
      response.end(url === '/releases.json' ? JSON.stringify({ version: 1, releases }) : 'evil'),
    )
    const result = await app.write({ from, token: TOKEN })
    const planted = app
      .tree('.')
      .filter((name) => !/^node_modules|link$/.test(name) && readFileSync(app.path(name), 'latin1') === 'evil')
    return { app, result, planted }
  }

  test('is fetched from as it says, if it is sound', async () => {
    expect((await importing({ [`a-${HASH}.txt`]: record })).planted).toEqual([`public/assets/a-${HASH}.txt`])
  })

  test.each([`${HASH}/a.txt`, `a.${HASH}.txt`, `bundle${HASH}.txt`, `LICENSE-${HASH}`])(
    'may supply %s',
    async (name) => {
      expect((await importing({ [name]: record })).planted).toEqual([`public/assets/${name}`])
    },
  )

  test.each([
    '../evil-#.txt',
    '/evil-#.txt',
    'a/../../evil-#.txt',
    '..\\evil-#.txt',
    'C:evil-#.txt',
    'MANIFEST.json',
    'manifest.json/evil-#.txt',
    'rev-manifest.json/evil-#.txt',
    '.htaccess-#',
    '.lock/x-#',
    'a\nb-#',
    `${'x'.repeat(300)}-#.txt`,
    `new/${'x'.repeat(300)}-#.txt`,
    `${'x'.repeat(300)}/a-#.txt`,
    'login',
    'sw.js',
    'orders/#',
  ])('cannot plant %j, which gives a warning', async (pattern) => {
    const name = pattern.replace('#', HASH)
    const { app, planted, result } = await importing({ [name]: record })
    expect(planted).toEqual([])
    expect(result.warnings).toHaveLength(1)
    expect(app.log().releases.flatMap(({ files }) => Object.keys(files))).not.toContain(name)
    expect((await app.verify()).ok).toBe(true)
  })

  test('cannot supply a file with a fixed name', async () => {
    const { planted, result } = await importing({ 'sw.js': { ...record, fixed: true } })
    expect([planted, result.warnings]).toEqual([[], []])
  })

  test.each([
    [`x-${HASH}.js`, `x-${HASH}.js/y-${HASH}.js`],
    [`x-${HASH}.js.br`, `x-${HASH}.js.br/y-${HASH}.js`],
    [`x-${HASH}.js.br/y-${HASH}.js`, `x-${HASH}.js`],
    [`x-${HASH}.js`, `x-${HASH}.js.gz`],
  ])('that lists %s and %s gets one of them in, and a warning', async (first, second) => {
    const withCopy = { ...record, copies: { br: { checksum: sha256('evil'), size: 3 } } }
    const { planted, result } = await importing({ [first]: withCopy, [second]: withCopy })
    expect(planted).toEqual([`public/assets/${first}`])
    expect(messages(result)).toEqual([expect.stringContaining(second)])
  })

  test('cannot take a place that the new release needs', async () => {
    const alone = checkout(1)
    await alone.write()
    const [script, logo] = [alone.file('app.js'), alone.file('i/logo.png')]
    const names = [script, `${script}/a-${HASH}.js`, `${script}.br/a-${HASH}.js`, `${logo}.gz`, `${script}.${HASH}.dcz`]
    const { app, planted, result } = await importing(Object.fromEntries(names.map((name) => [name, record])))
    expect(messages(result)).toEqual([expect.stringContaining('5 files')])
    expect([planted, app.tree()]).toEqual([[], alone.tree()])
  })

  test('cannot write through a symlink, or replace a file', async () => {
    const app = checkout(1).edit({ [`public/assets/mine-${HASH}.txt`]: 'mine' })
    await app.write()
    mkdirSync(app.path('outside'))
    symlinkSync(app.path('outside'), app.out('link'), 'junction')
    const names = [`link/evil-${HASH}.txt`, `mine-${HASH}.txt`, app.file('app.js'), `${app.file('app.js')}/evil.txt`]
    for (const name of names) {
      const { planted, result } = await importing({ [name]: record }, { app })
      expect([planted, messages(result)], name).toEqual([[], [expect.stringContaining('something else has its place')]])
    }
  })

  test('cannot put a header in a type, or keep itself for ever', async () => {
    const files = { [`a-${HASH}.txt`]: { ...record, type: 'text/plain\r\nx: y' }, [`b-${HASH}.txt`]: record }
    const { app, planted } = await importing(files, { release: { replacedAt: '2999-01-01' } })
    expect(planted).toEqual([`public/assets/b-${HASH}.txt`])
    expect((await app.clean({ keep: 0, age: 0 })).retired).toEqual(['x'])
  })

  test('has limits', async () => {
    const many = Object.fromEntries(Array.from({ length: 100_001 }, (_, index) => [`${index}-${HASH}.txt`, record]))
    for (const files of [many, { [`a-${HASH}.txt`]: { ...record, size: 2e10 } }]) {
      const { result, planted } = await importing(files)
      expect([messages(result), planted]).toEqual([[expect.stringContaining('100,000 files and 10 GB')], []])
    }
  })
})

describe('the token', () => {
  test('follows a redirect within the origin, and one to another origin is refused', async () => {
    const old = checkout(1)
    await old.write()
    const seen = { home: new Set(), other: new Set() }
    const other = await listen(({ url }, response) => seen.other.add(url) && response.end())
    let origin = ''
    const home = await mirror(old, (name, { headers }, response) => {
      seen.home.add(headers.authorization)
      const target = name === 'old/releases.json' ? '' : origin
      return name.startsWith('old/') && response.writeHead(302, { location: target + name.slice(3) }).end()
    })
    const write = async () => messages(await checkout(2).write({ from: `${home}/old`, token: TOKEN }))
    expect(await write()).toEqual([])
    for (origin of [other, home.replace('http:', 'https:')])
      expect(await write()).toEqual([expect.stringContaining(`it redirects to ${origin}, another origin`)])
    expect(seen).toEqual({ home: new Set([`Bearer ${TOKEN}`]), other: new Set() })
  })

  test('leaves nothing that a visitor asks for in a cache that ignores every header', async () => {
    const old = checkout(1).edit({ 'assets/app.css': 'p { top: 0 }' })
    const site = await startApp('Fastify', old, 'production', { token: TOKEN })
    const { url } = await carelessCache(() => site.url)
    const options = { from: `${url}/assets`, token: TOKEN, requireFrom: true }
    await checkout(2).write(options)
    expect((await fetch(`${url}/assets/releases.json`)).status).toBe(404)
    const { headers } = await fetch(`${url}/assets/${old.file('app.css')}`)
    expect([headers.get('content-type'), headers.get('cache-control')]).toEqual([
      'text/css; charset=utf-8',
      'public, max-age=31536000, immutable',
    ])
    await old.edit({ 'assets/app.js': noisyScript(3) }).write()
    expect((await checkout(4).write(options)).imported.releases).toHaveLength(2)
  })

  test('goes over plain HTTP to another host only on request', async () => {
    const fetching = vi.spyOn(globalThis, 'fetch').mockImplementation(async () => new Response(null, { status: 404 }))
    onTestFinished(() => fetching.mockRestore())
    const options = { from: 'http://shop.invalid/assets', token: TOKEN }
    expect(messages(await checkout(1).write(options))).toEqual([expect.stringContaining('--insecure-http')])
    expect(fetching).not.toHaveBeenCalled()
    await checkout(1).write({ ...options, insecureHttp: true })
    expect(fetching).toHaveBeenCalled()
  })

  test('comes from ASSETS_TOKEN, is refused if short, and is never printed', async () => {
    const old = checkout(1)
    const { url } = await old.serve('production', { token: TOKEN })
    onTestFinished(() => vi.stubEnv('ASSETS_TOKEN', undefined))
    const run = (token, ...flags) =>
      vi.stubEnv('ASSETS_TOKEN', token) && checkout(2).cli('write', '--from', `${url}/assets/`, ...flags)
    expect((await run(`${TOKEN}\n`)).stdout).toContain('Brought in 1 release')
    expect(await run('')).toMatchObject({ code: 0, stderr: expect.stringContaining('Set ASSETS_TOKEN') })
    for (const [token, message] of [
      ['hunter2', 'too short'],
      [`${TOKEN}2`, 'the same ASSETS_TOKEN'],
      [`${TOKEN} é`, 'has spaces'],
    ]) {
      const { code, stdout, stderr } = await run(token, '--require-from', '--json')
      expect([code, stderr]).toEqual([1, expect.stringContaining(message)])
      expect(stdout + stderr).not.toContain(token)
    }
  })

  test.each([
    'https://me:secret@shop.invalid/assets',
    'ftp://me:secret@shop.invalid',
    'me:secret@shop.invalid/assets',
    's3://key:secret@bucket',
    's3://key:secret/with+slash@bucket/assets',
    'S3://key:secret@bucket',
  ])('%s is an error without the password', async (from) => {
    const error = await checkout(1)
      .write({ from })
      .catch((failure) => failure)
    expect([error.name, error.message.includes('secret')]).toEqual(['AssetError', false])
  })
})

test('a write suggests cleaning when the log is long', async () => {
  const app = deployed()
  await app.write()
  const [release] = app.log().releases
  const older = Array.from({ length: 30 }, (_, id) => ({ ...release, id: `${id}`, replacedAt: '2020-01-01' }))
  app.setLog({ version: 1, releases: [...older, release] })
  expect(messages(await app.write())).toEqual([expect.stringContaining('Run "assets clean"')])
  await app.clean()
  expect((await app.write()).warnings).toEqual([])
})
