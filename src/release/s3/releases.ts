import { join } from 'node:path'
import type { Manifest } from '../../../helpers/manifest.ts'
import { stableJson } from '../../digest.ts'
import { AssetError } from '../../errors.ts'
import { releaseOf } from '../adopt.ts'
import type { Cleaned } from '../clean.ts'
import type { Folder } from '../folder.ts'
import { cacheControl, contentType } from '../headers.ts'
import { currentOf, reconcile, withCurrent, withRelease } from '../history.ts'
import {
  copiesOf,
  LOG_FILE,
  parseLog,
  type Release,
  type ReleaseLog,
  type Stored,
  SUFFIXES,
  storedFiles,
} from '../log.ts'
import { MANIFEST_FILE, parseManifest } from '../manifest-file.ts'
import { applyPolicy, type Policy } from '../retention.ts'
import { outdatedCopies } from '../write.ts'
import type { Bucket, Headers } from './bucket.ts'

const JSON_HEADERS = { ContentType: 'application/json', CacheControl: 'no-cache' }
const AT_ONCE = 12
const HOUR = 3_600_000

export interface UploadOptions {
  dryRun?: boolean
  onProgress?: (done: number, total: number, name: string) => void
}

/** Uploads what the bucket lacks of a release, in the order of a write: the log, the files, then the manifest. */
export async function publishRelease(
  bucket: Bucket,
  folder: Folder,
  manifest: Manifest,
  release: Release,
  options: UploadOptions,
): Promise<{ uploaded: Map<string, number>; changed: boolean }> {
  const [{ log }, sizes] = await Promise.all([readLog(bucket), bucket.list()])
  const current = currentOf(log)
  const live = storedFiles(current ?? { files: {} })
  const isSettled = log.releases.every(({ incomingAt }) => !incomingAt)
  const uploads = Object.entries(release.files)
    .flatMap(([name, record]) => {
      const headers = { ContentType: contentType(record.type), CacheControl: cacheControl(record) }
      const upload = (key: string, stored: Stored, more?: Headers) => ({
        ...stored,
        name: key,
        fixed: record.fixed,
        headers: { ...headers, ...more },
      })
      return [
        upload(name, record),
        ...copiesOf(record).map(([encoding, copy]) =>
          upload(name + SUFFIXES[encoding], copy, { ContentEncoding: encoding }),
        ),
      ]
    })
    .filter(
      ({ name, size, fixed, checksum }) =>
        sizes.get(name) !== size || (fixed && !(isSettled && live.get(name)?.checksum === checksum)),
    )
  const outcome = {
    uploaded: new Map(uploads.map(({ name, size }) => [name, size])),
    changed: current?.id !== release.id,
  }
  if (options.dryRun) return outcome

  await updateLog(bucket, (latest) => withRelease(latest, release, new Date()))
  let done = 0
  for (const isFixed of [false, true]) {
    await inParallel(
      uploads.filter(({ fixed = false }) => fixed === isFixed),
      async ({ name, size, headers }) => {
        await bucket.put(name, { path: join(folder.path, name), size }, headers)
        options.onProgress?.(++done, uploads.length, name)
      },
    )
  }
  await inParallel(
    outdatedCopies(log, release).filter((name) => sizes.has(name)),
    (name) => bucket.remove(name),
  )
  if (outcome.changed || !sizes.has(MANIFEST_FILE))
    await bucket.put(MANIFEST_FILE, Buffer.from(stableJson(manifest)), JSON_HEADERS)
  await updateLog(bucket, (latest) => withCurrent(latest, release.id, new Date()))
  return outcome
}

export async function cleanBucket(bucket: Bucket, policy: Policy, dryRun = false): Promise<Cleaned> {
  const [{ log }, sizes] = await Promise.all([readLog(bucket), bucket.list()])
  // A bucket has no lock, so an unfinished release may be a publish that is still running.
  const { kept, retired, files } = applyPolicy(log, { ...policy, patience: HOUR }, new Date())
  const cleaned: Cleaned = { kept, retired, removed: new Map(), spared: [] }
  for (const [name, contents] of files) {
    const size = sizes.get(name)
    if (size === undefined) continue
    if (contents.some((stored) => stored.size === size)) cleaned.removed.set(name, size)
    else cleaned.spared.push(name)
  }
  if (dryRun || retired.length === 0) return cleaned

  if (policy.all) await bucket.remove(MANIFEST_FILE)
  await inParallel([...cleaned.removed.keys()], (name) => bucket.remove(name))
  const gone = new Set(retired.map(({ id }) => id))
  if (policy.all) await bucket.remove(LOG_FILE)
  else await updateLog(bucket, (latest) => ({ ...latest, releases: latest.releases.filter(({ id }) => !gone.has(id)) }))
  return cleaned
}

async function readLog(bucket: Bucket): Promise<{ log: ReleaseLog; stored: Awaited<ReturnType<Bucket['get']>> }> {
  const [stored, manifest] = await Promise.all([bucket.get(LOG_FILE), bucket.get(MANIFEST_FILE)])
  const current = manifest && parseManifest(manifest.bytes, bucket.url + MANIFEST_FILE)
  return { log: reconcile(parseLog(stored?.bytes, bucket.url + LOG_FILE), current, releaseOf), stored }
}

/** A conditional write, so that two machines do not drop each other's releases. */
async function updateLog(bucket: Bucket, change: (log: ReleaseLog) => ReleaseLog): Promise<void> {
  for (let attempt = 0; attempt < 10; attempt++) {
    const { log, stored } = await readLog(bucket)
    const bytes = Buffer.from(stableJson(change(log)))
    const condition = stored ? { IfMatch: stored.etag } : { IfNoneMatch: '*' }
    if (stored?.bytes.equals(bytes) || (await bucket.put(LOG_FILE, bytes, { ...JSON_HEADERS, ...condition }))) return
  }
  throw new AssetError(`${bucket.url}${LOG_FILE} keeps changing`, {
    hint: 'Wait for the other publish to end, then try again.',
  })
}

/** Starts nothing more after a failure, and waits for what is under way. */
async function inParallel<T>(items: T[], work: (item: T) => Promise<unknown>): Promise<void> {
  const failures: unknown[] = []
  const queue = items.values()
  const worker = async (): Promise<void> => {
    for (const item of queue)
      if (failures.length === 0) await work(item).catch((error: unknown) => failures.push(error))
  }
  await Promise.all(Array.from({ length: AT_ONCE }, worker))
  if (failures.length > 0) throw failures[0]
}
