import {
  copyFileSync,
  lstatSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Manifest } from '../../helpers/manifest.ts'
import { fileSize, hasContent, hashFile, stableJson } from '../base/digest.ts'
import { AssetError, attempt, errorCode } from '../base/errors.ts'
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
    return hasContent(join(this.path, name), stored)
  }

  sizeOf(name: string): number | undefined {
    return fileSize(join(this.path, name))
  }

  /** Whether an existing file is really inside this folder, with no symlink in its path. */
  owns(name: string): boolean {
    const path = join(this.path, name)
    return lstatSync(path).isFile() && realpathSync(path) === join(realpathSync(this.path), name)
  }

  /** Whether a file of this name could be put here: no symlink and no other file is in its way. */
  canTake(name: string): boolean {
    const segments = name.split('/')
    const isClear = (_segment: string, index: number): boolean => {
      const stats = lstatSync(join(this.path, ...segments.slice(0, index + 1)), { throwIfNoEntry: false })
      return !stats || (index < segments.length - 1 ? stats.isDirectory() : stats.isFile())
    }
    // The name may be too long for this disk.
    return attempt(() => segments.every(isClear)) ?? false
  }

  /** Whether two names lead to one file, as two spellings do on a disk that ignores case. */
  isSameFile(name: string, other: string): boolean {
    const [a, b] = [name, other].map((file) => statSync(join(this.path, file), { bigint: true, throwIfNoEntry: false }))
    return a !== undefined && a.ino === b?.ino
  }

  remove(name: string): void {
    if (this.sizeOf(name) === undefined || !this.owns(name)) return
    rmSync(join(this.path, name))
    removeEmptyFolders(dirname(join(this.path, name)), this.path)
  }

  /** Writes content to a staging file, and returns a function that moves it into place. */
  stage(name: string, content: Content, checksum?: string): () => void {
    const temporary = this.#temporaryFile()
    if (Buffer.isBuffer(content)) writeFileSync(temporary, content, { flush: checksum === undefined })
    else {
      copyFileSync(content.path, temporary)
      if (hashFile(temporary) !== checksum) {
        throw new AssetError(`${content.path} changed during the build`, { hint: 'Run "assets write" again.' })
      }
    }
    return () => moveFile(temporary, join(this.path, name))
  }

  /** Like `stage`, for content that arrives in parts. */
  async stageStream(name: string, chunks: AsyncIterable<Buffer>): Promise<() => void> {
    const temporary = this.#temporaryFile()
    await writeFile(temporary, chunks)
    return () => moveFile(temporary, join(this.path, name))
  }

  /** Like `stage`, for the manifest and the log. A file that already has the same content is skipped. */
  stageJson(name: string, value: unknown): () => void {
    const bytes = Buffer.from(stableJson(value))
    return this.read(name)?.equals(bytes) ? () => {} : this.stage(name, bytes)
  }

  clearStaging(): void {
    rmSync(join(this.path, STAGING), { recursive: true, force: true })
  }

  #temporaryFile(): string {
    mkdirSync(join(this.path, STAGING), { recursive: true })
    return join(this.path, STAGING, String(this.#staged++))
  }
}

/** On Windows a rename fails for as long as a virus scanner or a server has either file open, which is seldom long. */
function moveFile(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true })
  for (let pause = 10; ; pause *= 2) {
    try {
      renameSync(from, to)
      return
    } catch (error) {
      const code = errorCode(error)
      const isBusy = code === 'EPERM' || code === 'EBUSY' || (code === 'EACCES' && process.platform === 'win32')
      if (!isBusy || pause > 3000) throw error
      // A write's steps are synchronous, and this is how to sleep among them.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause)
    }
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
