import { type Build, bytesOf } from '../api/build.ts'
import { sha256 } from '../base/digest.ts'
import type { Folder } from './folder.ts'
import { currentOf } from './history.ts'
import { deltaName, type ReleaseLog, type Stored, smallestSize } from './log.ts'
import type { Prepared } from './prepare.ts'

/** How many earlier versions a file gets a delta against. Each delta takes about half as long as brotli. */
const VERSIONS = 4
/** Browsers need not support windows over 8 MB, and a frame's window is never larger than its content. */
const LARGEST = 8_000_000

/** Adds deltas to a release: for each changed script and stylesheet, one against each of its recent versions. */
export async function addDeltas(
  build: Build,
  folder: Folder,
  log: ReleaseLog,
  { release, missing }: Prepared,
): Promise<void> {
  const live = currentOf(log)
  const latestFirst = log.releases.filter(({ startedAt }) => startedAt).reverse()

  for (const [name, file] of Object.entries(release.assets)) {
    const record = release.files[file]
    if (!record || !build.files.has(file) || record.size > LARGEST) continue
    // The server's `Use-As-Dictionary` pattern only works for names in the default `name-fingerprint.ext` form.
    if (record.fixed || !/-[\da-f]{16}\.(js|css)$/.test(file)) continue
    record.dictionary = true
    const known: Record<string, Stored> = Object.assign({}, ...log.releases.map(({ files }) => files[file]?.deltas))
    const deltas = Object.fromEntries(
      Object.entries(known).filter(([base, delta]) => folder.holds(deltaName(file, base), delta)),
    )

    const versions = new Map<string, string>()
    for (const { assets, files } of latestFirst) {
      const earlier = assets[name] ?? ''
      const { checksum, dictionary } = files[earlier] ?? {}
      if (checksum && dictionary && earlier !== file) versions.set(checksum, earlier)
    }
    // A file that is already live got its deltas when it was released, so only damaged ones are rebuilt.
    const wanted = [...versions].filter(
      ([base], index) => !deltas[base] && (known[base] || (index < VERSIONS && !live?.files[file])),
    )
    for (const [base, earlier] of wanted) {
      const dictionary = folder.read(earlier)
      if (!dictionary || sha256(dictionary) !== base) continue
      const { encodeDelta } = await import('./dcz.ts')
      const delta = encodeDelta(bytesOf(build.files.get(file)), dictionary)
      if (!delta || delta.length >= smallestSize(record)) continue
      const checksum = sha256(delta)
      deltas[base] = { checksum, size: delta.length }
      missing.set(deltaName(file, base), { content: delta, checksum })
    }
    if (Object.keys(known).length + Object.keys(deltas).length > 0) record.deltas = deltas
  }
}
