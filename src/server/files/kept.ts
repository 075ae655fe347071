import { statSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Manifest } from '../../../helpers/manifest.ts'
import { attempt, errorCode, messageOf } from '../../base/errors.ts'
import { releaseOf } from '../../release/adopt.ts'
import { Folder } from '../../release/folder.ts'
import { type FileRecord, LOG_FILE, type Release, releaseId } from '../../release/log.ts'
import type { Logger } from '../options.ts'
import { readForServing } from './log-reader.ts'

/** Requests for known files check the log for changes at most this often. */
const CHECK_EVERY_MS = 10

/** The files of all kept releases. It tracks the log, so that a running server sees later writes and cleans. */
export class KeptFiles {
  /** Replaced by a new map whenever the log has changed. */
  records = new Map<string, FileRecord>()
  /** The release whose tags this server writes. It is served even if the log no longer lists it. */
  own: Release | undefined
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
    let releases: Release[] = []
    try {
      releases = (await readForServing(await readFile(this.logPath), this.logPath, id)).releases
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') this.#logger.warn(messageOf(error))
      // Someone is replacing the log, or has damaged it. What it said before is still the best that is known.
      if (this.own) return
    }
    this.own =
      releases.find((release) => release.id === id) ?? this.own ?? releaseOf(this.#manifest, new Folder(this.#outDir))
    const files = [this.own, ...releases].flatMap((release) => Object.entries(release.files))
    this.records = new Map(files.filter(([, { hidden }]) => !hidden))
  }
}

/** Changes whenever the file does. */
function versionOf(path: string): string {
  const stats = attempt(() => statSync(path, { throwIfNoEntry: false }))
  return `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`
}
