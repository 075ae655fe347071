import { statSync } from 'node:fs'
import { join } from 'node:path'
import type { Manifest } from '../../helpers/manifest.ts'
import { sha256 } from '../digest.ts'
import { contentType } from '../release/headers.ts'
import { type FileRecord, SUFFIXES } from '../release/log.ts'

/** A file in one encoding, with all that a reply needs. */
export interface Representation {
  encoding: string
  path: string
  size: number
  etag: string
  headers: Record<string, string>
}

/** The files that may be served, each described once. */
export class ServedFiles {
  readonly #outDir: string
  readonly #records = new Map<string, Pick<FileRecord, 'type' | 'checksum'>>()
  readonly #described = new Map<string, Representation[]>()

  constructor(outDir: string, manifest: Manifest) {
    this.#outDir = outDir
    for (const entry of Object.values(manifest.assets)) {
      this.#records.set(entry.file, entry)
      if (entry.map) this.#records.set(entry.map, { type: 'application/json', checksum: sha256(entry.map) })
    }
  }

  /** The smallest first, the file itself last. */
  find(name: string): Representation[] | undefined {
    const known = this.#described.get(name)
    const record = this.#records.get(name)
    if (known || !record) return known
    const found = [...Object.entries(SUFFIXES), ['identity', '']].flatMap(([encoding = '', suffix]) => {
      const path = join(this.#outDir, name + suffix)
      const size = statSync(path, { throwIfNoEntry: false })?.size
      const etag = `"${record.checksum.slice(0, 32)}${suffix}"`
      const headers = {
        'content-type': contentType(record.type),
        'cache-control': 'public, max-age=31536000, immutable',
        'access-control-allow-origin': '*',
        'cross-origin-resource-policy': 'cross-origin',
        vary: 'Accept-Encoding',
        etag,
        ...(suffix && { 'content-encoding': encoding }),
      }
      return size === undefined ? [] : [{ encoding, path, size, etag, headers }]
    })
    if (found.at(-1)?.encoding !== 'identity') return undefined
    this.#described.set(name, found)
    return found
  }
}
