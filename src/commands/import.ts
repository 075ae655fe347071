import type { WriteOptions } from '../api/commands.ts'
import { AssetError } from '../base/errors.ts'
import type { Folder } from '../release/folder.ts'
import { type Imported, importReleases } from '../release/import.ts'
import type { ReleaseLog } from '../release/log.ts'
import { policyOf } from '../release/retention.ts'
import { openSource } from '../release/sources/open.ts'
import { reporter } from './progress.ts'

/** The first part of `assets write --from`. */
export async function bringIn(
  from: string,
  root: string,
  folder: Folder,
  log: ReleaseLog,
  options: WriteOptions,
): Promise<Imported> {
  const { keep, age, dryRun, requireFrom, strict } = options
  const policy = policyOf({ keep, age })
  const source = await openSource(from, root, options)
  const settings = { policy, dryRun, onProgress: reporter(options, 'fetching') }
  const result = await importReleases(source, folder, log, settings).finally(() => source.close())
  const [problem] = result.warnings
  if (problem && (requireFrom ?? strict)) {
    const advice = !requireFrom && 'To release anyway, add --no-require-from.'
    throw new AssetError(problem.message, { hint: [problem.hint, advice].filter(Boolean).join('\n') })
  }
  return result
}
