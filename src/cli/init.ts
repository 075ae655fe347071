import { init } from '../commands/init/index.ts'
import type { Stack } from '../commands/init/stack.ts'
import { type CommonFlags, printResult } from './terminal.ts'

export async function run(flags: CommonFlags & Partial<Stack>): Promise<void> {
  const isInteractive = process.stdin.isTTY && process.stdout.isTTY && !flags.json && !flags.quiet && !process.env.CI
  const choose = async (defaults: Stack): Promise<Stack> =>
    (await import('./questions.ts')).askForStack(flags, defaults)
  const result = await init({ ...flags, choose: isInteractive ? choose : undefined })
  const changes = [
    ...result.created.map((name) => `created ${name}`),
    ...result.updated.map((name) => `updated ${name}`),
  ]
  printResult(flags, result, () => `${changes.join('\n') || 'Nothing was missing.'}\n\n${result.next}`)
}
