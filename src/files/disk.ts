import { readFileSync, statSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { sha256 } from '../base/digest.ts'
import {
  type Entry,
  hashOf,
  type Kind,
  kindOf,
  type Listing,
  namesIn,
  readListing,
  realPath,
  stampOf,
  stat,
} from './system.ts'

/** `stamp` is undefined if the last change is too recent for it to prove that the content is the same. */
interface FolderRecord {
  stamp: string | undefined
  listing: Listing
  /** The names that were looked up, or `all` once the folder has been listed. */
  asked: Set<string> | 'all'
  /** Its target may appear without any change to the folder. */
  hasBrokenLink?: boolean
}

interface FileRecord {
  stamp: string | undefined
  size: number
  bytes?: Buffer
  hash?: string
}

/** What the rest of a build may ask of the file system. */
export type DiskView = Pick<Disk, 'list' | 'entry' | 'isFile' | 'size' | 'bytes' | 'hash' | 'realPath'>

/** The hashes of files, each with the stamp that the file had. */
export type Hashes = Map<string, FileRecord>

/** All that a `Disk` has seen, without the files' bytes. */
export interface DiskRecords {
  files: Map<string, FileRecord>
  folders: Map<string, FolderRecord>
  kinds: Map<string, Kind>
  realPaths: Map<string, string>
}

/** Larger files are hashed and copied in pieces. */
export const HELD_SIZE = 4 * 1024 * 1024

/** Photos and fonts come by the hundred, and are seldom needed in memory. */
const HELD_MEDIA_SIZE = 32 * 1024
const BINARY_MEDIA =
  /\.(a?png|jpe?g|gif|webp|avif|heic|jxl|tiff?|bmp|ico|woff2?|ttf|otf|eot|mp[34]|m4[av]|mov|webm|og[gv]|wav|flac|pdf|zip|glb)$/i

/** Whether a file is left on disk, unless its bytes are asked for. */
export function isStreamed(path: string, size: number): boolean {
  return size > (BINARY_MEDIA.test(path) ? HELD_MEDIA_SIZE : HELD_SIZE)
}

/**
 * The file system as one build sees it. Each path is looked at once, so the build is consistent, and what was seen is
 * kept, so `changed` can tell without file events whether another build is due. It is synchronous because that is
 * several times faster for thousands of small files.
 */
export class Disk {
  readonly #realPaths = new Map<string, string>()
  readonly #kinds = new Map<string, Kind>()
  readonly #folders = new Map<string, FolderRecord>()
  readonly #files = new Map<string, FileRecord>()
  readonly #earlier: ReadonlyMap<string, FileRecord> | undefined

  /** A file whose stamp is still that in `earlier` is not read to be hashed. */
  constructor(earlier?: Disk | Hashes) {
    this.#earlier = earlier instanceof Disk ? earlier.#files : earlier
  }

  /** Gives the disk that has seen these, to ask whether they have `changed`. */
  static from({ files, folders, kinds, realPaths }: DiskRecords): Disk {
    const disk = new Disk()
    for (const [path, record] of files) disk.#files.set(path, record)
    for (const [path, record] of folders) disk.#folders.set(path, record)
    for (const [path, kind] of kinds) disk.#kinds.set(path, kind)
    for (const [path, real] of realPaths) disk.#realPaths.set(path, real)
    return disk
  }

  records(): DiskRecords {
    const files = [...this.#files].map(([path, { stamp, size, bytes, hash }]): [string, FileRecord] => [
      path,
      { stamp, size, hash: hash ?? (bytes && sha256(bytes)) },
    ])
    const folders = [...this.#folders].map(([path, record]): [string, FolderRecord] => {
      const relevant = [...record.listing].filter(([name]) => record.asked === 'all' || record.asked.has(name))
      return [path, { ...record, listing: new Map(relevant) }]
    })
    return { files: new Map(files), folders: new Map(folders), kinds: this.#kinds, realPaths: this.#realPaths }
  }

  hashes(): Hashes {
    const known = [...this.#files].filter(([, { stamp, hash }]) => stamp && hash)
    return new Map(known.map(([path, { stamp, size, hash }]) => [path, { stamp, size, hash }]))
  }

  realPath(path: string): string {
    if (!this.#realPaths.has(path)) this.#realPaths.set(path, realPath(path))
    return this.#realPaths.get(path) as string
  }

  /** Asks the system, as another tool would. Unlike `entry`, it needs no right to list the folder above. */
  kindOf(path: string): Kind {
    if (!this.#kinds.has(path)) this.#kinds.set(path, kindOf(path))
    return this.#kinds.get(path) as Kind
  }

  /** Empty for a folder that is not there. */
  list(folder: string): Listing {
    const record = this.#folder(folder)
    record.asked = 'all'
    return record.listing
  }

  /** Goes by the listing, so case counts on every file system and the form of accents on none. */
  entry(path: string): Entry | undefined {
    const { listing, asked } = this.#folder(dirname(path))
    const name = basename(path).normalize('NFC')
    if (asked !== 'all') asked.add(name)
    return listing.get(name)
  }

  isFile(path: string): boolean {
    return this.entry(path)?.isFolder === false
  }

  size(path: string): number {
    return this.#file(path).size
  }

  bytes(path: string): Buffer {
    const record = this.#file(path)
    record.bytes ??= readFileSync(path)
    return record.bytes
  }

  hash(path: string): string {
    const record = this.#file(path)
    record.hash ??= isStreamed(path, record.size) && !record.bytes ? hashOf(path) : sha256(this.bytes(path))
    return record.hash
  }

  /** Whether anything that was looked at is different now. */
  changed(): boolean {
    for (const path of this.#files.keys()) if (this.fileChanged(path)) return true
    for (const [path, record] of this.#folders) {
      const same = (): boolean => givesSameAnswers(readListing(path), record)
      if (!(record.hasBrokenLink ? same() : stillHolds(path, record, same))) return true
    }
    if ([...this.#kinds].some(([path, kind]) => kindOf(path) !== kind)) return true
    return [...this.#realPaths].some(([path, real]) => realPath(path) !== real)
  }

  /** False for a file that was not looked at. */
  fileChanged(path: string): boolean {
    const record = this.#files.get(path)
    if (!record) return false
    const same = (): boolean =>
      record.bytes || record.hash ? hashOf(path) === this.hash(path) : stat(path)?.size === record.size
    return !stillHolds(path, record, same)
  }

  /** The folders that were looked at, each with a test for the names that were asked for. */
  folders(): [string, (name: string) => boolean][] {
    return [...this.#folders].map(([path, { asked }]) => [
      path,
      (name) => asked === 'all' || asked.has(name.normalize('NFC')),
    ])
  }

  #folder(path: string): FolderRecord {
    let record = this.#folders.get(path)
    if (!record) {
      let hasBrokenLink = false
      const stamp = stampOf(stat(path))
      const listing = readListing(path, () => {
        hasBrokenLink = true
      })
      record = { stamp, listing, asked: new Set(), hasBrokenLink }
      this.#folders.set(path, record)
    }
    return record
  }

  #file(path: string): FileRecord {
    let record = this.#files.get(path)
    if (!record) {
      const stats = statSync(path)
      const stamp = stampOf(stats)
      const earlier = this.#earlier?.get(path)
      record = stamp && earlier?.stamp === stamp ? earlier : { stamp, size: stats.size }
      this.#files.set(path, record)
    }
    return record
  }
}

/** A log or a database that appears beside package.json is no reason for another build. */
function givesSameAnswers(now: Listing, { listing, asked }: FolderRecord): boolean {
  if (asked === 'all') return namesIn(now) === namesIn(listing)
  return [...asked].every((name) => now.get(name)?.isFolder === listing.get(name)?.isFolder)
}

function stillHolds(path: string, record: { stamp: string | undefined }, sameContent: () => boolean): boolean {
  const stamp = stampOf(stat(path))
  if (stamp && stamp === record.stamp) return true
  if (!sameContent()) return false
  record.stamp = stamp
  return true
}
