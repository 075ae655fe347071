import { open, readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { ignoreMissing } from '../../base/errors.ts'
import { withImported } from '../../release/history.ts'
import { LOG_FILE, parseLog, storedFiles, withoutHidden } from '../../release/log.ts'
import type { AssetResponse } from '../http.ts'
import type { KeptFiles } from './kept.ts'

const HEADERS = { 'content-type': 'application/octet-stream', 'cache-control': 'no-store, no-transform' }

interface Shared {
  /** The kept files that the rest was made from. */
  records: KeptFiles['records']
  /** Every file, compressed copy and delta that may be sent. */
  names: Set<string>
  log?: Promise<string>
}

/** Answers a client that has presented the token: with the log, and with files as they are stored. */
export class Sharing {
  readonly #kept: KeptFiles
  readonly #startedAt = new Date().toISOString()
  #shared: Shared | undefined

  constructor(kept: KeptFiles) {
    this.#kept = kept
  }

  async respond(name: string, method: string | undefined): Promise<AssetResponse | undefined> {
    await this.#kept.refresh()
    const shared = this.#current()
    if (name === LOG_FILE) {
      shared.log ??= this.#publicLog()
      return { status: 200, headers: { ...HEADERS, 'content-type': 'application/json' }, body: await shared.log }
    }
    if (!shared.names.has(name)) return undefined
    if (method === 'HEAD') return { status: 200, headers: HEADERS }
    const handle = await open(join(dirname(this.#kept.logPath), name)).catch(ignoreMissing)
    return handle && { status: 200, headers: HEADERS, body: handle.createReadStream() }
  }

  #current(): Shared {
    const { records } = this.#kept
    if (this.#shared?.records !== records)
      this.#shared = { records, names: new Set(storedFiles({ files: Object.fromEntries(records) }).keys()) }
    return this.#shared
  }

  /** The log without hidden files. It lists this server's release, even if the one on disk is missing or damaged. */
  async #publicLog(): Promise<string> {
    const { logPath, own } = this.#kept
    const stored = await readFile(logPath)
      .then((bytes) => parseLog(bytes, logPath))
      .catch(() => parseLog(undefined, logPath))
    const log = withImported(stored, own ? [{ ...own, startedAt: own.startedAt ?? this.#startedAt }] : [], new Date())
    return JSON.stringify({ ...log, releases: log.releases.map(withoutHidden) })
  }
}
