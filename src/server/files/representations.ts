import { posix } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import { cacheControl, contentType } from '../../release/headers.ts'
import { copiesOf, deltaName, type FileRecord, type Stored, SUFFIXES } from '../../release/log.ts'

/** A file in one encoding, with all that a reply needs. */
export interface Representation extends Stored {
  /** Relative to `outDir`. */
  file: string
  etag: string
  headers: Record<string, string>
  /** Its bytes, while the memory cache holds them. */
  body?: Buffer
  /** It was sent since the memory cache last looked. */
  used?: boolean
}

export interface ServedFile {
  identity: Representation
  encoded: Partial<Record<string, Representation>>
  /** By the `Available-Dictionary` header that asks for each. */
  deltas: Map<string, Representation>
}

/** Works out every reply for a file. `others` are the names of all served files. */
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
    // Whether or not the request has an Origin: a CDN keeps one reply for all.
    'access-control-allow-origin': '*',
    'cross-origin-resource-policy': 'cross-origin',
    ...(varies && { vary: varies }),
    ...(record.dictionary && { 'use-as-dictionary': `match="${versionsOf(name, others)}"` }),
    // A service worker controls only the paths below its own, unless it is allowed more.
    ...(record.fixed && record.type === 'text/javascript' && { 'service-worker-allowed': '/' }),
  }
  const represent = (file: string, { checksum, size }: Stored, encoding?: string): Representation => {
    const etag = `"${checksum.slice(0, 32)}"`
    return {
      file,
      checksum,
      size,
      etag,
      headers: { ...shared, etag, ...(encoding ? { 'content-encoding': encoding } : { 'accept-ranges': 'bytes' }) },
      body: undefined,
      used: false,
    }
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
 * A URL pattern for all versions of a file. It is relative, so it holds behind any proxy. A wildcard for the fingerprint
 * would let `app` match `app-admin`, and RFC 9842 allows no regular expression. So where there is such a neighbour, the
 * pattern spells out an optional digit of each value for each place.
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
