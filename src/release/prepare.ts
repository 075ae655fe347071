import type { Build, BuiltFile } from '../api/build.ts'
import { sha256 } from '../base/digest.ts'
import type { Cache } from '../cache/store.ts'
import { filesByName } from './adopt.ts'
import type { Compressor } from './compressor.ts'
import type { Content, Folder } from './folder.ts'
import { type FileRecord, type Release, releaseId, SUFFIXES } from './log.ts'

/** A release, and those of its files that `outDir` does not have yet. */
export interface Prepared {
  release: Release
  missing: Map<string, { content: Content; checksum: string }>
}

export interface PrepareOptions {
  compressor: Compressor
  cache: Cache
  /** The build is a subset of the assets. */
  partial?: boolean
  onProgress?: (done: number, total: number, name: string) => void
}

/**
 * Compresses a build's files, and finds those that the folder lacks. Does not change the folder. No copy is taken from
 * the folder on the log's word, since both may have come from another machine.
 */
export async function prepareRelease(build: Build, folder: Folder, options: PrepareOptions): Promise<Prepared> {
  const { compressor, cache, onProgress } = options
  const missing: Prepared['missing'] = new Map()
  const cacheKeys: string[] = []
  let done = 0

  const prepareFile = async (name: string, file: BuiltFile): Promise<[string, FileRecord]> => {
    const content = typeof file.content === 'function' ? file.content() : file.content
    const size = Buffer.isBuffer(content) ? content.length : content.size
    const { type, hidden, fixed, checksum = sha256(content as Buffer) } = file
    const record: FileRecord = { checksum, size, type, hidden, fixed }
    if (!file.inPlace && !folder.holds(name, record)) missing.set(name, { content, checksum })

    await Promise.all(
      compressor.encodingsOf(file, size).map(async (encoding) => {
        cacheKeys.push(compressor.keyOf(checksum, encoding))
        const packed = await compressor.compress(content, checksum, encoding)
        if (packed.length >= size) return
        const copy = { checksum: sha256(packed), size: packed.length }
        if (!folder.holds(name + SUFFIXES[encoding], copy))
          missing.set(name + SUFFIXES[encoding], { ...copy, content: packed })
        record.copies = { ...record.copies, [encoding]: copy }
      }),
    )
    onProgress?.(++done, build.files.size, name)
    return [name, record]
  }

  const files = Object.fromEntries(await Promise.all([...build.files].map(([name, file]) => prepareFile(name, file))))
  cache.finish('compression', cacheKeys, options.partial)
  return { release: { id: releaseId(build.manifest), assets: filesByName(build.manifest), files }, missing }
}
