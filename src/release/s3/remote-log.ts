import { stableJson } from '../../base/digest.ts'
import { AssetError, type Problem } from '../../base/errors.ts'
import { releaseOf } from '../adopt.ts'
import { currentOf, reconcile } from '../history.ts'
import { LOG_FILE, parseLog, type ReleaseLog } from '../log.ts'
import { DamagedFile, MANIFEST_FILE, parseManifest } from '../manifest-file.ts'
import type { Bucket, Headers } from './bucket.ts'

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

/** Uses a conditional write where the store can, so that two machines do not overwrite each other's releases. */
export async function updateLog(bucket: Bucket, change: (log: ReleaseLog) => ReleaseLog): Promise<void> {
  let refused: { etag?: string } | undefined
  for (let attempt = 0; attempt < 10; attempt++) {
    const { log, stored } = await readLog(bucket)
    // A 412 although nobody has changed the log is a fault of the store. Some, such as Ceph, want the ETag without quotes.
    if (refused && refused.etag === stored?.etag)
      bucket.conditions = stored && bucket.conditions === 'quoted' ? 'unquoted' : 'none'
    const bytes = Buffer.from(stableJson(keepRunning(log, change(log))))
    if (stored?.bytes.equals(bytes)) return
    const outcome = await bucket.put(LOG_FILE, bytes, { ...JSON_HEADERS, ...conditionFor(bucket, stored) })
    if (outcome === 'written') return
    if (outcome === 'unsupported') bucket.conditions = 'none'
    refused = outcome === 'refused' ? { etag: stored?.etag } : undefined
  }
  throw new AssetError(`${bucket.url}${LOG_FILE} keeps changing`, {
    hint: 'Wait for the other publish to end, then try again.',
  })
}

function conditionFor({ conditions }: Bucket, stored: { etag?: string } | undefined): Headers {
  if (conditions === 'none') return {}
  if (!stored) return { IfNoneMatch: '*' }
  return { IfMatch: conditions === 'quoted' ? stored.etag : stored.etag?.replaceAll('"', '') }
}

export function conditionWarnings({ url, conditions }: Bucket): Problem[] {
  const message = `${url}${LOG_FILE} was written unconditionally, because this store does not support conditional writes`
  const hint = 'Run one publish or clean at a time. Of two at once, one may lose its entry in the log.'
  return conditions === 'none' ? [{ message, hint }] : []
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
