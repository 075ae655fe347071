import { existsSync } from 'node:fs'
import type { CleanOptions, CleanResult } from '../api/commands.ts'
import type { Problem } from '../base/errors.ts'
import { pruneCache } from '../cache/store.ts'
import { loadConfig } from '../config/load.ts'
import type { Config } from '../config/resolve.ts'
import { type Cleaned, cleanFolder } from '../release/clean.ts'
import { Folder } from '../release/folder.ts'
import { withLock } from '../release/lock.ts'
import { type Policy, policyOf } from '../release/retention.ts'
import { Bucket } from '../release/s3/bucket.ts'
import { cleanBucket } from '../release/s3/releases.ts'
import { conditionWarnings } from '../release/s3/remote-log.ts'
import { reporter } from './progress.ts'

export async function clean(options: CleanOptions = {}): Promise<CleanResult> {
  const policy = policyOf(options)
  const config = await loadConfig(options)
  const { kept, retired, removed, spared, pruned = 0, warnings = [] } = await cleanTarget(config, policy, options)
  return {
    kept: kept.map(({ id }) => id),
    retired: retired.map(({ id }) => id),
    removed: [...removed.keys()].sort(),
    bytes: [...removed.values()].reduce((sum, size) => sum + size, 0),
    spared: spared.sort(),
    pruned,
    ...(warnings.length > 0 && { warnings }),
  }
}

async function cleanTarget(
  config: Config,
  policy: Policy,
  options: CleanOptions,
): Promise<Cleaned & { pruned?: number; warnings?: Problem[] }> {
  const { target, dryRun } = options
  if (target !== undefined) {
    const bucket = await Bucket.open(target, config.root, options)
    const cleaned = await cleanBucket(bucket, policy, dryRun).finally(() => bucket.close())
    return { ...cleaned, warnings: conditionWarnings(bucket) }
  }
  const work = (): Cleaned & { pruned: number } => ({
    ...cleanFolder(new Folder(config.outDir), policy, dryRun),
    pruned: pruneCache(config.cacheDir, { all: policy.all, dryRun }),
  })
  if (dryRun || !existsSync(config.outDir)) return work()
  return withLock(config.outDir, work, () => reporter(options, 'waiting')(0, 0, config.outDir))
}
