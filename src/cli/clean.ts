import { type CleanOptions, clean } from '../commands/clean.ts'
import { formatSize } from '../units.ts'
import { type CommonFlags, count, printable, printResult } from './terminal.ts'

export async function run(flags: CommonFlags & CleanOptions): Promise<void> {
  const result = await clean(flags)
  const { removed, retired, kept, bytes } = result
  const what = `${count(retired.length, 'release')} (${count(removed.length, 'file')}, ${formatSize(bytes)})`
  const summary = `${flags.dryRun ? 'Would remove' : 'Removed'} ${what}; ${kept.length} kept.`
  printResult(flags, result, () => [...removed.map(printable), summary].join('\n'))
}
