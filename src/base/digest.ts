import { createHash, hash } from 'node:crypto'
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs'
import { attempt } from './errors.ts'

export { bytewise, stableJson } from '../../helpers/stable-json.ts'

export function sha256(content: string | Uint8Array): string {
  return hash('sha256', content, 'hex')
}

/** Hashes a file of any size in constant memory. */
export function digestFile(path: string, algorithm: string): Buffer {
  const digest = createHash(algorithm)
  const descriptor = openSync(path, 'r')
  try {
    const chunk = Buffer.allocUnsafe(Math.min(fstatSync(descriptor).size + 1024, 128 * 1024))
    for (let size = readSync(descriptor, chunk); size > 0; size = readSync(descriptor, chunk)) {
      digest.update(chunk.subarray(0, size))
    }
  } finally {
    closeSync(descriptor)
  }
  return digest.digest()
}

/** A file's SHA-256 in hex. Returns an empty string if the path is not a file. */
export function hashFile(path: string): string {
  return fileSize(path) === undefined ? '' : digestFile(path, 'sha256').toString('hex')
}

/** Returns undefined if the path is not a file. */
export function fileSize(path: string): number | undefined {
  const stats = attempt(() => statSync(path, { throwIfNoEntry: false }))
  return stats?.isFile() ? stats.size : undefined
}

/** Whether the file is there with exactly that content. */
export function hasContent(path: string, { checksum, size }: { checksum?: string; size: number }): boolean {
  return fileSize(path) === size && hashFile(path) === checksum
}

/** A hash of any value, for cache keys. Functions and patterns count by their source text. */
export function digestValue(value: unknown): string {
  try {
    return sha256(JSON.stringify([value], spellOut))
  } catch {
    // The value refers to itself. Numbering objects is slower, so it is only the second try.
    const numbers = new Map<object, number>()
    const spellOutOnce = (key: string, inner: unknown): unknown => {
      if (typeof inner !== 'object' || inner === null) return spellOut(key, inner)
      if (numbers.has(inner)) return `object ${numbers.get(inner)}`
      numbers.set(inner, numbers.size)
      return spellOut(key, inner)
    }
    return sha256(JSON.stringify([value], spellOutOnce))
  }
}

function spellOut(_key: string, value: unknown): unknown {
  if (typeof value === 'string') return value
  if (typeof value === 'function' || typeof value === 'bigint' || value instanceof RegExp) return String(value)
  return value instanceof Map || value instanceof Set ? [...value] : value
}

const DATA_TYPES: unknown[] = [undefined, Object, Array, Map, Set, RegExp, Date, URL, Buffer]

/** Whether a value holds a function or an instance of a class, whose behaviour `digestValue` cannot capture. */
export function containsCode(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== 'object' || value === null || seen.has(value)) return typeof value === 'function'
  seen.add(value)
  if (!DATA_TYPES.includes(Object.getPrototypeOf(value)?.constructor)) return true
  const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value)
  return parts.some((part) => containsCode(part, seen))
}
