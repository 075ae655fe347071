import { join } from 'node:path'
import type { BucketOptions, ProgressOptions, ProjectOptions } from '../api/commands.ts'
import { AssetError, type Problem } from '../base/errors.ts'
import { loadConfig } from '../config/load.ts'
import { releaseOf } from '../release/adopt.ts'
import { Folder } from '../release/folder.ts'
import { releaseId, withoutHidden } from '../release/log.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { Bucket } from '../release/s3/bucket.ts'
import { addMissingCopies } from '../release/s3/copies.ts'
import { publishRelease } from '../release/s3/releases.ts'
import { conditionWarnings } from '../release/s3/remote-log.ts'
import { verifyRelease } from '../release/verify.ts'
import { reporter } from './progress.ts'

export interface PublishOptions extends ProjectOptions, BucketOptions, ProgressOptions {
  dryRun?: boolean
}

export interface PublishResult {
  target: string
  release: string
  /** Whether this publish changes the bucket's current release. */
  changed: boolean
  uploaded: string[]
  bytes: number
  warnings: Problem[]
}

/** Uploads the release that was last written. */
export async function publish(target: string, options: PublishOptions): Promise<PublishResult> {
  const { root, outDir, compress } = await loadConfig(options)
  const folder = new Folder(outDir)
  const manifest = readManifest(join(outDir, MANIFEST_FILE))
  // An uploaded file is not uploaded again, so a damaged one must never reach the bucket.
  const [fault] = verifyRelease(folder, manifest).faults
  if (fault) throw new AssetError(`${fault.file} ${fault.message}`, { hint: 'Run "assets write" to repair it.' })
  const id = releaseId(manifest)
  const { assets, files } =
    folder.readLog().releases.find((release) => release.id === id) ?? releaseOf(manifest, folder)
  const release = withoutHidden({ id, assets, files })
  const extra = await addMissingCopies(release, folder, compress)

  const bucket = await Bucket.open(target, root, options)
  const settings = { dryRun: options.dryRun, extra, onProgress: reporter(options, 'uploading') }
  const { uploaded, changed } = await publishRelease(bucket, folder, manifest, release, settings).finally(() =>
    bucket.close(),
  )
  const bytes = [...uploaded.values()].reduce((sum, size) => sum + size, 0)
  return {
    target: bucket.url,
    release: id,
    changed,
    uploaded: [...uploaded.keys()].sort(),
    bytes,
    warnings: conditionWarnings(bucket),
  }
}
