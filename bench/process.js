import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

export const command = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url))

/** The wall time of a whole process, in milliseconds. */
export function timed(program, args, options) {
  const started = performance.now()
  const { status, stderr, error } = spawnSync(program, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options })
  if (status !== 0) throw error ?? new Error(`${program} ${args.join(' ')} failed:\n${stderr}`)
  return performance.now() - started
}
