import { copyFileSync, lstatSync, mkdirSync, realpathSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Manifest } from '../../helpers/manifest.ts'
import { digestFile, fileHolds, fileSize, stableJson } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import { LOG_FILE, parseLog, type ReleaseLog, type Stored } from './log.ts'
import { MANIFEST_FILE, parseManifest, readIfThere } from './manifest-file.ts'

/** Inside `outDir`, because a rename is atomic only within one file system. */
const STAGING = '.staging'

export type Content = Buffer | { path: string }

/** Reads and writes `outDir`. Each file is written atomically. */
export class Folder {
  readonly path: string
  #staged = 0

  constructor(path: string) {
    this.path = path
  }

  read(name: string): Buffer | undefined {
    return readIfThere(join(this.path, name))
  }

  readManifest(): Manifest | undefined {
    const bytes = this.read(MANIFEST_FILE)
    return bytes && parseManifest(bytes, join(this.path, MANIFEST_FILE))
  }

  readLog(): ReleaseLog {
    return parseLog(this.read(LOG_FILE), join(this.path, LOG_FILE))
  }

  holds(name: string, stored: Stored): boolean {
    return fileHolds(join(this.path, name), stored)
  }

  sizeOf(name: string): number | undefined {
    return fileSize(join(this.path, name))
  }

  /** Whether an existing file is really inside this folder, with no symlink in its path. */
  owns(name: string): boolean {
    const path = join(this.path, name)
    return lstatSync(path).isFile() && realpathSync(path) === join(realpathSync(this.path), name)
  }

  remove(name: string): void {
    if (this.sizeOf(name) === undefined || !this.owns(name)) return
    rmSync(join(this.path, name))
    removeEmptyFolders(dirname(join(this.path, name)), this.path)
  }

  /** Writes content to a staging file, and returns a function that moves it into place. */
  stage(name: string, content: Content, checksum?: string): () => void {
    const temporary = join(this.path, STAGING, String(this.#staged++))
    mkdirSync(dirname(temporary), { recursive: true })
    if (Buffer.isBuffer(content)) writeFileSync(temporary, content, { flush: checksum === undefined })
    else {
      copyFileSync(content.path, temporary)
      if (digestFile(temporary, 'sha256').toString('hex') !== checksum) {
        throw new AssetError(`${content.path} changed during the build`, { hint: 'Run "assets write" again.' })
      }
    }
    return () => {
      const path = join(this.path, name)
      mkdirSync(dirname(path), { recursive: true })
      renameSync(temporary, path)
    }
  }

  /** Like `stage`, for the manifest and the log. A file that already has the same content is skipped. */
  stageJson(name: string, value: unknown): () => void {
    const bytes = Buffer.from(stableJson(value))
    return this.read(name)?.equals(bytes) ? () => {} : this.stage(name, bytes)
  }

  clearStaging(): void {
    rmSync(join(this.path, STAGING), { recursive: true, force: true })
  }
}

/** Removes `start` and then its parents while they are empty. Stops before `top`. */
export function removeEmptyFolders(start: string, top: string): void {
  try {
    for (let folder = start; folder.length > top.length; folder = dirname(folder)) rmdirSync(folder)
  } catch {
    // This folder is not empty, so neither are its parents.
  }
}
