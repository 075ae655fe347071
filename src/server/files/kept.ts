import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Manifest } from '../../../helpers/manifest.ts'
import { messageOf } from '../../base/errors.ts'
import { releaseOf } from '../../release/adopt.ts'
import { Folder } from '../../release/folder.ts'
import { type FileRecord, LOG_FILE, parseLog, type Release, releaseId } from '../../release/log.ts'
import type { Logger } from '../options.ts'

/** Requests for known files check the log for changes at most this often. */
const CHECK_EVERY_MS = 10

/** The files of all kept releases. It tracks the log, so that a running server sees later writes and cleans. */
export class KeptFiles {
  records = new Map<string, FileRecord>()
  readonly #outDir: string
  readonly #logPath: string
  readonly #manifest: Manifest
  readonly #logger: Logger
  /** The server's own release, if the log did not list it. */
  #unlisted: Release[] | undefined
  #stamp: string | undefined
  #checkedAt = -Infinity

  constructor(outDir: string, manifest: Manifest, logger: Logger) {
    this.#outDir = outDir
    this.#logPath = join(outDir, LOG_FILE)
    this.#manifest = manifest
    this.#logger = logger
  }

  /** Rereads the log if it changed, and returns whether it did. `urgent` (an unknown file) skips the throttle. */
  refresh(urgent: boolean): boolean {
    const now = performance.now()
    if (!urgent && now - this.#checkedAt < CHECK_EVERY_MS) return false
    this.#checkedAt = now
    const stats = statSync(this.#logPath, { throwIfNoEntry: false })
    const stamp = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`
    if (stamp === this.#stamp) return false
    this.#stamp = stamp

    let releases: Release[] = []
    try {
      if (stats) releases = parseLog(readFileSync(this.#logPath), this.#logPath).releases
    } catch (error) {
      this.#logger.warn(messageOf(error))
      if (this.#unlisted) return false
    }
    const id = releaseId(this.#manifest)
    this.#unlisted ??= releases.some((release) => release.id === id)
      ? []
      : [releaseOf(this.#manifest, new Folder(this.#outDir))]
    // The current release goes last, so its record wins for a file with a fixed name.
    const rank = ({ startedAt, replacedAt }: Release): number => (startedAt ? (replacedAt ? 1 : 2) : 0)
    const files = [...this.#unlisted, ...releases.toSorted((a, b) => rank(a) - rank(b))].flatMap((release) =>
      Object.entries(release.files),
    )
    this.records = new Map(files.filter(([, { hidden }]) => !hidden))
    return true
  }
}
