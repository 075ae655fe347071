import { readFile } from 'node:fs/promises'
import { promisify } from 'node:util'
import { brotliCompress, constants, gzip } from 'node:zlib'
import { sha256 } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import type { Cache } from '../cache/store.ts'
import type { Encoding } from '../config/resolve.ts'

const MB = 1024 * 1024
const COMPRESSIBLE = /^text\/|[/+](json|xml|wasm|sql|ttf|otf|bmp)$|icon$|ms-fontobject$/

export function isCompressible(type: string, size: number): boolean {
  return COMPRESSIBLE.test(type) && size <= 64 * MB
}

export function compressionKey(checksum: string, encoding: Encoding, brotliLevel: number): string {
  // Another version of the library gives other bytes.
  const method = encoding === 'br' ? `br ${brotliLevel} ${process.versions.brotli}` : `gzip ${process.versions.zlib}`
  return sha256(`${method} ${checksum}`)
}

/** Compresses off the main thread, once per content. */
export async function compress(
  content: Buffer | { path: string },
  checksum: string,
  encoding: Encoding,
  cache: Cache,
  brotliLevel: number = constants.BROTLI_MAX_QUALITY,
): Promise<Buffer> {
  const key = compressionKey(checksum, encoding, brotliLevel)
  let packed = cache.get<Buffer>(key)
  if (!packed) {
    const bytes = Buffer.isBuffer(content) ? content : await readUnchanged(content.path, checksum)
    // Copied, because zlib returns a slice of a larger buffer, which would stay in memory with it.
    packed = Buffer.from(await (encoding === 'br' ? brotli(bytes, brotliLevel) : portableGzip(bytes)))
    cache.set(key, packed)
  }
  return packed
}

/** Other bytes would be stored, and later published, under this checksum. */
async function readUnchanged(path: string, checksum: string): Promise<Buffer> {
  const bytes = await readFile(path)
  if (sha256(bytes) === checksum) return bytes
  throw new AssetError(`${path} changed during the build`, { hint: 'Run the command again.' })
}

function brotli(bytes: Buffer, level: number): Promise<Buffer> {
  // The best level takes about two seconds a megabyte.
  const quality = bytes.length > 8 * MB ? Math.min(level, 6) : level
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: quality,
    [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length,
    // A smaller window that still holds the whole file is quicker to set up.
    [constants.BROTLI_PARAM_LGWIN]: bytes.length < 60_000 ? 16 : constants.BROTLI_DEFAULT_WINDOW,
  }
  return promisify(brotliCompress)(bytes, { params })
}

async function portableGzip(bytes: Buffer): Promise<Buffer> {
  const packed = await promisify(gzip)(bytes, { level: constants.Z_BEST_COMPRESSION })
  // RFC 1952: this byte names the operating system. "Unknown" is the same on all.
  packed[9] = 255
  return packed
}
