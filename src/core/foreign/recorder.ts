// Reports what foreign code reads while it runs. Node has no interface for that, so the functions through which code
// reads are wrapped for as long as a recording lasts. The wrappers pass every call on unchanged, and ignore the calls
// that are not part of a recording. There is one set of those functions per process, and so one of this module's state.

import { AsyncLocalStorage } from 'node:async_hooks'
import childProcess from 'node:child_process'
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import net from 'node:net'
import { isAbsolute, join, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { packageFolder } from '../../base/shipped.ts'
import type { Read } from './reads.ts'

export interface Listener {
  /** Called before the read. `caller` is the file of the code that makes it. */
  read(read: Read, caller: string): void
  /** Called after an environment variable is written, and before a file is. */
  wrote(read: Read): void
  /** The code started a program or opened a connection, and could learn anything from it. */
  escaped(): void
}

const listeners = new AsyncLocalStorage<{ listener?: Listener }>()
let recordings = 0
let unwrap: (() => void) | undefined
let unwrapTimer: NodeJS.Timeout | undefined

/** Runs `work`, and reports what it and everything it awaits reads. */
export async function record<T>(listener: Listener, work: () => T): Promise<Awaited<T>> {
  clearTimeout(unwrapTimer)
  unwrap ??= wrapNode()
  recordings++
  const recording: { listener?: Listener } = { listener }
  try {
    return await listeners.run(recording, work)
  } finally {
    // A timer or socket that the work left behind still belongs to this recording.
    recording.listener = undefined
    if (--recordings === 0) stop()
  }
}

/** Runs `work` outside the current recording, if there is one. */
export function unrecorded<T>(work: () => T): T {
  return listeners.getStore()?.listener ? listeners.run({}, work) : work()
}

function stop(): void {
  // While it is on, the storage slows down every promise in the process.
  listeners.disable()
  // Wrapping takes about a millisecond, which is too long to repeat for each file of a build.
  unwrapTimer = setTimeout(() => {
    unwrap?.()
    unwrap = undefined
  }, 100).unref()
}

const FILE_FUNCTIONS: Record<string, Read['what'] | 'write'> = {
  readFile: 'file',
  createReadStream: 'file',
  copyFile: 'file',
  open: 'file',
  exists: 'exists',
  access: 'exists',
  stat: 'stat',
  lstat: 'stat',
  readlink: 'link',
  realpath: 'link',
  readdir: 'folder',
  opendir: 'folder',
  writeFile: 'write',
  appendFile: 'write',
  createWriteStream: 'write',
}

/** Returns the function that undoes it. */
function wrapNode(): () => void {
  const undo: (() => void)[] = []
  const replace = (owner: object, name: string, replacement: unknown): void => {
    const original = Reflect.get(owner, name)
    Reflect.set(owner, name, replacement)
    // Another library may have wrapped ours in the meantime.
    undo.push(() => Reflect.get(owner, name) === replacement && Reflect.set(owner, name, original))
  }
  const wrap = (owner: object, name: string, onCall: (listener: Listener, args: unknown[]) => void): void => {
    const original: unknown = Reflect.get(owner, name)
    if (typeof original !== 'function') return
    const apply = (target: typeof original, self: unknown, args: unknown[]): unknown => {
      notify((listener) => onCall(listener, args))
      return Reflect.apply(target, self, args)
    }
    replace(owner, name, new Proxy(original, { apply }))
  }

  for (const [name, what] of Object.entries(FILE_FUNCTIONS)) {
    const onCall = (listener: Listener, args: unknown[]): void => {
      const opensForWriting = name === 'open' && typeof args[1] === 'string' && !args[1].startsWith('r')
      reportFile(listener, opensForWriting ? 'write' : what, args)
    }
    if (name === 'realpath') for (const owner of [fs.realpath, fs.realpathSync]) wrap(owner, 'native', onCall)
    wrap(fs, name, onCall)
    wrap(fs, `${name}Sync`, onCall)
    wrap(fs.promises, name, onCall)
  }
  const escaped = (listener: Listener): void => listener.escaped()
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) wrap(childProcess, name, escaped)
  for (const owner of [fs, fs.promises]) for (const name of ['glob', 'globSync']) wrap(owner, name, escaped)
  wrap(childProcess.ChildProcess.prototype, 'spawn', escaped)
  wrap(net.Socket.prototype, 'connect', escaped)
  wrap(process, 'cwd', (listener) => report(listener, { what: 'cwd', name: '' }))
  wrap(process, 'loadEnvFile', (listener, [path = '.env']) => reportFile(listener, 'file', [path]))
  replace(process, 'env', watchedEnv(process.env))
  // This makes `import { readFileSync } from 'node:fs'` see the change too.
  syncBuiltinESMExports()
  return () => {
    for (const restore of undo) restore()
    syncBuiltinESMExports()
  }
}

