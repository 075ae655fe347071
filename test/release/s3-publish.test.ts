import { readFileSync } from 'node:fs'
import { beforeEach, expect, test } from 'vitest'
import { skipPauses } from '../support/clock.ts'
import { script } from '../support/releases.ts'
import { useS3 } from '../support/s3.ts'

beforeEach(skipPauses)
const site = useS3()
const worker = { bundles: { 'app.js': 'app', 'sw.js': { files: 'sw', fingerprint: false } } }
const withCopies = (name) => [name, `${name}.br`, `${name}.gz`]
const failing = (name, fault) => (request) => request.method === 'PUT' && request.name === name && fault

test('the log goes first, fixed names after the other files, and the manifest after all files', async () => {
  const app = await site({ 'assets/sw.js': 'log(1)' }, worker)
  await app.ship(1)
  const order = app.proxy.changes()
  expect(order.splice(1, 4).sort()).toEqual([...withCopies(app.file('app.js')), app.file('i/logo.png')])
  expect(order.splice(1, 3).sort()).toEqual(withCopies('sw.js'))
  expect(order).toEqual(['releases.json', 'manifest.json', 'releases.json'])
  expect(await app.bucket.names()).toEqual([...app.tree(), 'sw.js.br', 'sw.js.gz'])
  expect(await app.bucket.text('manifest.json')).toBe(readFileSync(app.out('manifest.json'), 'utf8'))
})

test('only what is missing, or has the wrong size, is uploaded', async () => {
  const app = await site({ 'assets/sw.js': script('sw') }, worker)
  await app.ship(1)
  expect((await app.ship(2)).uploaded).toEqual(withCopies(app.file('app.js')))
  app.proxy.changes()
  expect(await app.publish()).toMatchObject({ changed: false, uploaded: [], bytes: 0 })
  expect(app.proxy.changes()).toEqual([])
  await app.bucket.remove(app.file('i/logo.png'))
  await app.bucket.put(app.file('app.js'), 'short')
  expect((await app.publish()).uploaded).toEqual([app.file('app.js'), app.file('i/logo.png')])
})

test('each object has its type, encoding and caching', async () => {
  const app = await site({ 'assets/sw.js': 'log(1)' }, worker)
  await app.ship(1)
  const headersOf = async (name) => {
    const { headers } = await app.bucket.get(name)
    return ['content-type', 'content-encoding', 'cache-control'].map((header) => headers.get(header))
  }
  const [type, forever] = ['text/javascript; charset=utf-8', 'public, max-age=31536000, immutable']
  const copies = withCopies(app.file('app.js'))
  expect(await Promise.all(copies.map(headersOf))).toEqual([null, 'br', 'gzip'].map((used) => [type, used, forever]))
  for (const name of copies) expect(await app.bucket.text(name)).toBe(app.read('app.js'))
  expect(await headersOf(app.file('i/logo.png'))).toEqual(['image/png', null, forever])
  expect(await headersOf('sw.js')).toEqual([type, null, 'public, no-cache'])
  expect(await headersOf('manifest.json')).toEqual(['application/json', null, 'no-cache'])
})

test('names with spaces, signs and accents arrive, and are found again', async () => {
  const name = 'i/é & a+b 100%.png'
  const app = await site({ [`assets/${name}`]: 'odd' })
  await app.ship(1)
  expect(await app.bucket.text(app.file(name))).toBe('odd')
  expect((await app.publish()).uploaded).toEqual([])
})

test('hidden maps and other manifests stay out, and linked maps go in', async () => {
  const app = await site({}, { sourceMaps: 'hidden', manifests: { flat: true, sprockets: true } })
  await app.ship(1)
  const isPrivate = (name) => /\.map$|-manifest/.test(name)
  expect(app.tree().filter(isPrivate)).toHaveLength(3)
  expect((await app.bucket.names()).filter(isPrivate)).toEqual([])
  app.config = { sourceMaps: true }
  expect((await app.ship(1)).uploaded).toContain(app.manifest().assets['app.js'].map)
})

test('a fixed name follows its content at the same size, and loses its outdated copies', async () => {
  const app = await site({ 'assets/sw.js': script('a') }, worker)
  await app.ship(1)
  expect((await app.edit({ 'assets/sw.js': script('b') }).ship(1)).uploaded).toEqual(withCopies('sw.js'))
  await app.edit({ 'assets/sw.js': 'log(1)' }).ship(1)
  expect(await app.bucket.text('sw.js.br')).toBe(app.read('sw.js'))
  app.config = { ...worker, compress: false }
  await app.edit({ 'assets/sw.js': 'log(2)' }).ship(1)
  expect(await app.bucket.names()).toEqual(app.tree())
  expect(await app.bucket.text('sw.js')).toBe(app.read('sw.js'))
})

