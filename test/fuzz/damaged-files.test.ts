import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createAssets } from '../../helpers/index.ts'
import { AssetError } from '../../src/base/errors.ts'
import { Folder } from '../../src/release/folder.ts'
import { parseLog, storedFiles } from '../../src/release/log.ts'
import { parseManifest } from '../../src/release/manifest-file.ts'
import { applyPolicy } from '../../src/release/retention.ts'
import { verifyRelease } from '../../src/release/verify.ts'
import { checkout } from '../support/project.ts'

const stored = join(checkout, 'test/fixtures/version-1')

/** A stored file with one value replaced by any JSON, or with its bytes cut or changed. */
function damaged(name) {
  const text = readFileSync(join(stored, name), 'utf8')
  const replaced = fc.tuple(fc.nat(text.split('\n').length), fc.jsonValue({ maxDepth: 2 })).map(([place, other]) => {
    let seen = 0
    return JSON.stringify(JSON.parse(text), (_key, value) => (seen++ === place ? other : value))
  })
  const spliced = fc
    .tuple(fc.nat(text.length), fc.nat(9), fc.string())
    .map(([at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut))
  return fc.oneof(replaced, replaced, spliced).map((result) => Buffer.from(result))
}

function opensOrExplains(bytes, parse, use) {
  let value = null
  try {
    value = parse(bytes, 'the file')
  } catch (error) {
    return expect(error).toBeInstanceOf(AssetError)
  }
  use(value)
}

test('any damage to a manifest is explained, or does no harm', () => {
  const use = (manifest) => {
    const assets = createAssets(manifest)
    for (const name of Object.keys(manifest.assets))
      assets.forPage()[name.endsWith('.js') ? 'scriptTag' : 'imageTag'](name)
    verifyRelease(new Folder(stored), manifest)
  }
  fc.assert(
    fc.property(damaged('manifest.json'), (bytes) => void opensOrExplains(bytes, parseManifest, use)),
    { seed: 1, numRuns: 600 },
  )
})

test('any damage to a log is explained, or does no harm', () => {
  const use = (log) => {
    applyPolicy(log, { keep: 0, age: 0, all: true }, new Date())
    for (const release of log.releases)
      for (const { size } of storedFiles(release).values()) expect(size).toBeTypeOf('number')
  }
  fc.assert(
    fc.property(damaged('releases.json'), (bytes) => void opensOrExplains(bytes, parseLog, use)),
    { seed: 1, numRuns: 1500 },
  )
})
