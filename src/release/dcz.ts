import { hash } from 'node:crypto'
import * as zstd from '@bokuweb/zstd-wasm'

// RFC 9842, "dcz": a skippable Zstandard frame that holds the dictionary's SHA-256.
const MAGIC = Buffer.from('5e2a4d1820000000', 'hex')
const LEVEL = 19

// Initialise once, on import. A second call would replace the WebAssembly memory while it is in use.
await zstd.init()

/** Returns undefined if the delta does not decode back to exactly `content`. */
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
