import { existsSync } from 'node:fs'
import type { CleanOptions, CleanResult } from '../api/commands.ts'
import { AssetError } from '../base/errors.ts'
import { parseDuration } from '../base/units.ts'
import { pruneCache } from '../cache/store.ts'
import { loadConfig } from '../config/load.ts'
import type { Config } from '../config/resolve.ts'
import { type Cleaned, cleanFolder } from '../release/clean.ts'
import { Folder } from '../release/folder.ts'
import { withLock } from '../release/lock.ts'
import type { Policy } from '../release/retention.ts'
import { Bucket } from '../release/s3/bucket.ts'
import { cleanBucket } from '../release/s3/releases.ts'
import { reporter } from './progress.ts'

export async function clean(options: CleanOptions = {}): Promise<CleanResult> {
  const policy = policyOf(options)
  const config = await loadConfig(options)
  const { kept, retired, removed, spared, pruned = 0 } = await cleanTarget(config, policy, options)
  return {
    kept: kept.map(({ id }) => id),
    retired: retired.map(({ id }) => id),
    removed: [...removed.keys()].sort(),
    bytes: [...removed.values()].reduce((sum, size) => sum + size, 0),
    spared: spared.sort(),
    pruned,
  }
}

async function cleanTarget(
  config: Config,
  policy: Policy,
  options: CleanOptions,
): Promise<Cleaned & { pruned?: number }> {
  const { target, dryRun } = options
  if (target !== undefined) {
    const bucket = await Bucket.open(target, config.root, options)
    return cleanBucket(bucket, policy, dryRun).finally(() => bucket.close())
  }
  const work = (): Cleaned & { pruned: number } => ({
    ...cleanFolder(new Folder(config.outDir), policy, dryRun),
    pruned: pruneCache(config.cacheDir, { all: policy.all, dryRun }),
  })
  if (dryRun || !existsSync(config.outDir)) return work()
  return withLock(config.outDir, work, () => reporter(options, 'waiting')(0, 0, config.outDir))
}

function policyOf({ keep = 2, age = '1h', all = false }: CleanOptions): Policy {
  const milliseconds = parseDuration(age)
  if (!Number.isInteger(keep) || keep < 0) throw new AssetError(`"keep" must be a whole number, not ${keep}`)
  if (milliseconds === undefined) throw new AssetError(`"age" must be a time such as 30m, 1h or 7d, not "${age}"`)
  return { keep, age: milliseconds, all }
}