function watchedEnv(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const reading =
    <T>(look: (target: object, name: string | symbol) => T) =>
    (_: object, name: string | symbol): T => {
      if (typeof name === 'string') notify((listener) => report(listener, { what: 'env', name }))
      return look(env, name)
    }
  const written = (name: string | symbol, succeeded: boolean): boolean => {
    notify((listener) => listener.wrote({ what: 'env', name: String(name) }))
    return succeeded
  }
  return new Proxy(env, {
    get: reading(Reflect.get),
    has: reading(Reflect.has),
    getOwnPropertyDescriptor: reading(Reflect.getOwnPropertyDescriptor),
    set: (_, name, value) => written(name, Reflect.set(env, name, value)),
    deleteProperty: (_, name) => written(name, Reflect.deleteProperty(env, name)),
    ownKeys() {
      notify((listener) => report(listener, { what: 'envNames', name: '' }))
      return Reflect.ownKeys(env)
    },
  })
}

/** What the listener itself reads is not recorded. */
function notify(call: (listener: Listener) => void): void {
  const listener = listeners.getStore()?.listener
  if (listener) listeners.run({}, call, listener)
}

function report(listener: Listener, read: Read): void {
  const caller = findCaller()
  if (caller !== undefined) listener.read(read, caller)
}

function reportFile(listener: Listener, what: Read['what'] | 'write', [target, options]: unknown[]): void {
  const written = target instanceof URL && target.protocol === 'file:' ? fileURLToPath(target) : target
  // A descriptor was reported when it was opened.
  if (typeof written !== 'string' && !Buffer.isBuffer(written)) return
  const name = resolve(String(written))
  const caller = /^\/(proc|sys|dev)\//.test(name) ? undefined : findCaller()
  if (caller === undefined) return
  if (what === 'write') listener.wrote({ what: 'file', name })
  else listener.read({ what, name }, caller)
  if (!isAbsolute(String(written))) listener.read({ what: 'cwd', name: '' }, caller)
  if (what === 'folder' && (options as { recursive?: boolean } | undefined)?.recursive) {
    for (const entry of fs.existsSync(name) ? fs.readdirSync(name, { recursive: true, withFileTypes: true }) : []) {
      if (entry.isDirectory()) listener.read({ what, name: join(entry.parentPath, entry.name) }, caller)
    }
  }
}

// Frames that only pass a call on.
const RELAY = /^node:(async_hooks|path|internal\/(util|process\/task_queues|async_local_storage))/
// Modules count through the module graph. Node's own settings, and those for debug output, do not change a result.
const IGNORED_CALLER = /^node:|[\\/]node_modules[\\/](jiti|debug|supports-color|picocolors)[\\/]/
const OWN_FILE = fileURLToPath(import.meta.url)
const OWN_FOLDERS = ['src', 'dist'].map((name) => join(packageFolder(), name) + sep)

/** The file whose code called a wrapper. Returns undefined if that code's reads do not count. */
function findCaller(): string | undefined {
  const files = stackFiles().filter((file) => !RELAY.test(file))
  const caller = files.find((file) => file !== OWN_FILE) ?? ''
  return IGNORED_CALLER.test(caller) || OWN_FOLDERS.some((folder) => caller.startsWith(folder)) ? undefined : caller
}

function stackFiles(): string[] {
  const { prepareStackTrace, stackTraceLimit } = Error
  Object.assign(Error, { prepareStackTrace: (_: Error, frames: NodeJS.CallSite[]) => frames, stackTraceLimit: 16 })
  const frames = new Error().stack as unknown as NodeJS.CallSite[]
  Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  const names = frames.flatMap((frame) => frame.getFileName() ?? [])
  return names.map((name) => (name.startsWith('file:') ? fileURLToPath(name) : name))
}