test('a fixed name is restored after an old manifest was put back by hand', async () => {
  const app = await site({ 'assets/sw.js': 'log(1)' }, worker)
  await app.ship(1)
  const old = await app.bucket.text('manifest.json')
  await app.edit({ 'assets/sw.js': 'log(2)' }).ship(1)
  await app.bucket.put('manifest.json', old)
  expect((await app.edit({ 'assets/sw.js': 'log(1)' }).ship(1)).uploaded).toEqual(withCopies('sw.js'))
})

test('a rollback uploads no file, and switches the manifest', async () => {
  const app = await site()
  const { release } = await app.ship(1)
  await app.ship(2)
  expect(await app.ship(1)).toMatchObject({ release, changed: true, uploaded: [] })
  expect(await app.bucket.json('manifest.json')).toEqual(app.manifest())
})

test.each([500, 503, 429, 'reset'])('a request that fails with %s is tried again', async (fault) => {
  const app = await site()
  const seen = new Set()
  app.proxy.intercept = ({ method, name }) => !seen.has(method + name) && seen.add(method + name) && fault
  await app.ship(1)
  expect(await app.bucket.names()).toEqual(app.tree())
})

test('an answer that breaks off is asked for again', async () => {
  const app = await site()
  await app.ship(1)
  const cut = new Set(['releases.json', ''])
  app.proxy.intercept = ({ name }) => cut.delete(name) && 'cut'
  expect((await app.publish()).uploaded).toEqual([])
  expect(cut.size).toBe(0)
})

test('a large file is streamed whole on a second try', async () => {
  const film = Buffer.alloc(17 * 1024 * 1024, 'frame')
  const app = await site({ 'assets/film.mp4': film })
  const faults = [503]
  app.proxy.intercept = ({ name }) => name.endsWith('.mp4') && faults.pop()
  await app.ship(1)
  const stored = await (await app.bucket.get(app.file('film.mp4'))).arrayBuffer()
  expect([faults, film.equals(Buffer.from(stored))]).toEqual([[], true])
})

test.each([
  [503, 4],
  [403, 1],
])('a lasting %i ends after %i tries and leaves the old manifest; the next run goes on', async (status, tries) => {
  const app = await site()
  await app.ship(1)
  const old = app.manifest()
  await app.deploy(2)
  const file = app.file('app.js')
  app.proxy.intercept = failing(file, status)
  await expect(app.publish()).rejects.toThrow(`cannot write ${app.target}/${file}: status ${status} (HTTP ${status})`)
  expect(app.proxy.changes().filter((name) => name === file)).toHaveLength(tries)
  expect(await app.bucket.json('manifest.json')).toEqual(old)
  app.proxy.intercept = () => {}
  expect(await app.publish()).toMatchObject({ changed: true, uploaded: [file] })
})

test('a log that another machine changed meanwhile is read again', async () => {
  const app = await site()
  const first = await app.ship(1)
  const log = await app.bucket.json('releases.json')
  const { headers } = await app.bucket.get('releases.json')
  log.releases.push({ id: 'rival', assets: {}, files: {} })
  // s3rver ignores conditions, so the proxy refuses the stale one.
  app.proxy.intercept = (request) =>
    request.headers['if-match'] === headers.get('etag') &&
    app.bucket.put('releases.json', JSON.stringify(log)).then(() => 412)
  const second = await app.ship(2)
  const { releases } = await app.bucket.json('releases.json')
  expect(releases.map(({ id }) => id)).toEqual([first.release, 'rival', second.release])
})

const isConditional = ({ headers }) => Boolean(headers['if-match'] || headers['if-none-match'])

test.each([
  ['501', true, (request) => isConditional(request) && 501],
  ['400 NotImplemented', true, (request) => isConditional(request) && { status: 400, code: 'NotImplemented' }],
  ['412 to any If-Match', true, ({ headers }) => headers['if-match'] && 412],
  ['412 to a quoted If-Match', false, ({ headers }) => headers['if-match']?.includes('"') && 412],
])(
  'a store that answers %s is published to and cleaned; a warning: %s',
  async (_answer, isUnconditional, intercept) => {
    const app = await site()
    app.proxy.intercept = intercept
    await app.ship(1)
    const { release, warnings } = await app.ship(2)
    const expected = isUnconditional ? [{ message: expect.stringContaining('written unconditionally') }] : []
    expect(warnings).toMatchObject(expected)
    expect((await app.cleanBucket({ keep: 0, age: 0 })).warnings ?? []).toMatchObject(expected)
    expect((await app.bucket.json('releases.json')).releases).toMatchObject([{ id: release }])
  },
)

