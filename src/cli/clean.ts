import type { CleanOptions } from '../api/commands.ts'
import { formatSize } from '../base/units.ts'
import { clean } from '../commands/clean.ts'
import { type CommonFlags, count, printable, printResult, printWarnings, withProgress } from './terminal.ts'

export async function run(target: string | undefined, flags: CommonFlags & CleanOptions): Promise<void> {
  const result = await withProgress(flags, (onProgress) => clean({ ...flags, target, onProgress }))
  const { removed, retired, kept, bytes, spared, pruned } = result
  const hint = 'It is not as it was written, or lies behind a symlink. Delete it yourself if it is not needed.'
  const notRemoved = spared.map((name) => ({ message: `${printable(name)} stays`, hint }))
  printWarnings(flags, [...notRemoved, ...(result.warnings ?? [])])
  const what = `${count(retired.length, 'release')} (${count(removed.length, 'file')}, ${formatSize(bytes)})`
  const cache = pruned > 0 ? ` and ${count(pruned, 'cached step')}` : ''
  const summary = `${flags.dryRun ? 'Would remove' : 'Removed'} ${what}${cache}; ${kept.length} kept.`
  printResult(flags, result, () => [...removed.map(printable), summary].join('\n'))
}
