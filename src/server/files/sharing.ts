import { createReadStream } from 'node:fs'
import { open } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { Readable } from 'node:stream'
import { ignoreMissing } from '../../base/errors.ts'
import { contentType } from '../../release/headers.ts'
import { LOG_FILE, LOG_VERSION, originalOf, type Release, storedFiles, withoutHidden } from '../../release/log.ts'
import { nameInPrivatePath, RELAY_HEADER } from '../../release/sources/relay.ts'
import { type AssetRequest, type AssetResponse, listsTag, NOT_FOUND } from '../http.ts'
import type { KeptFiles } from './kept.ts'
import { CROSS_ORIGIN } from './representations.ts'

const HEADERS = { 'cache-control': 'private, no-store, no-transform', vary: 'Authorization', [RELAY_HEADER]: '1' }

/** Answers a client that has presented the token: with the log, and with files as they are stored. */
export class Sharing {
  readonly #kept: KeptFiles
  readonly #startedAt = new Date().toISOString()

  constructor(kept: KeptFiles) {
    this.#kept = kept
  }

  /** Version 0.2.0 asks at a file's own path, and later versions at a private one. */
  async respond(path: string, request: AssetRequest): Promise<AssetResponse | undefined> {
    await this.#kept.refresh()
    const name = nameInPrivatePath(path)
    if (name === undefined) return this.#send(path, request)
    return (await this.#send(name, request)) ?? { ...NOT_FOUND, headers: { ...NOT_FOUND.headers, ...HEADERS } }
  }

  async #send(name: string, request: AssetRequest): Promise<AssetResponse | undefined> {
    if (name === LOG_FILE) return this.#sendLog(request)
    const { records, logPath } = this.#kept
    const original = records.has(name) ? name : originalOf(name)
    const record = records.get(original)
    if (!record || !storedFiles({ files: { [original]: record } }).has(name)) return undefined
    // A cache that ignores all instructions hands this answer to browsers, so it has to work there.
    const type = name === original ? contentType(record.type) : 'application/octet-stream'
    const headers = { ...HEADERS, ...CROSS_ORIGIN, 'content-type': type }
    if (request.method === 'HEAD') return { status: 200, headers }
    const handle = await open(join(dirname(logPath), name)).catch(ignoreMissing)
    return handle && { status: 200, headers, body: handle.createReadStream() }
  }

  #sendLog({ method, headers: asked }: AssetRequest): AssetResponse {
    const etag = `"${this.#kept.checksum.slice(0, 32)}"`
    const headers = { ...HEADERS, etag, 'content-type': 'application/json' }
    if (listsTag(asked['if-none-match'] ?? '', etag, true)) return { status: 304, headers }
    if (method === 'HEAD') return { status: 200, headers }
    return { status: 200, headers, body: Readable.from(this.#logText(), { objectMode: false }) }
  }

  async *#logText(): AsyncGenerator<string> {
    let separator = ''
    yield `{"version":${LOG_VERSION},"releases":[`
    for await (const release of this.#releases()) {
      yield separator + JSON.stringify(withoutHidden(release))
      separator = ','
    }
    yield ']}'
  }

  /** Lists this server's release as one that has started, even if the log on disk is missing, damaged or behind. */
  async *#releases(): AsyncGenerator<Release> {
    const { logPath, own } = this.#kept
    const { readReleases } = await import('../../release/log-stream.ts')
    let [hasOwn, hasCurrent] = [false, false]
    try {
      for await (const release of readReleases(createReadStream(logPath), logPath)) {
        if (release.id === own?.id && !release.startedAt) continue
        hasOwn ||= release.id === own?.id
        hasCurrent ||= Boolean(release.startedAt && !release.replacedAt)
        yield release
      }
    } catch {
      // `KeptFiles` has warned of it.
    }
    const replacedAt = hasCurrent ? new Date().toISOString() : undefined
    if (own && !hasOwn) yield { ...own, startedAt: own.startedAt ?? this.#startedAt, replacedAt }
  }
}
