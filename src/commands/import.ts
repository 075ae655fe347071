import type { WriteOptions } from '../api/commands.ts'
import { AssetError } from '../base/errors.ts'
import { type Imported, importReleases, type Own } from '../release/import.ts'
import { policyOf } from '../release/retention.ts'
import { openSource } from '../release/sources/open.ts'
import { reporter } from './progress.ts'

/** Checks the options of `assets write --from` before the build, and returns the function that fetches after it. */
export async function prepareImport(
  from: string,
  root: string,
  options: WriteOptions,
): Promise<(own: Own) => Promise<Imported>> {
  const { keep, age, dryRun, requireFrom, strict } = options
  const settings = { policy: policyOf({ keep, age }), dryRun, onProgress: reporter(options, 'fetching') }
  const source = await openSource(from, root, options)
  return async (own) => {
    const result = await importReleases(source, own, settings).finally(() => source.close())
    const [problem] = result.warnings
    if (!problem || !(requireFrom ?? strict)) return result
    const advice = !requireFrom && 'To release anyway, add --no-require-from.'
    throw new AssetError(problem.message, { hint: [problem.hint, advice].filter(Boolean).join('\n') })
  }
}
