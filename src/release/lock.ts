import { randomBytes } from 'node:crypto'
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { rm } from 'node:fs/promises'
import { hostname } from 'node:os'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { sha256 } from '../base/digest.ts'
import { AssetError, attempt, errorCode, messageOf } from '../base/errors.ts'
import { removeEmptyFolders } from './folder.ts'

const TICKET = /^([\da-f]{12})-(\d+)-(\d*)-[\da-f]{8}$/
const HEARTBEAT_MS = 2000
const STALE_AFTER_MS = 30_000
/** What a process sees while the previous holder removes the lock's folder, or on Windows while a scanner has it open. */
const PASSING_ERRORS = new Set<string | undefined>(['ENOENT', 'EPERM', 'EBUSY'])
/** About two seconds' worth. */
const MOST_ERRORS = 30

/**
 * Runs `work` with an exclusive lock on the folder. Each process writes a ticket and proceeds only if it sees no other,
 * so removing a dead process's ticket can never break a live one's lock. Lock libraries rely on age alone, which delays
 * the first run after a crash. `assertHeld` throws if another machine removed our ticket as stale.
 */
export async function withLock<T>(
  folder: string,
  work: (assertHeld: () => void) => Promise<T> | T,
  onWait?: () => void,
): Promise<T> {
  const lock = join(folder, '.lock')
  const machine = machineId()
  const ticket = join(lock, `${machine}-${process.pid}-${startOf(process.pid) ?? ''}-${randomBytes(4).toString('hex')}`)
  let existing = folder
  while (!existsSync(existing)) existing = dirname(existing)

  await waitForTurn(() => enter(ticket, machine), folder, onWait)
  const heartbeat = setInterval(() => attempt(() => utimesSync(ticket, new Date(), new Date())), HEARTBEAT_MS).unref()
  try {
    return await work(() => {
      if (!existsSync(ticket))
        throw new AssetError(`another process took over ${folder}`, { hint: 'Run the command again.' })
    })
  } finally {
    clearInterval(heartbeat)
    // A ticket that stays is ignored once this process has ended.
    await rm(ticket, { force: true, recursive: true, maxRetries: 5 }).catch(() => {})
    removeEmptyFolders(lock, existing)
  }
}

async function waitForTurn(tryEntering: () => boolean, folder: string, onWait?: () => void): Promise<void> {
  let [waits, errorsInARow] = [0, 0]
  while (true) {
    try {
      if (tryEntering()) return
      errorsInARow = 0
      if (++waits === 2) onWait?.()
    } catch (error) {
      if (!errorCode(error)) throw error
      if (!PASSING_ERRORS.has(errorCode(error)) || ++errorsInARow > MOST_ERRORS) {
        throw new AssetError(`cannot write to ${folder}: ${messageOf(error)}`, {
          hint: 'Check that outDir is not read-only or full, and that this user may write there. In a container, write the assets when you build the image.',
        })
      }
    }
    await sleep(20 + Math.random() * 80)
  }
}

/** Unlike Node's recursive `mkdir`, this reports a read-only disk as such, and not as a missing folder. */
function makeFolder(path: string): void {
  if (!existsSync(dirname(path)) && dirname(path) !== path) makeFolder(dirname(path))
  try {
    mkdirSync(path)
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error
  }
}

function enter(ticket: string, machine: string): boolean {
  const lock = dirname(ticket)
  makeFolder(lock)
  writeFileSync(ticket, '')
  const now = statSync(ticket).mtimeMs
  const rivals = readdirSync(lock).filter((name) => {
    const [, owner, pid, start] = TICKET.exec(name) ?? []
    const path = join(lock, name)
    if (!owner || path === ticket) return false
    const isFresh = (): boolean => now - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < STALE_AFTER_MS
    const isAlive = (owner === machine ? isRunning(Number(pid), start) : undefined) ?? isFresh()
    if (!isAlive) rmSync(path, { force: true })
    return isAlive
  })
  if (rivals.length > 0) rmSync(ticket)
  return rivals.length === 0
}

/** Process ids can be compared only within one boot, and one container. */
function machineId(): string {
  const boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'))
  return sha256([hostname(), boot, attempt(() => readlinkSync('/proc/self/ns/pid'))].join()).slice(0, 12)
}

/** Returns undefined if a process has that id, but may be another one. Only the heartbeat can then tell. */
function isRunning(pid: number, start: string | undefined): boolean | undefined {
  try {
    process.kill(pid, 0)
  } catch (error) {
    // Another user's process, of which /proc may show nothing.
    return errorCode(error) === 'EPERM' ? undefined : false
  }
  return start ? startOf(pid) === start : undefined
}

/** Returns a process's start time on Linux, which detects a reused pid. Returns undefined for a zombie. */
function startOf(pid: number): string | undefined {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ')
  return fields?.[0] === 'Z' ? undefined : fields?.[19]
}
