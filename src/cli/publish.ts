import { formatSize } from '../base/units.ts'
import { type PublishOptions, publish } from '../commands/publish.ts'
import { type CommonFlags, count, printable, printResult, printWarnings, withProgress } from './terminal.ts'

export async function run(target: string, flags: CommonFlags & PublishOptions): Promise<void> {
  const result = await withProgress(flags, (onProgress) => publish(target, { ...flags, onProgress }))
  const { uploaded, release, bytes, changed } = result
  printWarnings(flags, result.warnings)
  const summary =
    changed || uploaded.length > 0
      ? `${flags.dryRun ? 'Would publish' : 'Published'} release ${release} to ${result.target}: ${count(uploaded.length, 'file')}, ${formatSize(bytes)}.`
      : `${result.target} is up to date.`
  printResult(flags, result, () => [...uploaded.map(printable), summary].join('\n'))
}
