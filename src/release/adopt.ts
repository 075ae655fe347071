import { join } from 'node:path'
import type { Manifest } from '../../helpers/manifest.ts'
import { hashFile } from '../base/digest.ts'
import { isSafeName } from '../base/file-names.ts'
import type { Encoding } from '../config/resolve.ts'
import type { Folder } from './folder.ts'
import { type FileRecord, isReserved, type Release, releaseId, type Stored, SUFFIXES } from './log.ts'

/** Reconstructs a release that the log lacks from its manifest. With `folder`, includes maps and compressed copies. */
export function releaseOf(manifest: Manifest, folder?: Folder): Release {
  const stored = (name: string): Stored | undefined => {
    const size = folder?.sizeOf(name)
    return folder && size !== undefined ? { size, checksum: hashFile(join(folder.path, name)) } : undefined
  }
  const files: Record<string, FileRecord> = {}
  const add = (name: string, record: FileRecord): void => {
    const copies = Object.entries(SUFFIXES).map(([encoding, suffix]) => [encoding as Encoding, stored(name + suffix)])
    files[name] = { ...record, copies: Object.fromEntries(copies.filter(([, copy]) => copy)) }
  }
  const isOurs = (name: string): boolean => isSafeName(name) && !isReserved(name)
  for (const { file, checksum, size, type, fixed, map } of Object.values(manifest.assets)) {
    if (isOurs(file)) add(file, { checksum, size, type, fixed })
    const sourceMap = map && isOurs(map) && stored(map)
    if (sourceMap) add(map, { ...sourceMap, type: 'application/json' })
  }
  return { id: releaseId(manifest), assets: filesByName(manifest), files }
}

export function filesByName({ assets }: Manifest): Release['assets'] {
  return Object.fromEntries(Object.entries(assets).map(([name, { file }]) => [name, file]))
}
