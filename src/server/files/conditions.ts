import type { IncomingHttpHeaders } from 'node:http'
import parseRange from 'range-parser'
import { type AssetRequest, type AssetResponse, errorResponse, listsTag } from '../http.ts'

/** The first and the last byte to send. */
export interface ByteRange {
  start: number
  end: number
}

/** A file's own headers, with its `etag`, and its size. */
interface Described {
  headers: Record<string, string>
  etag: string
  size: number
}

/** Returns a 304 or a 412 if one is due. RFC 9110, section 13.2.2. Files have no date here, so dates are ignored. */
export function conditionalResponse(headers: IncomingHttpHeaders, file: Described): AssetResponse | undefined {
  const { 'if-match': match, 'if-none-match': noneMatch } = headers
  if (match !== undefined && !listsTag(match, file.etag, false)) return { ...errorResponse(412, ''), body: undefined }
  if (noneMatch === undefined || !listsTag(noneMatch, file.etag, true)) return undefined
  const { 'content-type': _type, 'content-encoding': _encoding, 'content-length': _length, ...rest } = file.headers
  return { status: 304, headers: rest }
}

/** Returns undefined if the whole file is to be sent, as it is for several ranges and for a malformed header. */
export function rangeOf({ method, headers }: AssetRequest, file: Described): ByteRange | 'unsatisfiable' | undefined {
  const { range, 'if-range': validator = file.etag } = headers
  if (!range?.startsWith('bytes=') || method !== 'GET' || validator !== file.etag) return undefined
  const ranges = parseRange(file.size, withinSize(range, file.size), { combine: true })
  if (ranges === -1) return 'unsatisfiable'
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined
}

/** A suffix that is longer than the file means the whole file (RFC 9110, section 14.1.2), but the parsers refuse it. */
export function withinSize(range: string, size: number): string {
  return range.replace(/([=,] *)-(\d+)/g, (_suffix, before, length) => `${before}-${Math.min(Number(length), size)}`)
}

export function unsatisfiable({ size }: Described): AssetResponse {
  const { headers } = errorResponse(416, '')
  return { status: 416, headers: { ...headers, 'content-range': `bytes */${size}` } }
}

/** The status and the headers for sending the file, or a range of it. */
export function headOf({ headers, size }: Described, range?: ByteRange): AssetResponse {
  if (!range) return { status: 200, headers: { ...headers, 'content-length': String(size) } }
  const { start, end } = range
  const part = { 'content-length': String(end - start + 1), 'content-range': `bytes ${start}-${end}/${size}` }
  return { status: 206, headers: { ...headers, ...part } }
}
