// Every byte of a release is made by its own build, whatever a source or the log says.

import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { sha256 } from '../../src/base/digest.ts'
import { storedFiles } from '../../src/release/log.ts'
import { deployed, noisyScript } from '../support/releases.ts'
import { useS3 } from '../support/s3.ts'

const withBucket = useS3()
const files = (version, library = 1) => ({
  'assets/app.js': noisyScript(version),
  'assets/library.js': noisyScript(`library ${library}`),
})
const current = (app) => app.log().releases.at(-1)
const contents = (app, names = [...storedFiles(current(app)).keys()]) =>
  Object.fromEntries(names.map((name) => [name, sha256(readFileSync(app.out(name)))]))

/** Replaces a file in outDir, and gives every release that lists it the new checksum. */
function forge(app, name, bytes) {
  const log = app.log()
  for (const stored of log.releases.map((release) => storedFiles(release).get(name)))
    Object.assign(stored ?? {}, { checksum: sha256(bytes), size: bytes.length })
  writeFileSync(app.setLog(log).out(name), bytes)
}

/** Two releases, so that the library has a delta. */
async function site(config?) {
  const app = deployed(files(1, 0), config)
  await app.write()
  await app.edit(files(1)).write()
  return app
}

const FORGERIES = {
  'a .br copy': (app, file) => forge(app, `${file}.br`, brotliCompressSync('evil()')),
  'a .gz copy': (app, file) => forge(app, `${file}.gz`, gzipSync('evil()')),
  'a copy that is right, but was packed in another way': (app, file) => {
    const params = { [constants.BROTLI_PARAM_QUALITY]: 1 }
    forge(app, `${file}.br`, brotliCompressSync(readFileSync(app.out(file)), { params }))
  },
  'a delta': (app, file) =>
    forge(
      app,
      app.tree().find((name) => name.startsWith(file) && name.endsWith('.dcz')),
      Buffer.from('evil'),
    ),
  'the file itself': (app, file) => forge(app, file, Buffer.from('evil()')),
}

describe.each(Object.keys(FORGERIES))('a forgery of %s', (kind) => {
  test.each([1, 2])('at the source leaves version %s as a sound source does', async (version) => {
    const [sound, forged] = [await site(), await site()]
    FORGERIES[kind](forged, forged.file('library.js'))
    const [expected, actual] = [deployed(files(version)), deployed(files(version))]
    await expected.write({ from: sound.out('') })
    await actual.write({ from: forged.out('') })
    const library = [...storedFiles(current(expected)).keys()].filter((name) => name.startsWith('library'))
    expect(contents(actual, library)).toEqual(contents(expected, library))
    expect(current(actual).files[actual.file('library.js')]).toEqual(current(expected).files[actual.file('library.js')])
    expect((await actual.verify()).faults).toEqual([])
  })

  test.each([true, false])('in outDir is repaired by a write (cache: %s)', async (cache) => {
    const app = await site()
    const before = contents(app)
    FORGERIES[kind](app, app.file('library.js'))
    await app.write({ cache })
    expect(contents(app)).toEqual(before)
    expect((await app.verify()).faults).toEqual([])
  })
})

test("an earlier release's copy that holds other code is not brought in", async () => {
  const old = await site()
  FORGERIES['a .br copy'](old, old.file('app.js'))
  const app = deployed(files(2))
  await app.write({ from: old.out('') })
  expect(app.tree().filter((name) => name.startsWith(old.file('app.js')))).toEqual([
    old.file('app.js'),
    `${old.file('app.js')}.gz`,
  ])
})

test('a source cannot add a file to the release that it shares with the build', async () => {
  const old = await site()
  const [log, extra] = [old.log(), 'extra-0123456789abcdef.js']
  log.releases.at(-1).files[extra] = { checksum: sha256('evil'), size: 4, type: 'text/javascript' }
  writeFileSync(old.setLog(log).out(extra), 'evil')
  const app = deployed(files(1))
  await app.write({ from: old.out('') })
  expect(current(app).files).not.toHaveProperty([extra])
  expect(app.tree()).not.toContain(extra)
})

test('write repairs what verify finds beside a file that has no such copy, and leaves a right one', async () => {
  const app = await site()
  const [script, logo] = [app.file('app.js'), app.file('i/logo.png')]
  app.config = { compress: ['br'] }
  rmSync(app.out(`${script}.gz`))
  await app.write()
  await app.write()
  writeFileSync(app.out(`${logo}.br`), brotliCompressSync('evil'))
  writeFileSync(app.out(`${logo}.gz`), gzipSync('png'))
  expect((await app.verify()).faults).toEqual([{ file: `${logo}.br`, message: `does not decompress to ${logo}` }])
  await app.write()
  expect((await app.verify()).faults).toEqual([])
  expect(app.tree().filter((name) => name.startsWith(logo))).toEqual([logo, `${logo}.gz`])
})

test('a delta outlives the version that it was made against, as long as the cache vouches for it', async () => {
  const app = await site()
  const deltas = () => app.tree().filter((name) => /^library.*dcz$/.test(name))
  await app.clean({ keep: 0, age: 0 })
  await app.edit(files(2)).write()
  expect(deltas()).toHaveLength(1)
  await app.edit(files(3)).write({ cache: false })
  expect(deltas()).toEqual([])
})

test("publish replaces a copy of the right size that the bucket's log gives another checksum", async () => {
  const app = await withBucket(files(1))
  await app.ship(1)
  const name = `${app.file('library.js')}.br`
  const [log, right] = [await app.bucket.json('releases.json'), readFileSync(app.out(name))]
  const evil = Buffer.alloc(right.length)
  storedFiles(log.releases[0]).get(name).checksum = sha256(evil)
  await app.bucket.put(name, evil)
  await app.bucket.put('releases.json', JSON.stringify(log))
  expect((await app.ship(2)).uploaded).toContain(name)
})
