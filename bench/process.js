import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

export const command = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url))

/** The wall time of a whole process, in milliseconds. */
export function timed(program, args, options) {
  const started = performance.now()
  const { status, stderr, error } = spawnSync(program, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options })
  if (status !== 0) throw error ?? new Error(`${program} ${args.join(' ')} failed:\n${stderr}`)
  return performance.now() - started
}

/** The most memory that a process and its children hold at once, in MB. Linux only. */
export async function peakMemory(program, args, options) {
  const child = spawn(program, args, { stdio: 'ignore', ...options })
  let peak = 0
  const sampler = setInterval(() => {
    peak = Math.max(peak, residentSize(child.pid))
  }, 5)
  const [status] = await once(child, 'exit')
  clearInterval(sampler)
  if (status !== 0 || peak === 0) throw new Error(`Cannot measure ${program} ${args.join(' ')}.`)
  return peak / 1000
}

function residentSize(pid) {
  try {
    const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0)
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    )
    // Between fork and exec a child shows its parent's memory as its own.
    const started = children.filter(
      (other) => readFileSync(`/proc/${other}/cmdline`, 'utf8') !== readFileSync(`/proc/${pid}/cmdline`, 'utf8'),
    )
    return started.reduce((sum, other) => sum + residentSize(other), own)
  } catch {
    // It ended meanwhile.
    return 0
  }
}