test("a clock that is an hour off is corrected by the store's", async () => {
  const app = await site()
  const storeTime = () => Date.now() + 3_600_000
  app.proxy.now = storeTime
  app.proxy.intercept = ({ headers }) => {
    const signedAt = Date.parse(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'))
    const date = new Date(storeTime()).toUTCString()
    if (Math.abs(signedAt - storeTime()) > 900_000)
      return { status: 403, code: 'RequestTimeTooSkewed', headers: { date } }
    // s3rver would check this against the real time.
    for (const name of ['authorization', 'x-amz-date']) delete headers[name]
    return undefined
  }
  expect(await app.ship(1)).toMatchObject({ changed: true })
})

test('every compressible file has both copies, however small, and clean removes them', async () => {
  const app = await site({ 'assets/tiny.css': 'a{top:0}' })
  await app.ship(1)
  const tiny = app.file('tiny.css')
  expect(app.tree()).not.toContain(`${tiny}.gz`)
  for (const name of withCopies(tiny)) expect(await app.bucket.text(name)).toBe(app.read('tiny.css'))
  expect((await app.publish()).uploaded).toEqual([])
  await app.edit({ 'assets/tiny.css': null }).ship(1)
  expect((await app.cleanBucket({ keep: 0, age: 0 })).removed).toEqual(withCopies(tiny))
})

test('a dry run reports what a real one uploads, with progress, and changes nothing', async () => {
  const app = await site()
  await app.write()
  const planned = await app.publish({ dryRun: true })
  expect(await app.bucket.names()).toEqual([])
  const steps = []
  expect(await app.publish({ onProgress: ({ done, total }) => steps.push(`${done}/${total}`) })).toEqual(planned)
  expect(steps).toEqual(['1/4', '2/4', '3/4', '4/4'])
})

test('nothing is sent without a whole local release', async () => {
  const app = await site()
  await expect(app.publish()).rejects.toThrow('Run "assets write" first')
  await app.write()
  app.edit({ [`public/assets/${app.file('i/logo.png')}`]: 'gif' })
  await expect(app.publish()).rejects.toThrow(/logo-\w+\.png does not match its checksum/)
  expect(app.proxy.requests).toEqual([])
})

test("another program's manifest.json is not replaced", async () => {
  const app = await site()
  await app.bucket.put('manifest.json', '{"name":"A web app"}')
  await expect(app.ship(1)).rejects.toThrow(/manifest.json is damaged: it has no version\n.*use another path/s)
  expect(app.proxy.changes()).toEqual([])
})

test('a bad address, a bad endpoint and a missing bucket are explained', async () => {
  const app = await site()
  await app.write()
  for (const address of ['bucket/assets', 's3://', 's3:///assets', 's3://a b/c', 's3://bucket/../other']) {
    await expect(app.publish({}, address)).rejects.toThrow(`"${address}" is no S3 address`)
  }
  for (const endpoint of ['127.0.0.1', 'http://', '']) await expect(app.publish({ endpoint })).rejects.toThrow('no URL')
  await expect(app.publish({}, 's3://absent/x')).rejects.toThrow(/s3:\/\/absent\/x\/.*bucket does not exist/)
})

test('the built commands publish and clean', async () => {
  const app = await site()
  const run = (command, ...flags) => app.cli(command, app.target, '--endpoint', app.proxy.endpoint, ...flags)
  await app.ship(1)
  await app.deploy(2)
  expect((await run('publish', '--dry-run')).stdout).toMatch(/Would publish release \w+ to s3:\S+: 3 files/)
  expect(await run('publish')).toMatchObject({ code: 0, stdout: expect.stringContaining('Published'), stderr: '' })
  expect((await run('publish')).stdout).toBe(`${app.target}/ is up to date.\n`)
  expect((await run('clean', '--keep', '0', '--age', '0')).stdout).toContain('Removed 1 release (3 files')
  app.proxy.intercept = () => 403
  expect(await run('publish')).toMatchObject({ code: 1, stderr: expect.stringContaining('the credentials') })
})
