import { existsSync, statSync } from 'node:fs'
import { join, posix } from 'node:path'
import { checkManifest } from '../../helpers/manifest.ts'
import { attempt } from '../base/errors.ts'
import { isSafeName } from '../base/file-names.ts'
import { isReserved, LOG_FILE, parseLog } from '../release/log.ts'
import { MANIFEST_FILE, readIfThere } from '../release/manifest-file.ts'
import type { Backend, Mount } from './backend.ts'
import { type AssetRequest, decodePath, isRead } from './http.ts'

/** Without these, the app answers with the whole file, uncompressed. */
export const PARTIAL_OR_ENCODED = ['range', 'accept-encoding']

/**
 * Keeps the private files of `outDir` from the requests that go on to the app, whose static file server may well have `outDir`
 * in its folder. Most are refused by name. But apps have a `manifest.json` of their own, so for that name the adapters let the
 * app answer, and check the answer with `isManifest`.
 */
export class Fallthrough {
  readonly #backend: Backend
  #hidden = { version: '', names: new Set<string>() }

  constructor(backend: Backend) {
    this.#backend = backend
  }

  /** Whether a request for this path below the prefix may go on. */
  allows(name: string): boolean {
    // A static file server takes `a/../releases.json` for the log.
    if (name !== '' && !isSafeName(name.replace(/\/$/, ''))) return false
    // After `app.use('/assets', express.static('public'))`, the log is at `/assets/assets/releases.json`.
    const segments = name.replace(/\/$/, '').split('/')
    const tails = segments.map((_, index) => segments.slice(index).join('/'))
    return !tails.some((tail) => tail.toLowerCase() !== MANIFEST_FILE && this.isPrivate(tail))
  }

  /** Whether `outDir` has this file, and it is not for browsers. The app may keep files of its own there too. */
  isPrivate(name: string): boolean {
    const { outDir, publishes } = this.#backend
    if (name === '' || !existsSync(join(outDir, name))) return false
    const file = name.replace(/\.(br|gz)$/i, '')
    if (isReserved(name) || (/\.map$/i.test(file) && !publishes(file))) return true
    return this.#hiddenNames().has(file.toLowerCase())
  }

  /** Whether the answer to this request must be checked. `encodedPath` is the URL's whole path. */
  mayBeManifest(mount: Mount, encodedPath: string, request: AssetRequest): boolean {
    const path = decodePath(encodedPath)?.toLowerCase()
    if (!isRead(request) || !path?.includes(MANIFEST_FILE)) return false
    const plain = posix.normalize(path.replaceAll('\\', '/'))
    return plain.startsWith(`${decodePath(mount.path)}/`.toLowerCase()) && posix.basename(plain) === MANIFEST_FILE
  }

  /** Only the log knows the names of the manifests that were written for other tools. */
  #hiddenNames(): Set<string> {
    const path = join(this.#backend.outDir, LOG_FILE)
    const stats = statSync(path, { throwIfNoEntry: false })
    const version = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`
    if (version !== this.#hidden.version) {
      const releases = attempt(() => parseLog(readIfThere(path), path).releases) ?? []
      const records = releases.flatMap(({ files }) => Object.entries(files))
      const names = records.flatMap(([name, { hidden }]) => (hidden ? name.toLowerCase() : []))
      this.#hidden = { version, names: new Set(names) }
    }
    return this.#hidden.names
  }
}

export function isManifest(body: Buffer): boolean {
  return attempt(() => checkManifest(JSON.parse(String(body)))) !== undefined
}
