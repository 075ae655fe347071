import { hash } from 'node:crypto'
import * as zstd from '@bokuweb/zstd-wasm'

// RFC 9842, "dcz": a skippable Zstandard frame that holds the dictionary's SHA-256.
const MAGIC = Buffer.from('5e2a4d1820000000', 'hex')
const LEVEL = 19

// Once, on import: a second call would swap the memory under work in progress.
await zstd.init()

/** Gives nothing unless the result decodes to the exact bytes again. */
export function encodeDelta(content: Buffer, dictionary: Buffer): Buffer | undefined {
  const [packer, unpacker] = [zstd.createCCtx(), zstd.createDCtx()]
  try {
    const frame = zstd.compressUsingDict(packer, content, dictionary, LEVEL)
    if (!content.equals(zstd.decompressUsingDict(unpacker, frame, dictionary))) return undefined
    return Buffer.concat([MAGIC, hash('sha256', dictionary, 'buffer'), frame])
  } finally {
    zstd.freeCCtx(packer)
    zstd.freeDCtx(unpacker)
  }
}
