import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { sha256 } from '../base/digest.ts'
import { attempt } from '../base/errors.ts'
import type { Encoding } from '../config/resolve.ts'
import type { Stored } from './log.ts'

const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync }

/** Whether a compressed copy holds exactly that file. */
export function unpacksTo(packed: Buffer, encoding: Encoding, { checksum, size }: Stored): boolean {
  return attempt(() => sha256(DECODERS[encoding](packed, { maxOutputLength: size + 1 }))) === checksum
}
