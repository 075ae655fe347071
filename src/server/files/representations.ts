import { posix } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import { cacheControl, contentType } from '../../release/headers.ts'
import { copiesOf, deltaName, type FileRecord, type Stored, SUFFIXES } from '../../release/log.ts'

/** A file in one encoding, with everything needed to send it. */
export interface Representation extends Stored {
  /** Relative to `outDir`. */
  file: string
  etag: string
  headers: Record<string, string>
}

export interface ServedFile {
  identity: Representation
  encoded: Partial<Record<string, Representation>>
  /** Keyed by the `Available-Dictionary` header value that selects each delta. */
  deltas: Map<string, Representation>
}

/** Sent even if the request has no Origin, because a CDN caches one response for all clients. */
export const CROSS_ORIGIN = { 'access-control-allow-origin': '*', 'cross-origin-resource-policy': 'cross-origin' }

/** Precomputes every representation of a file. `others` are the names of all served files. */
export function describeFile(name: string, record: FileRecord, others: Iterable<string>): ServedFile {
  const copies = copiesOf(record)
  const deltas = Object.entries(record.deltas ?? {})
  const varies =
    record.dictionary || deltas.length > 0
      ? 'Accept-Encoding, Available-Dictionary'
      : copies.length > 0 && 'Accept-Encoding'
  const shared = {
    'content-type': contentType(record.type),
    'cache-control': cacheControl(record),
    ...CROSS_ORIGIN,
    ...(varies && { vary: varies }),
    ...(record.dictionary && { 'use-as-dictionary': `match="${versionsOf(name, others)}"` }),
    // Without this header, a service worker controls only the paths below its own folder.
    ...(record.fixed && record.type === 'text/javascript' && { 'service-worker-allowed': '/' }),
  }
  const represent = (file: string, { checksum, size }: Stored, encoding?: string): Representation => {
    const etag = `"${checksum.slice(0, 32)}"`
    const own: Record<string, string> = encoding ? { 'content-encoding': encoding } : { 'accept-ranges': 'bytes' }
    return { file, checksum, size, etag, headers: { ...shared, etag, 'content-length': String(size), ...own } }
  }
  return {
    identity: represent(name, record),
    encoded: Object.fromEntries(
      copies.map(([encoding, copy]) => [encoding, represent(name + SUFFIXES[encoding], copy, encoding)]),
    ),
    deltas: new Map(
      deltas.map(([base, delta]) => [
        `:${Buffer.from(base, 'hex').toString('base64')}:`,
        represent(deltaName(name, base), delta, 'dcz'),
      ]),
    ),
  }
}

const FINGERPRINT_LENGTH = 16

/**
 * Returns a URL pattern that matches all versions of a file. It is relative, so it works behind any proxy. A wildcard
 * for the fingerprint would let `app` match `app-admin`, and RFC 9842 forbids regular expressions. So if such a file
 * exists, the pattern lists all 16 hex digits as optional groups for each position.
 */
function versionsOf(name: string, others: Iterable<string>): string {
  const extension = posix.extname(name)
  const stem = name.slice(0, -FINGERPRINT_LENGTH - extension.length)
  const isNeighbour = (other: string): boolean =>
    other.length !== name.length && other.startsWith(stem) && other.endsWith(extension)
  const anyDigit = [...'0123456789abcdef'].map((digit) => `{${digit}}?`).join('')
  const fingerprint = [...others].some(isNeighbour) ? anyDigit.repeat(FINGERPRINT_LENGTH) : ':hash'
  return encodePath(posix.basename(stem)) + fingerprint + extension
}
