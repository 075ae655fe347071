import { init } from '../commands/init.ts'
import { type CommonFlags, printResult } from './terminal.ts'

export async function run(flags: CommonFlags): Promise<void> {
  const result = await init(flags)
  const changes = [
    ...result.created.map((name) => `created ${name}`),
    ...result.updated.map((name) => `updated ${name}`),
  ]
  printResult(flags, result, () => `${changes.join('\n') || 'Nothing was missing.'}\n\n${result.next}`)
}
