import { isRecord, type Manifest } from '../../helpers/manifest.ts'
import { idOfManifest } from '../../helpers/release-id.ts'
import { decode } from '../base/decode.ts'
import { sha256 } from '../base/digest.ts'
import { AssetError, attempt } from '../base/errors.ts'
import { isSafeName } from '../base/file-names.ts'
import type { Encoding } from '../config/resolve.ts'
import { DamagedFile } from './manifest-file.ts'

export const LOG_FILE = 'releases.json'
/** The name under which `write` saves a damaged log. */
export const DAMAGED_LOG_FILE = 'releases.json.damaged'
export const LOG_VERSION = 1

/** Every release whose files may be in `outDir`, oldest first. Unlisted files are never served or deleted. */
export interface ReleaseLog {
  version: number
  releases: Release[]
}

export interface Release {
  /** A hash of the release's manifest. */
  id: string
  /** When the release became current. Absent if its write is still running or never finished. */
  startedAt?: string
  replacedAt?: string
  /** When an unfinished write of this release began. Its files with fixed names may already be in place. */
  incomingAt?: string
  /** File by logical name. */
  assets: Record<string, string>
  files: Record<string, FileRecord>
}

export interface Stored {
  /** SHA-256, in hex. */
  checksum: string
  size: number
}

export interface FileRecord extends Stored {
  type: string
  /** The compressed copies. A copy is omitted if it would not be smaller than the file. */
  copies?: Partial<Record<Encoding, Stored>>
  /** Browsers may keep the file as a dictionary, to receive later versions as deltas. */
  dictionary?: true
  /** The file's deltas, by the checksum of the earlier version that each was compressed against. */
  deltas?: Record<string, Stored>
  /** The files that it refers to. Recorded when a partial write keeps it, since the manifest may lose its entry. */
  needs?: string[]
  hidden?: true
  fixed?: true
}

export const SUFFIXES: Record<Encoding, string> = { br: '.br', gzip: '.gz' }

export function releaseId(manifest: Manifest): string {
  return idOfManifest(manifest, sha256)
}

/** Returns everything that a release has on disk, by name: its files, their compressed copies and their deltas. */
export function storedFiles({ files }: Pick<Release, 'files'>): Map<string, Stored> {
  const stored = new Map<string, Stored>()
  for (const [name, record] of Object.entries(files)) {
    stored.set(name, record)
    for (const [encoding, copy] of copiesOf(record)) stored.set(name + SUFFIXES[encoding], copy)
    for (const [base, delta] of Object.entries(record.deltas ?? {})) stored.set(deltaName(name, base), delta)
  }
  return stored
}

/** The names beside a release's files at which a front server looks for a copy, but the release has none. */
export function unlistedCopies(release: Release): { name: string; encoding: Encoding; original: FileRecord }[] {
  const stored = storedFiles(release)
  return Object.entries(release.files).flatMap(([file, original]) =>
    (Object.entries(SUFFIXES) as [Encoding, string][])
      .map(([encoding, suffix]) => ({ name: file + suffix, encoding, original }))
      .filter(({ name }) => !stored.has(name)),
  )
}

/** Returns the release as far as others may see it. */
export function withoutHidden(release: Release): Release {
  return { ...release, files: Object.fromEntries(Object.entries(release.files).filter(([, { hidden }]) => !hidden)) }
}

export function deltaName(file: string, baseChecksum: string): string {
  return `${file}.${baseChecksum.slice(0, 16)}.dcz`
}

/** Returns the file whose copy or delta would have this name, or else the name itself. */
export function originalOf(name: string): string {
  return name.replace(/\.(br|gz|[\da-f]{16}\.dcz)$/i, '')
}

export function copiesOf({ copies = {} }: FileRecord): [Encoding, Stored][] {
  return (Object.keys(SUFFIXES) as Encoding[]).flatMap((encoding) =>
    copies[encoding] ? [[encoding, copies[encoding]]] : [],
  )
}

/** The size of a file's smallest download, not counting deltas. */
export function smallestSize(record: FileRecord): number {
  return Math.min(record.size, ...copiesOf(record).map(([, { size }]) => size))
}

/** Returns an empty log if `bytes` is undefined. `origin` names the file in error messages. */
export function parseLog(bytes: Buffer | undefined, origin: string): ReleaseLog {
  if (!bytes) return { version: LOG_VERSION, releases: [] }
  const log: unknown = attempt(() => JSON.parse(decode(bytes, origin)))
  if (log === undefined) throw damagedLog(origin, 'it is not valid JSON')
  return checkLog(log, origin)
}

export function damagedLog(origin: string, reason: string): DamagedFile {
  return new DamagedFile(`${origin} is damaged: ${reason}`, {
    hint: 'Without it nothing can be deleted safely. Restore it, or run "assets write" to start a new one.',
  })
}

export function checkLog(log: unknown, origin: string): ReleaseLog {
  if (!isRecord(log) || typeof log.version !== 'number') throw damagedLog(origin, 'it has no version')
  if (log.version > LOG_VERSION) {
    const message = `${origin} has version ${log.version}, and this release reads up to ${LOG_VERSION}`
    throw new AssetError(message, { hint: 'Upgrade fastify-assets.' })
  }
  if (!Array.isArray(log.releases)) throw damagedLog(origin, 'it lists no releases')
  const fault = log.releases.map(faultOf).find(Boolean)
  if (fault) throw damagedLog(origin, fault)
  return log as unknown as ReleaseLog
}

export function faultOf(release: unknown): string | undefined {
  if (!isRecord(release) || typeof release.id !== 'string' || !isRecord(release.assets) || !isRecord(release.files)) {
    return 'a release lacks its id or its files'
  }
  const times = [release.startedAt, release.replacedAt, release.incomingAt]
  if (times.some((time) => time !== undefined && Number.isNaN(Date.parse(String(time))))) return 'a time is not a date'
  for (const [name, record] of Object.entries(release.files)) {
    if (!isSafeName(name) || isReserved(name)) return `${JSON.stringify(name)} is no file below outDir`
    if (!isFileRecord(record)) return `the record of "${name}" is incomplete`
  }
  return undefined
}

/** The names in `outDir` that are not for assets. */
export function isReserved(name: string): boolean {
  return /^(manifest\.json|releases\.json(\.damaged)?|\.(lock|staging)(\/.*)?)$/i.test(name)
}

function isFileRecord(record: unknown): boolean {
  if (!isRecord(record) || typeof record.type !== 'string') return false
  const { copies = {}, deltas = {}, needs = [] } = record
  if (!isRecord(copies) || !isRecord(deltas) || !Array.isArray(needs)) return false
  const isStored = (part: unknown): boolean =>
    isRecord(part) && typeof part.checksum === 'string' && typeof part.size === 'number'
  // A delta's key becomes part of a file's name.
  return (
    [record, ...Object.values(copies), ...Object.values(deltas)].every(isStored) &&
    Object.keys(deltas).every((base) => /^[\da-f]{64}$/.test(base))
  )
}
