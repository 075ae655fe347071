import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process'
import { delimiter, dirname, join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { attempt } from '../../base/errors.ts'
import type { ProgramOptions } from './options.ts'

interface Launch extends Pick<ProgramOptions, 'env' | 'timeout'> {
  /** The program and its arguments. */
  argv: string[]
  root: string
  /** A temporary folder that is removed if this process dies while the program is running. */
  scratch?: string
}

export interface Program {
  child: ChildProcessWithoutNullStreams
  /** Resolves to an error message, or to undefined on success. Never rejects. */
  ended: Promise<string | undefined>
  /** Ends the program and its children. */
  stop(): Promise<void>
}

const GRACE_SECONDS = 2
const SHOWN_CHARACTERS = 8000
const isWindows = process.platform === 'win32'

/** Lists each `node_modules/.bin` from the root upwards, as `npm run` does for PATH. */
export function binFolders(root: string): string[] {
  return [join(root, 'node_modules', '.bin'), ...(dirname(root) === root ? [] : binFolders(dirname(root)))]
}

/** Starts a program, with no shell, in a process group of its own. */
export function start({ argv: [name = '', ...args], root, env, scratch }: Launch): Program {
  const PATH = [...binFolders(root), env?.PATH ?? process.env.PATH].filter(Boolean).join(delimiter)
  const child = spawn(name, args, { cwd: root, env: { ...process.env, ...env, PATH }, detached: !isWindows })
  // Ignore EPIPE: a program may exit without reading its input.
  child.stdin.on('error', () => {})
  const release = child.pid ? tether(child.pid, scratch) : undefined
  let isOver = false
  const ended = new Promise<string | undefined>((resolve) => {
    child.on('error', ({ code, message }: NodeJS.ErrnoException) =>
      resolve(
        code === 'ENOENT'
          ? `cannot find the program "${name}". Install it, or give its path. Each argument is a list item of its own`
          : `cannot start "${name}": ${message}`,
      ),
    )
    child.on('close', (code, signal) =>
      resolve(code === 0 ? undefined : `"${name}" ${signal ? `was ended by ${signal}` : `exited with code ${code}`}`),
    )
  }).finally(() => {
    isOver = true
    release?.()
  })

  const stop = async (): Promise<void> => {
    const { pid } = child
    if (isOver || !pid) return
    signalGroup(pid, 'SIGTERM')
    const timer = setTimeout(() => {
      signalGroup(pid, 'SIGKILL')
      // A child that left the group may still hold these open.
      child.stdout.destroy()
      child.stderr.destroy()
    }, GRACE_SECONDS * 1000)
    await ended
    clearTimeout(timer)
    // Kill any children that ignored SIGTERM.
    if (!isWindows) signalGroup(pid, 'SIGKILL')
  }
  return { child, ended, stop }
}

function signalGroup(pid: number, signal: NodeJS.Signals): void {
  if (isWindows)
    return void spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' }).on('error', () => {})
  // This throws if every process in the group has already exited.
  attempt(() => process.kill(-pid, signal))
}

/**
 * Ends a process group when this process dies. Signal handlers cannot catch SIGKILL, and one for Ctrl-C would change
 * how the app exits, so a small shell waits for our end of a pipe to close.
 */
function tether(group: number, scratch = ''): () => void {
  const [program = '', ...args] = isWindows ? windowsGuard(group) : shellGuard(group, scratch)
  const guard = spawn(program, args, { detached: true, windowsHide: true, stdio: ['pipe', 'ignore', 'ignore'] })
  // A container image without a shell runs without this safeguard.
  guard.on('error', () => {}).unref()
  return () => void (guard.pid && guard.kill('SIGKILL'))
}

function shellGuard(group: number, scratch: string): string[] {
  const script = `read _; kill -s TERM -- "-$0" && sleep ${GRACE_SECONDS} && kill -s KILL -- "-$0"; [ -z "$1" ] || rm -rf -- "$1"`
  return ['/bin/sh', '-c', script, String(group), scratch]
}

/** Windows ends the program itself along with us, but not its children. Those still name it as their parent. */
function windowsGuard(pid: number): string[] {
  const command = `Get-CimInstance Win32_Process -Filter 'ParentProcessId=${pid}' | ForEach-Object { taskkill /pid $_.ProcessId /t /f }`
  const script = `process.stdin.resume().on('close', () =>
    require('node:child_process').spawnSync('powershell', ['-NoProfile', '-Command', process.argv[1]], { windowsHide: true }))`
  return [process.execPath, '-e', script, command]
}

/** Runs a program to completion. On failure, throws an error that includes the program's output. */
export async function execute(launch: Launch, input = ''): Promise<{ stdout: Buffer; stderr: string }> {
  const { argv, timeout = 60 } = launch
  const { child, ended, stop } = start(launch)
  const output: Buffer[] = []
  const errors: Buffer[] = []
  child.stdout.on('data', (chunk: Buffer) => output.push(chunk))
  child.stderr.on('data', (chunk: Buffer) => errors.push(chunk))
  child.stdin.end(input)

  let stopping: Promise<void> | undefined
  const timer = setTimeout(() => (stopping = stop()), Math.min(timeout * 1000, 2 ** 31 - 1))
  const exit = await ended
  clearTimeout(timer)
  await stopping
  const failure = stopping ? `"${argv[0]}" did not finish in ${timeout} s. Raise "timeout" if it needs longer` : exit
  const stdout = Buffer.concat(output)
  const stderr = readable(Buffer.concat(errors))
  // Some compilers, such as tsc, report on standard output.
  if (failure) throw new Error([failure, stderr || readable(stdout)].filter(Boolean).join('\n\n'))
  return { stdout, stderr }
}

/** Returns a program's output without colour codes. Long output is truncated in the middle. */
export function readable(output: Buffer): string {
  const text = stripVTControlCharacters(output.toString()).trim()
  const half = SHOWN_CHARACTERS / 2
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, half)}\n…\n${text.slice(-half)}` : text
}

/** Replaces each `{name}` that has a value. Other braces are passed to the program unchanged. */
export function fillIn(argv: string[], values: Record<string, string>): string[] {
  return argv.map((argument) =>
    argument.replace(/\{(\w+)\}/g, (whole, name: string) => (Object.hasOwn(values, name) ? `${values[name]}` : whole)),
  )
}

export function mentions(argv: string[], placeholder: string): boolean {
  return argv.some((argument) => argument.includes(`{${placeholder}}`))
}
