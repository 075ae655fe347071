import { readFileSync, statSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { hashFile, sha256 } from '../base/digest.ts'
import { type Entry, type Listing, readListing, realPath, reliableSignatureOf, stat } from './system.ts'

/** `signature` is undefined if the last change is too recent for it to prove that the content is the same. */
interface FileRecord {
  signature: string | undefined
  size: number
  bytes?: Buffer
  hash?: string
}

interface FolderRecord {
  signature: string | undefined
  listing: Listing
  /** The names that were looked up, or `all` once the folder has been listed. */
  asked: Set<string> | 'all'
  /** The link's target may appear without any change to the folder. */
  hasBrokenLink?: boolean
}

/** What the rest of a build may ask of the file system. */
export type DiskView = Pick<Disk, 'list' | 'entry' | 'isFile' | 'size' | 'bytes' | 'hash' | 'realPath'>

/** All that a `Disk` has read, as plain data. */
export interface DiskRecords {
  files: Map<string, FileRecord>
  folders: Map<string, FolderRecord>
  realPaths: Map<string, string>
}

/** Larger files are hashed and copied in pieces. */
export const IN_MEMORY_SIZE = 4 * 1024 * 1024

/** Photos and fonts come by the hundred, and are seldom needed in memory. */
const IN_MEMORY_MEDIA_SIZE = 32 * 1024
const BINARY_MEDIA =
  /\.(a?png|jpe?g|gif|webp|avif|heic|jxl|tiff?|bmp|ico|woff2?|ttf|otf|eot|mp[34]|m4[av]|mov|webm|og[gv]|wav|flac|pdf|zip|glb)$/i

/** Whether a file is left on disk, unless its bytes are asked for. */
export function isStreamed(path: string, size: number): boolean {
  return size > (BINARY_MEDIA.test(path) ? IN_MEMORY_MEDIA_SIZE : IN_MEMORY_SIZE)
}

/**
 * The file system as one build sees it. Each path is read once, so the build is consistent, and the answers are recorded,
 * so `hasChanged` needs no file events. It is synchronous because that is several times faster for thousands of small files.
 */
export class Disk {
  readonly #files: DiskRecords['files']
  readonly #folders: DiskRecords['folders']
  readonly #realPaths: DiskRecords['realPaths']
  #earlier: DiskRecords['files'] | undefined

  constructor(records?: DiskRecords) {
    this.#files = records?.files ?? new Map()
    this.#folders = records?.folders ?? new Map()
    this.#realPaths = records?.realPaths ?? new Map()
  }

  /** An empty disk, which does not read a file again while the file has the signature that this one recorded. */
  next(): Disk {
    const disk = new Disk()
    disk.#earlier = this.#files
    return disk
  }

  /** A disk that has read all that this one has, except for these files. */
  without(paths: string[]): Disk {
    const files = new Map(this.#files)
    for (const path of paths) files.delete(path)
    return new Disk({ files, folders: new Map(this.#folders), realPaths: new Map(this.#realPaths) })
  }

  /** The records without the files' bytes, and without the names that nothing asked for. */
  records(): DiskRecords {
    const files = [...this.#files].map(([path, { signature, size, bytes, hash }]): [string, FileRecord] => [
      path,
      { signature, size, hash: hash ?? (bytes && sha256(bytes)) },
    ])
    const folders = [...this.#folders].map(([path, record]): [string, FolderRecord] => {
      const relevant = [...record.listing].filter(([name]) => record.asked === 'all' || record.asked.has(name))
      return [path, { ...record, listing: new Map(relevant) }]
    })
    return { files: new Map(files), folders: new Map(folders), realPaths: this.#realPaths }
  }

  realPath(path: string): string {
    if (!this.#realPaths.has(path)) this.#realPaths.set(path, realPath(path))
    return this.#realPaths.get(path) as string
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
    record.hash ??= isStreamed(path, record.size) && !record.bytes ? hashFile(path) : sha256(this.bytes(path))
    return record.hash
  }

  /** Whether any of the recorded answers would be different now. */
  hasChanged(): boolean {
    for (const path of this.#files.keys()) if (this.#hasFileChanged(path)) return true
    return this.#hasLayoutChanged()
  }

  /** The files whose content is different now. Returns undefined if a name may lead to something else too. */
  editedFiles(): string[] | undefined {
    return this.#hasLayoutChanged() ? undefined : [...this.#files.keys()].filter((path) => this.#hasFileChanged(path))
  }

  /** As `hasChanged`, for one file, or for one folder with all that is below it. */
  hasPathChanged(path: string): boolean {
    if (this.#hasFileChanged(path) || this.#hasFolderChanged(path)) return true
    return [...(this.#folders.get(path)?.listing.values() ?? [])].some((entry) => this.hasPathChanged(entry.path))
  }

  /** The folders that were read, each with a test for the names that were asked for. */
  folders(): [string, (name: string) => boolean][] {
    return [...this.#folders].map(([path, { asked }]) => [
      path,
      (name) => asked === 'all' || asked.has(name.normalize('NFC')),
    ])
  }

  #hasLayoutChanged(): boolean {
    for (const path of this.#folders.keys()) if (this.#hasFolderChanged(path)) return true
    return [...this.#realPaths].some(([path, real]) => realPath(path) !== real)
  }

  #hasFileChanged(path: string): boolean {
    const record = this.#files.get(path)
    if (!record) return false
    const isSame = (): boolean =>
      record.bytes || record.hash ? hashFile(path) === this.hash(path) : stat(path)?.size === record.size
    return !isUnchanged(path, record, isSame)
  }

  #hasFolderChanged(path: string): boolean {
    const record = this.#folders.get(path)
    if (!record) return false
    const isSame = (): boolean => {
      const now = readListing(path, () => {
        record.hasBrokenLink = true
      })
      if (!givesSameAnswers(now, record)) return false
      // The next build may go on with this record, and ask for other names.
      record.listing = now
      return true
    }
    return !(record.hasBrokenLink ? isSame() : isUnchanged(path, record, isSame))
  }

  #folder(path: string): FolderRecord {
    let record = this.#folders.get(path)
    if (!record) {
      let hasBrokenLink = false
      const signature = reliableSignatureOf(stat(path))
      const listing = readListing(path, () => {
        hasBrokenLink = true
      })
      record = { signature, listing, asked: new Set(), hasBrokenLink }
      this.#folders.set(path, record)
    }
    return record
  }

  #file(path: string): FileRecord {
    let record = this.#files.get(path)
    if (!record) {
      const stats = statSync(path)
      const signature = reliableSignatureOf(stats)
      const earlier = this.#earlier?.get(path)
      record = signature && earlier?.signature === signature ? earlier : { signature, size: stats.size }
      this.#files.set(path, record)
    }
    return record
  }
}

/** A log or a database that appears beside package.json is no reason for another build. */
function givesSameAnswers(now: Listing, { listing, asked }: FolderRecord): boolean {
  if (asked === 'all' && now.size !== listing.size) return false
  return [...(asked === 'all' ? listing.keys() : asked)].every((name) => {
    const [before, after] = [listing.get(name), now.get(name)]
    return before?.path === after?.path && before?.isFolder === after?.isFolder && before?.isLink === after?.isLink
  })
}

/** Compares the content only if the signature differs. The record then takes the new signature, for the next check. */
function isUnchanged(path: string, record: { signature: string | undefined }, hasSameContent: () => boolean): boolean {
  const signature = reliableSignatureOf(stat(path))
  if (signature && signature === record.signature) return true
  if (!hasSameContent()) return false
  record.signature = signature
  return true
}
