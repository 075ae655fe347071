import { join } from 'node:path'
import { sha256 } from '../../base/digest.ts'
import { inParallel } from '../../base/lists.ts'
import { Cache } from '../../cache/store.ts'
import type { Encoding } from '../../config/resolve.ts'
import { compress, isCompressible } from '../compress.ts'
import type { Folder } from '../folder.ts'
import { type Release, SUFFIXES } from '../log.ts'

/**
 * `outDir` has a compressed copy only where that is smaller. A CDN that rewrites requests to the `.br` keys cannot know
 * which those are, so a bucket gets one for every compressible file. Adds them to the release, and returns their content.
 */
export async function addMissingCopies(
  release: Release,
  folder: Folder,
  encodings: Encoding[],
): Promise<Map<string, Buffer>> {
  const added = new Map<string, Buffer>()
  const noCache = new Cache(undefined)
  await inParallel(Object.entries(release.files), 4, async ([name, record]) => {
    for (const encoding of isCompressible(record.type, 0) ? encodings : []) {
      if (record.copies?.[encoding]) continue
      const packed = await compress({ path: join(folder.path, name) }, record.checksum, encoding, noCache)
      record.copies = { ...record.copies, [encoding]: { checksum: sha256(packed), size: packed.length } }
      added.set(name + SUFFIXES[encoding], packed)
    }
  })
  return added
}
