import { hash } from 'node:crypto'
import { join } from 'node:path'
import type { Manifest } from '../../../helpers/manifest.ts'
import { digestFile, stableJson } from '../../base/digest.ts'
import { inParallel } from '../../base/lists.ts'
import type { Cleaned } from '../clean.ts'
import type { Folder } from '../folder.ts'
import { cacheControl, contentType } from '../headers.ts'
import { currentOf, withCurrent, withRelease } from '../history.ts'
import { copiesOf, LOG_FILE, type Release, type Stored, SUFFIXES, storedFiles } from '../log.ts'
import { MANIFEST_FILE } from '../manifest-file.ts'
import { applyPolicy, type Policy } from '../retention.ts'
import { supersededFiles } from '../write.ts'
import type { Bucket, Headers } from './bucket.ts'
import { JSON_HEADERS, PATIENCE, readLog, updateLog } from './remote-log.ts'

const CONCURRENCY = 12

export interface UploadOptions {
  dryRun?: boolean
  /** The content of the files that are not in the folder. */
  extra: Map<string, Buffer>
  onProgress?: (done: number, total: number, name: string) => void
}

/** Uploads a release's missing files, in the same order as a local write: the log, the files, then the manifest. */
export async function publishRelease(
  bucket: Bucket,
  folder: Folder,
  manifest: Manifest,
  release: Release,
  options: UploadOptions,
): Promise<{ uploaded: Map<string, number>; changed: boolean }> {
  const { log } = await readLog(bucket)
  const listing = await bucket.list()
  const logged = new Map(log.releases.flatMap((earlier) => [...storedFiles(earlier)]))
  // Compare fixed names by content: the log may be wrong after a failed publish or a restored manifest.
  const isThere = (name: string, { size, checksum }: Stored, fixed?: true): boolean => {
    const listed = listing.get(name)
    const extra = options.extra.get(name)
    const md5 = (): string => (extra ? hash('md5', extra) : digestFile(join(folder.path, name), 'md5').toString('hex'))
    const isAsLogged = !fixed && (logged.get(name)?.checksum ?? checksum) === checksum
    return listed?.size === size && (isAsLogged || listed.etag === md5())
  }
  const uploads: { name: string; size: number; fixed?: true; headers: Headers }[] = []
  for (const [file, record] of Object.entries(release.files)) {
    const { fixed } = record
    const headers = { ContentType: contentType(record.type), CacheControl: cacheControl(record) }
    const add = (name: string, stored: Stored, ContentEncoding?: string): void => {
      if (!isThere(name, stored, fixed))
        uploads.push({ name, size: stored.size, fixed, headers: { ...headers, ContentEncoding } })
    }
    add(file, record)
    for (const [encoding, copy] of copiesOf(record)) add(file + SUFFIXES[encoding], copy, encoding)
  }
  const outcome = {
    uploaded: new Map(uploads.map(({ name, size }) => [name, size])),
    changed: currentOf(log)?.id !== release.id,
  }
  if (options.dryRun) return outcome

  await updateLog(bucket, (latest) => withRelease(latest, release, new Date()))
  let done = 0
  for (const isFixed of [false, true]) {
    await inParallel(
      uploads.filter(({ fixed = false }) => fixed === isFixed),
      CONCURRENCY,
      async ({ name, size, headers }) => {
        await bucket.put(name, options.extra.get(name) ?? { path: join(folder.path, name), size }, headers)
        options.onProgress?.(++done, uploads.length, name)
      },
    )
  }
  await inParallel(
    supersededFiles(log, release).filter((name) => listing.has(name)),
    CONCURRENCY,
    (name) => bucket.remove(name),
  )
  if (outcome.changed || !listing.has(MANIFEST_FILE))
    await bucket.put(MANIFEST_FILE, Buffer.from(stableJson(manifest)), JSON_HEADERS)
  await updateLog(bucket, (latest) => withCurrent(latest, release.id, new Date()))
  return outcome
}

export async function cleanBucket(bucket: Bucket, policy: Policy, dryRun = false): Promise<Cleaned> {
  // Read the log last, so that it is as recent as possible when files are deleted.
  const listing = await bucket.list()
  const { log } = await readLog(bucket)
  const { kept, retired, files } = applyPolicy(log, { ...policy, patience: PATIENCE }, new Date())
  const cleaned: Cleaned = { kept, retired, removed: new Map(), spared: [] }
  for (const [name, contents] of files) {
    const size = listing.get(name)?.size
    if (size === undefined) continue
    if (contents.some((stored) => stored.size === size)) cleaned.removed.set(name, size)
    else cleaned.spared.push(name)
  }
  if (dryRun || retired.length === 0) return cleaned

  if (policy.all) await bucket.remove(MANIFEST_FILE)
  await inParallel([...cleaned.removed.keys()], CONCURRENCY, (name) => bucket.remove(name))
  const gone = new Set(retired.map(({ id }) => id))
  if (policy.all) await bucket.remove(LOG_FILE)
  else await updateLog(bucket, (latest) => ({ ...latest, releases: latest.releases.filter(({ id }) => !gone.has(id)) }))
  return cleaned
}
