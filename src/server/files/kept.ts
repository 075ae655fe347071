import { createHash } from 'node:crypto'
import { createReadStream, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Manifest } from '../../../helpers/manifest.ts'
import { sha256 } from '../../base/digest.ts'
import { attempt, errorCode, messageOf } from '../../base/errors.ts'
import { releaseOf } from '../../release/adopt.ts'
import { Folder } from '../../release/folder.ts'
import { type FileRecord, LOG_FILE, type Release, releaseId } from '../../release/log.ts'
import type { Logger } from '../options.ts'

/** Requests for known files check the log for changes at most this often. */
const CHECK_EVERY_MS = 10

/** The files of all kept releases. It tracks the log, so that a running server sees later writes and cleans. */
export class KeptFiles {
  /** Replaced by a new map whenever the log has changed. */
  records = new Map<string, FileRecord>()
  /** The release whose tags this server writes. It is served even if the log no longer lists it. */
  own: Release | undefined
  /** Of the log that was read last, and of `own`. */
  checksum = ''
  readonly logPath: string
  readonly #outDir: string
  readonly #manifest: Manifest
  readonly #logger: Logger
  #version: string | undefined
  #checkedAt = -Infinity
  #reading: Promise<void> | undefined

  constructor(outDir: string, manifest: Manifest, logger: Logger) {
    this.#outDir = outDir
    this.logPath = join(outDir, LOG_FILE)
    this.#manifest = manifest
    this.#logger = logger
  }

  /** Returns a promise if a request for this file must wait for the log. One for a known fingerprint never does. */
  whenKnown(name: string): Promise<void> | undefined {
    const record = this.records.get(name)
    if (!record || performance.now() - this.#checkedAt >= CHECK_EVERY_MS) this.refresh()
    return record && !record.fixed ? undefined : this.#reading
  }

  /** Reads the log again if it has changed, and returns a promise while that is under way. */
  refresh(): Promise<void> | undefined {
    this.#checkedAt = performance.now()
    if (!this.#reading && versionOf(this.logPath) !== this.#version) this.#reading = this.#catchUp()
    return this.#reading
  }

  /** A write changes the log twice, so it may have changed again by the time that it has been read. */
  async #catchUp(): Promise<void> {
    do {
      this.#version = versionOf(this.logPath)
      await this.#read()
    } while (versionOf(this.logPath) !== this.#version)
    this.#reading = undefined
  }

  async #read(): Promise<void> {
    const id = this.own?.id ?? releaseId(this.#manifest)
    let summary: Summary = { records: new Map(), checksum: '' }
    try {
      summary = await summarize(this.logPath, id)
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') this.#logger.warn(messageOf(error))
      // Someone is replacing the log, or has damaged it. What it said before is still the best that is known.
      if (this.own) return
    }
    const { records } = summary
    this.own = summary.own ?? this.own ?? releaseOf(this.#manifest, new Folder(this.#outDir))
    for (const [name, record] of Object.entries(this.own.files)) if (!records.has(name)) records.set(name, record)
    for (const [name, { hidden }] of records) if (hidden) records.delete(name)
    this.records = records
    this.checksum = sha256(id + summary.checksum)
  }
}

interface Summary {
  /** Each file's record in the latest release that lists it. */
  records: Map<string, FileRecord>
  own?: Release
  checksum: string
}

/** A long log repeats most records in each release, so it is never held as a whole. */
async function summarize(logPath: string, ownId: string): Promise<Summary> {
  const { readReleases } = await import('../../release/log-stream.ts')
  const digest = createHash('sha256')
  const stream = createReadStream(logPath)
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of stream) {
      digest.update(chunk)
      yield chunk
    }
  }
  const records = new Map<string, FileRecord>()
  let own: Release | undefined
  let current: Release | undefined
  for await (const release of readReleases(hashed(), logPath)) {
    for (const [name, record] of Object.entries(release.files)) {
      // An unfinished write's files may not be in place yet.
      if (release.startedAt || !records.has(name)) records.set(name, record)
    }
    if (release.id === ownId) own = release
    if (release.startedAt && !release.replacedAt) current = release
  }
  // The current release has the last word on a file with a fixed name.
  for (const [name, record] of Object.entries(current?.files ?? {})) records.set(name, record)
  return { records, own, checksum: digest.digest('hex') }
}

/** Changes whenever the file does. */
function versionOf(path: string): string {
  const stats = attempt(() => statSync(path, { throwIfNoEntry: false }))
  return `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`
}
