import { beforeEach, expect, test } from 'vitest'
import { skipPauses } from '../support/clock.ts'
import { useS3 } from '../support/s3.ts'

beforeEach(skipPauses)
const site = useS3()
const strict = { keep: 0, age: 0 }

async function shipAll(app, ...versions) {
  const shipped = []
  for (const version of versions) shipped.push(await app.ship(version))
  return shipped
}

/** Moves every time in the bucket's log two hours back. */
async function passTime(app) {
  const earlier = (time) => new Date(Date.parse(time) - 7_200_000).toISOString()
  await app.bucket.put(
    'releases.json',
    (await app.bucket.text('releases.json')).replace(/\d{4}-[\d-]+T[^"]+/g, earlier),
  )
}

test('the current release, two before it and any replaced within the hour stay', async () => {
  const app = await site()
  const [first, ...others] = await shipAll(app, 1, 2, 3, 4)
  expect((await app.cleanBucket()).retired).toEqual([])
  await passTime(app)
  const local = app.tree()
  const removed = first.uploaded.filter((name) => name.startsWith('app-'))
  expect(await app.cleanBucket()).toMatchObject({ kept: others.map(({ release }) => release), removed })
  expect(await app.bucket.names()).toEqual(local.filter((name) => !removed.includes(name)))
  expect(app.tree()).toEqual(local)
})

test('a release that was rolled back to is the current one', async () => {
  const app = await site()
  const [first, second] = await shipAll(app, 1, 2, 1)
  expect(await app.cleanBucket(strict)).toMatchObject({ kept: [first.release], removed: second.uploaded })
})

test('publish and clean read every page of a listing', async () => {
  const app = await site()
  app.proxy.pageSize = 2
  await shipAll(app, 1, 2, 3)
  expect((await app.publish()).uploaded).toEqual([])
  app.proxy.changes()
  expect((await app.cleanBucket(strict)).removed).toHaveLength(6)
  expect(app.proxy.requests.filter(({ query }) => query.has('continuation-token'))).toHaveLength(5)
  await app.clean(strict)
  expect(await app.bucket.names()).toEqual(app.tree())
})

test('foreign keys stay, even with --all', async () => {
  const app = await site()
  await app.ship(1)
  const replaced = app.file('app.js')
  await app.ship(2)
  const foreign = ['../assets-old/manifest.json', '../index.html', 'app-0123456789abcdef.js', replaced].sort()
  for (const name of foreign) await app.bucket.put(name, 'theirs')
  expect((await app.cleanBucket({ all: true })).spared).toEqual([replaced])
  expect(await app.bucket.names()).toEqual(foreign)
})

test('the root of a bucket is a target too, apart from the paths below it', async () => {
  const app = await site()
  await app.ship(1)
  const target = app.target.replace('/assets', '')
  expect((await app.publish({}, target)).uploaded).toHaveLength(4)
  expect(await app.bucket.json('../manifest.json')).toEqual(app.manifest())
  await app.cleanBucket({ target, all: true })
  expect(await app.bucket.names()).toEqual(app.tree())
})

test.each([
  ['is cut short', (text) => text.slice(0, 50)],
  ['names a key outside the path', (text) => text.replaceAll('"app-', '"../app-')],
])('a log that %s deletes nothing, and deleting it is the way out', async (_how, damage) => {
  const app = await site()
  await shipAll(app, 1, 2)
  await app.bucket.put('releases.json', damage(await app.bucket.text('releases.json')))
  app.proxy.changes()
  const explanation = /releases.json is damaged.*delete it and publish again/s
  await expect(app.cleanBucket({ all: true })).rejects.toThrow(explanation)
  await expect(app.publish()).rejects.toThrow(explanation)
  expect(app.proxy.changes()).toEqual([])
  await app.bucket.remove('releases.json')
  const { release } = await app.publish()
  expect(await app.cleanBucket(strict)).toMatchObject({ kept: [release], removed: [] })
})

test('a dry run reports what a real one removes, and changes nothing', async () => {
  const app = await site()
  await shipAll(app, 1, 2)
  app.proxy.changes()
  const planned = await app.cleanBucket({ ...strict, dryRun: true })
  expect([planned.removed.length, app.proxy.changes()]).toEqual([3, []])
  expect(await app.cleanBucket(strict)).toEqual(planned)
})

test('a clean that fails leaves its files on record for the next', async () => {
  const app = await site()
  await shipAll(app, 1, 2)
  app.proxy.intercept = ({ method, name }) => method === 'DELETE' && name.endsWith('.br') && 403
  await expect(app.cleanBucket(strict)).rejects.toThrow(/cannot delete s3:.*\.br/)
  app.proxy.intercept = () => {}
  await app.cleanBucket(strict)
  await app.clean(strict)
  expect(await app.bucket.names()).toEqual(app.tree())
})

test('an unfinished publish keeps its files for an hour, even when another one ends meanwhile', async () => {
  const app = await site()
  app.proxy.intercept = ({ method, name }) => method === 'PUT' && name === 'manifest.json' && 403
  await expect(app.ship(1)).rejects.toThrow('cannot write')
  const file = app.file('app.js')
  app.proxy.intercept = () => {}
  await app.ship(2)
  expect((await app.cleanBucket(strict)).removed).toEqual([])
  await passTime(app)
  expect((await app.cleanBucket(strict)).removed).toEqual([file, `${file}.br`, `${file}.gz`])
})
