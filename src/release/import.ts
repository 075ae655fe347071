import type { WriteResult } from '../api/commands.ts'
import { AssetError, errorCode, type Problem } from '../base/errors.ts'
import { inParallel } from '../base/lists.ts'
import type { Encoding } from '../config/resolve.ts'
import type { Folder } from './folder.ts'
import { withImported } from './history.ts'
import { copiesOf, type FileRecord, LOG_FILE, type Release, type ReleaseLog, type Stored, SUFFIXES } from './log.ts'
import { DamagedFile } from './manifest-file.ts'
import { Places } from './places.ts'
import { keptReleases, type Policy } from './retention.ts'
import { Downloader, reasonOf } from './sources/downloader.ts'
import { checkLimits, MOST_RELEASES, type VettedRelease, vetRelease } from './sources/foreign-log.ts'
import { Misses } from './sources/misses.ts'
import { type Source, WrongContent } from './sources/source.ts'
import { unpacksTo } from './unpack.ts'

const CONCURRENCY = 8
const PATIENCE_MS = 120_000
const KIND = 'earlier releases'

export interface ImportOptions {
  policy: Policy
  /** Reads the source's log, and fetches nothing. */
  dryRun?: boolean
  onProgress?: (done: number, total: number, name: string) => void
}

/** What `outDir` has, and the release that is about to be written. The source has no say in either. */
export interface Own {
  folder: Folder
  log: ReleaseLog
  next: Release
}

export interface Imported {
  /** The folder's log, with the imported releases. */
  log: ReleaseLog
  imported: WriteResult['imported']
  warnings: Problem[]
}

/** Brings the releases that are worth keeping into the folder. A fault of the source is reported, and not thrown. */
export async function importReleases(source: Source, own: Own, options: ImportOptions): Promise<Imported> {
  const { folder, log } = own
  const downloader = new Downloader(source, PATIENCE_MS)
  const nothing = { source: source.url, releases: [], files: 0, bytes: 0 }
  let offered: VettedRelease[]
  try {
    offered = await offeredReleases(downloader, options.policy)
  } catch (error) {
    return { log, imported: nothing, warnings: [describeUnreadableLog(source, error)] }
  }
  if (options.dryRun) return { log, imported: { ...nothing, releases: offered.map(({ id }) => id) }, warnings: [] }

  folder.clearStaging()
  try {
    const transfer = new Transfer(downloader, own, options)
    await transfer.fetch(offered)
    const record = (): { releases: Release[]; merged: ReleaseLog } => {
      const releases = offered.flatMap((release) => transfer.arrivedPartOf(release) ?? [])
      const merged = withImported(log, releases, new Date())
      if (releases.length > 0) folder.stageJson(LOG_FILE, merged)()
      return { releases, merged }
    }
    // As in a write, the log goes first, so that no file is ever untracked.
    const announced = record()
    const { releases, merged } = transfer.moveIn() ? announced : record()
    const { staged, failures } = transfer
    const bytes = staged.reduce((sum, { size }) => sum + size, 0)
    const imported = { source: source.url, releases: releases.map(({ id }) => id), files: staged.length, bytes }
    return { log: merged, imported, warnings: failures.size > 0 ? [describeFailures(source, failures)] : [] }
  } finally {
    folder.clearStaging()
  }
}

/** Holds only the releases that are to be kept, however long the log is. */
async function offeredReleases(downloader: Downloader, policy: Policy): Promise<VettedRelease[]> {
  const { url, hint } = downloader.source
  const origin = url + LOG_FILE
  const now = new Date()
  const offered = await downloader.fetchLog(async (releases) => {
    let kept: VettedRelease[] = []
    for await (const release of releases) {
      kept = keptReleases([...kept, vetRelease(release, now)], policy, now)
      if (kept.length > MOST_RELEASES) throw new AssetError(`${origin} lists over ${MOST_RELEASES} releases to keep`)
    }
    return kept
  })
  if (!offered) throw new AssetError(`there is no ${origin}`, { hint })
  if (offered.length === 0) throw new AssetError(`${origin} lists no release`, { hint })
  checkLimits(offered, origin)
  return offered
}

interface WantedFile {
  name: string
  record: FileRecord
  misses: Misses
}

/** Fetches the files of the offered releases into the staging folder. */
class Transfer {
  /** Why a file could not be had. Copies are not listed, since pages work without them. */
  readonly failures = new Map<string, string>()
  /** `giveUp` takes the file off the record, if it cannot be moved in. */
  staged: { size: number; move(): void; giveUp(reason: string): void }[] = []
  readonly #downloader: Downloader
  readonly #own: Own
  readonly #onProgress: ImportOptions['onProgress']
  /** The files that the folder has, or is about to get. */
  readonly #arrived = new Map<string, FileRecord>()
  readonly #progress = { done: 0, total: 0 }
  #failedRequests = 0
  /** Once the source has stopped answering, waiting for each further file would hold up the deploy. */
  #outage: string | undefined

  constructor(downloader: Downloader, own: Own, { onProgress }: ImportOptions) {
    this.#downloader = downloader
    this.#own = own
    this.#onProgress = onProgress
  }

