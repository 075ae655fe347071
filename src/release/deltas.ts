import { type Build, bytesOf } from '../api/build.ts'
import { sha256 } from '../base/digest.ts'
import type { Cache } from '../cache/store.ts'
import type { Folder } from './folder.ts'
import { deltaName, type Release, type ReleaseLog, type Stored, smallestSize } from './log.ts'
import type { Prepared } from './prepare.ts'

/** How many earlier versions a file gets a delta against. Each delta takes about half as long as brotli. */
const VERSIONS = 4
/** Browsers need not support windows over 8 MB, and a frame's window is never larger than its content. */
const LARGEST = 8_000_000

interface DeltaOptions {
  folder: Folder
  log: ReleaseLog
  cache: Cache
  /** The build is a subset of the assets. */
  partial: boolean
}

/**
 * Adds deltas to a release: for each script and stylesheet, one against each of its recent versions. Like a copy, a delta
 * is made here or taken from the cache, and never believed because the log lists it.
 */
export async function addDeltas(
  build: Build,
  { folder, log, cache, partial }: DeltaOptions,
  { release, missing }: Prepared,
): Promise<void> {
  const latestFirst = log.releases.filter(({ startedAt }) => startedAt).reverse()
  const cacheKeys: string[] = []

  for (const [name, file] of Object.entries(release.assets)) {
    const record = release.files[file]
    if (!record || !build.files.has(file) || record.size > LARGEST) continue
    // The server's `Use-As-Dictionary` pattern only works for names in the default `name-fingerprint.ext` form.
    if (record.fixed || !/-[\da-f]{16}\.(js|css)$/.test(file)) continue
    record.dictionary = true
    const versions = new Map(earlierVersions(latestFirst, name, file).slice(0, VERSIONS))
    const listed = log.releases.flatMap(({ files }) => Object.keys(files[file]?.deltas ?? {}))

    for (const base of new Set([...versions.keys(), ...listed])) {
      const key = sha256(`delta ${record.checksum} ${base}`)
      const earlier = versions.get(base)
      const delta =
        cache.get<Buffer>(key) ??
        (earlier && (await encode(bytesOf(build.files.get(file)), folder.read(earlier), base)))
      if (!delta) continue
      if (!cache.get(key)) cache.set(key, delta)
      cacheKeys.push(key)
      const stored: Stored = { checksum: sha256(delta), size: delta.length }
      const isOnDisk = folder.holds(deltaName(file, base), stored)
      // Returning visitors still have versions that were cleaned here, so a delta against one stays while it is whole.
      if (delta.length >= smallestSize(record) || !(earlier || isOnDisk)) continue
      record.deltas = { ...record.deltas, [base]: stored }
      if (!isOnDisk) missing.set(deltaName(file, base), { content: delta, checksum: stored.checksum })
    }
  }
  cache.finish('deltas', cacheKeys, partial)
}

/** The checksum and the file of each other version that browsers may keep as a dictionary, the latest first. */
function earlierVersions(latestFirst: Release[], name: string, file: string): [string, string][] {
  const versions = new Map<string, string>()
  for (const { assets, files } of latestFirst) {
    const earlier = assets[name] ?? ''
    const { checksum, dictionary } = files[earlier] ?? {}
    if (checksum && dictionary && earlier !== file) versions.set(checksum, earlier)
  }
  return [...versions]
}

async function encode(content: Buffer, dictionary: Buffer | undefined, base: string): Promise<Buffer | undefined> {
  if (!dictionary || sha256(dictionary) !== base) return undefined
  return (await import('./dcz.ts')).encodeDelta(content, dictionary)
}
