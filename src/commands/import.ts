import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { AssetError, type Problem } from '../base/errors.ts'
import type { Folder } from '../release/folder.ts'
import { importReleases } from '../release/import.ts'
import type { ReleaseLog } from '../release/log.ts'
import { policyOf } from '../release/retention.ts'
import { openSource } from '../release/sources/open.ts'
import { reporter } from './progress.ts'

export interface BroughtIn {
  log: ReleaseLog
  imported: WriteResult['imported']
  warnings: Problem[]
}

/** The first part of `assets write --from`. */
export async function bringIn(
  from: string,
  root: string,
  folder: Folder,
  log: ReleaseLog,
  options: WriteOptions,
): Promise<BroughtIn> {
  const { keep, age, dryRun, requireFrom } = options
  const policy = policyOf({ keep, age })
  const source = await openSource(from, root, options)
  const settings = { policy, dryRun, onProgress: reporter(options, 'fetching') }
  const result = await importReleases(source, folder, log, settings).finally(() => source.close())
  const [problem] = result.problems
  if (problem && requireFrom) throw new AssetError(problem.message, problem)
  const { releases, fetched } = result
  const bytes = [...fetched.values()].reduce((sum, size) => sum + size, 0)
  return {
    log: result.log,
    imported: { source: source.url, releases, files: fetched.size, bytes },
    warnings: result.problems,
  }
}