  /** Pages need only the originals, so those all come before the first copy. */
  async fetch(offered: VettedRelease[]): Promise<void> {
    const { repairs, additions } = this.#choose(offered)
    const copies = additions.flatMap((file) => copiesOf(file.record).map((copy) => ({ file, copy })))
    this.#progress.total = repairs.length + additions.length + copies.length
    const originals = [
      ...repairs,
      ...additions.map((file) => ({ ...file, record: { ...file.record, copies: undefined } })),
    ]
    await inParallel(originals, CONCURRENCY, (file) => this.#fetchOriginal(file))
    await inParallel(copies, CONCURRENCY, ({ file, copy }) => this.#fetchCopy(file, copy))
  }

  /** Returns the release with only the files that have arrived, or undefined if there are none. */
  arrivedPartOf({ refused: _, ...release }: VettedRelease): Release | undefined {
    const files = Object.keys(release.files).flatMap((name) => {
      const record = this.#arrived.get(name)
      return record ? [[name, record] as const] : []
    })
    return files.length > 0 ? { ...release, files: Object.fromEntries(files) } : undefined
  }

  /** Returns false if the disk refused a name, as it does one that is too long. That file has then not arrived. */
  moveIn(): boolean {
    const count = this.staged.length
    this.staged = this.staged.filter(({ move, giveUp }) => {
      try {
        move()
        return true
      } catch (error) {
        if (errorCode(error) === 'ENOSPC') throw error
        giveUp(`this disk refuses it (${errorCode(error)})`)
        return false
      }
    })
    return this.staged.length === count
  }

  /** A name that we know keeps our own record. The source may then only replace a file that is damaged here. */
  #choose(offered: VettedRelease[]): { repairs: WantedFile[]; additions: WantedFile[] } {
    const { folder, log, next } = this.#own
    const known = new Map([...log.releases, next].flatMap(({ files }) => Object.entries(files)))
    const places = new Places(known.keys())
    const theirs = new Map<string, WantedFile>()
    for (const { files, refused } of offered) {
      const misses = new Misses()
      for (const [name, record] of Object.entries(files)) theirs.set(name, { name, record, misses })
      for (const [name, reason] of refused) this.failures.set(name, reason)
    }
    const [repairs, additions]: [WantedFile[], WantedFile[]] = [[], []]
    for (const file of theirs.values()) {
      const { name, record } = file
      const ours = known.get(name)
      const isFree = (): boolean => folder.sizeOf(name) === undefined || folder.holds(name, record)
      if (ours?.checksum === record.checksum) {
        if (Object.hasOwn(next.files, name) || folder.holds(name, ours)) this.#arrived.set(name, ours)
        else if (folder.canTake(name)) repairs.push({ ...file, record: ours })
      } else if (folder.canTake(name) && isFree() && places.claim(name)) additions.push(file)
      else this.failures.set(name, 'it has no place in outDir, or something else has its place')
    }
    return { repairs, additions }
  }

  async #fetchOriginal({ name, record, misses }: WantedFile): Promise<void> {
    const { folder } = this.#own
    const failure = await this.#attempt(name, async () => {
      if (!folder.holds(name, record)) {
        const move = await this.#downloader.fetchFile(name, record, misses, (chunks) =>
          folder.stageStream(name, chunks),
        )
        if (!move) return
        const giveUp = (reason: string): void => {
          this.#arrived.delete(name)
          this.failures.set(name, reason)
        }
        this.staged.push({ size: record.size, move, giveUp })
      }
      this.#arrived.set(name, record)
    })
    if (!this.#arrived.has(name)) this.failures.set(name, failure ?? 'it is not there')
  }

  async #fetchCopy({ name, misses }: WantedFile, [encoding, copy]: [Encoding, Stored]): Promise<void> {
    const { folder } = this.#own
    const record = this.#arrived.get(name)
    const copyName = name + SUFFIXES[encoding]
    await this.#attempt(copyName, async () => {
      if (!record || !folder.canTake(copyName)) return
      const present = folder.read(copyName)
      if (present && !(folder.holds(copyName, copy) && unpacksTo(present, encoding, record))) return
      if (!present) {
        const packed = await this.#downloader.fetchCopy(name, record, [encoding, copy], misses)
        if (!packed) return
        const giveUp = (): void => void delete record.copies?.[encoding]
        this.staged.push({ size: copy.size, move: folder.stage(copyName, packed, copy.checksum), giveUp })
      }
      record.copies = { ...record.copies, [encoding]: copy }
    })
  }

  /** Returns why `work` failed, if it did. */
  async #attempt(name: string, work: () => Promise<void>): Promise<string | undefined> {
    try {
      if (this.#outage) return this.#outage
      await work()
      return undefined
    } catch (error) {
      if (errorCode(error) === 'ENOSPC') throw error
      if (!(error instanceof WrongContent) && ++this.#failedRequests >= CONCURRENCY) this.#outage = reasonOf(error)
      return reasonOf(error)
    } finally {
      this.#onProgress?.(++this.#progress.done, this.#progress.total, name)
    }
  }
}

function describeUnreadableLog(source: Source, error: unknown): Problem {
  const problem = error instanceof AssetError ? error.problem : undefined
  const message = problem?.message ?? `cannot read ${source.url}${LOG_FILE}: ${reasonOf(error)}`
  // The hint for a damaged log is about the local one.
  const advice = error instanceof DamagedFile ? source.hint : problem?.hint
  const hint = [advice, 'No earlier release was brought in, so pages that are open now may lose their files.']
  return { message, hint: hint.filter(Boolean).join('\n'), kind: KIND }
}

function describeFailures({ url }: Source, failures: Map<string, string>): Problem {
  // The source has chosen these names.
  const printable = (name: string): string => name.slice(0, 200).replace(/\p{Cc}/gu, '?')
  const lines = [...failures].sort().map(([name, reason]) => `${printable(name)}: ${reason}`)
  const shown = lines.length > 5 ? [...lines.slice(0, 5), `and ${lines.length - 5} more`] : lines
  return {
    message: `${lines.length === 1 ? 'a file' : `${lines.length} files`} of ${url} could not be brought in`,
    hint: [...shown, 'Pages that are open now may still ask for these.'].join('\n'),
    kind: KIND,
  }
}
