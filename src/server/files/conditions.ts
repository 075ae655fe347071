import type { IncomingHttpHeaders } from 'node:http'
import parseRange from 'range-parser'
import { type AssetRequest, type AssetResponse, ERROR_HEADERS, listsTag } from '../http.ts'

/** The first and the last byte to send. */
export interface ByteRange {
  start: number
  end: number
}

/** A file's own headers, with its `etag` and `content-length`, and its size. */
interface Described {
  headers: Record<string, string>
  etag: string
  size: number
}

/** Returns a 304 or a 412 if one is due. RFC 9110, section 13.2.2. Files have no date here, so dates are ignored. */
export function conditionalResponse(headers: IncomingHttpHeaders, file: Described): AssetResponse | undefined {
  const { 'if-match': match, 'if-none-match': noneMatch } = headers
  if (match !== undefined && !listsTag(match, file.etag, false)) return { status: 412, headers: ERROR_HEADERS }
  if (noneMatch === undefined || !listsTag(noneMatch, file.etag, true)) return undefined
  const { 'content-type': _type, 'content-encoding': _encoding, 'content-length': _length, ...rest } = file.headers
  return { status: 304, headers: rest }
}

/** Returns a 304, 412 or 416 if one is due, and otherwise calls `send`, with the range if only one is to be sent. */
export function respondConditionally<T>(
  { method, headers }: AssetRequest,
  file: Described,
  send: (range?: ByteRange) => T,
): AssetResponse | T {
  const conditional = conditionalResponse(headers, file)
  if (conditional) return conditional
  const { range, 'if-range': validator = file.etag } = headers
  if (!range?.startsWith('bytes=') || method !== 'GET' || validator !== file.etag) return send()
  const ranges = parseRange(file.size, withinSize(range, file.size), { combine: true })
  if (ranges === -1) return { status: 416, headers: { ...ERROR_HEADERS, 'content-range': `bytes */${file.size}` } }
  // Several ranges, or a malformed header, get the whole file.
  return send(ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined)
}

/** A suffix that is longer than the file means the whole file (RFC 9110, section 14.1.2), but the parsers refuse it. */
export function withinSize(range: string, size: number): string {
  return range.replace(/([=,] *)-(\d+)/g, (_suffix, before, length) => `${before}-${Math.min(Number(length), size)}`)
}

/** The status and the headers for sending the file, or a range of it. */
export function headOf({ headers, size }: Described, range?: ByteRange): AssetResponse {
  if (!range) return { status: 200, headers }
  const { start, end } = range
  const part = { 'content-length': String(end - start + 1), 'content-range': `bytes ${start}-${end}/${size}` }
  return { status: 206, headers: { ...headers, ...part } }
}

export function fromBuffer({ method }: AssetRequest, file: Described, body: Buffer, range?: ByteRange): AssetResponse {
  if (range) return { ...headOf(file, range), body: body.subarray(range.start, range.end + 1) }
  return { status: 200, headers: file.headers, body: method === 'HEAD' ? undefined : body }
}
