import { stableJson } from '../../base/digest.ts'
import { AssetError } from '../../base/errors.ts'
import { releaseOf } from '../adopt.ts'
import { currentOf, reconcile } from '../history.ts'
import { LOG_FILE, parseLog, type ReleaseLog } from '../log.ts'
import { DamagedFile, MANIFEST_FILE, parseManifest } from '../manifest-file.ts'
import type { Bucket } from './bucket.ts'

export const JSON_HEADERS = { ContentType: 'application/json', CacheControl: 'no-cache' }
/** A bucket has no lock, so an unfinished release counts as a running publish for this many milliseconds. */
export const PATIENCE = 3_600_000

export async function readLog(
  bucket: Bucket,
): Promise<{ log: ReleaseLog; stored: Awaited<ReturnType<Bucket['get']>> }> {
  // Read the log first, because a manifest older than the log would look like a rollback.
  const stored = await bucket.get(LOG_FILE)
  const manifest = await bucket.get(MANIFEST_FILE)
  try {
    const log = parseLog(stored?.bytes, bucket.url + LOG_FILE)
    const current = manifest && parseManifest(manifest.bytes, bucket.url + MANIFEST_FILE)
    return { log: keepRunning(log, reconcile(log, current, releaseOf)), stored }
  } catch (error) {
    if (!(error instanceof DamagedFile)) throw error
    // Unlike a write, a publish does not replace a damaged file: in a shared bucket, another program may own it.
    throw new AssetError(error.problem.message.replace(/\. Run .*/, ''), {
      hint: 'Restore it, or delete it and publish again. If it belongs to something else, use another path.',
    })
  }
}

/** Uses a conditional write, so that two machines do not overwrite each other's releases. */
export async function updateLog(bucket: Bucket, change: (log: ReleaseLog) => ReleaseLog): Promise<void> {
  for (let attempt = 0; attempt < 10; attempt++) {
    const { log, stored } = await readLog(bucket)
    const bytes = Buffer.from(stableJson(keepRunning(log, change(log))))
    const condition = stored ? { IfMatch: stored.etag } : { IfNoneMatch: '*' }
    if (stored?.bytes.equals(bytes) || (await bucket.put(LOG_FILE, bytes, { ...JSON_HEADERS, ...condition }))) return
  }
  throw new AssetError(`${bucket.url}${LOG_FILE} keeps changing`, {
    hint: 'Wait for the other publish to end, then try again.',
  })
}

/** Keeps recent unfinished releases pending. `withCurrent` assumes a lock, and so treats them as abandoned. */
function keepRunning(before: ReleaseLog, after: ReleaseLog): ReleaseLog {
  const releases = after.releases.map((release) => {
    const { incomingAt } = before.releases.find(({ id }) => id === release.id) ?? {}
    const mayRun = incomingAt && Date.now() - Date.parse(incomingAt) < PATIENCE && release !== currentOf(after)
    return mayRun ? { ...release, incomingAt: release.incomingAt ?? incomingAt } : release
  })
  return { ...after, releases }
}
