import type { VerifyOptions } from '../api/commands.ts'
import { verify } from '../commands/verify.ts'
import { type CommonFlags, count, printable, printError, printResult } from './terminal.ts'

export async function run(flags: CommonFlags & Omit<VerifyOptions, 'plainUrls'> & { plainUrls?: true }): Promise<void> {
  const result = await verify({ ...flags, plainUrls: flags.plainUrls && 'redirect' })
  const { ok, checked, faults } = result
  for (const { file, line, message } of faults) printError(printable(`${file}${line ? `:${line}:` : ''} ${message}`))
  const repair = faults.some(({ line }) => !line) ? ' "assets write" repairs damaged files.' : ''
  printResult(
    flags,
    result,
    () => `Checked ${count(checked, 'file')}: ${ok ? 'all is well' : count(faults.length, 'fault')}.${repair}`,
  )
  if (!ok) process.exitCode = 1
}
