import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec'

/** A source map whose sources are ids. It includes a source's text only if that source is not on disk. */
export interface CodeMap {
  version: 3
  sources: string[]
  sourcesContent?: (string | null)[]
  names: string[]
  mappings: string
  /** If precomputed, this saves `joinMaps` a pass over the mappings. */
  extent?: Extent
}

interface Extent {
  /** The number of line breaks. */
  lines: number
  /** The final value of each field that occurs. The generated column resets on each line. */
  end: number[]
  highestSource: number
}

/**
 * Returns the map of concatenated texts. Each segment is relative to the previous one, so only the first source
 * position and the first name in each map need rewriting. That is many times faster than decoding every segment.
 */
export function joinMaps(pieces: { text: string; map?: CodeMap }[]): CodeMap {
  const sources: string[] = []
  const sourcesContent: (string | null)[] = []
  const names: string[] = []
  const slices: string[] = []
  // The five fields of the last segment, and where the next piece starts.
  const last = [0, 0, 0, 0, 0]
  let column = 0
  let lineIsEmpty = true

  for (const { text, map } of pieces) {
    const lines = text.split('\n').length - 1
    let mappedLines = 0
    if (map) {
      // A map can have mappings past the last line, if the end of its text was trimmed.
      const mappings = map.mappings.split(';', lines + 1).join(';')
      const extent = (mappings.length === map.mappings.length && map.extent) || extentOf(mappings)
      const start = [column, sources.length, 0, 0, names.length]
      const onFirstLine = /^[^;]/.test(mappings)
      const shift = extent.end.map((_, field) => (field || onFirstLine ? (start[field] ?? 0) - (last[field] ?? 0) : 0))
      slices.push(onFirstLine && !lineIsEmpty ? ',' : '', ...shifted(mappings, shift))
      if (extent.lines > 0) start[0] = 0
      if (mappings) {
        for (const [field, value] of extent.end.entries()) last[field] = (start[field] ?? 0) + value
        lineIsEmpty = mappings.endsWith(';')
      }
      mappedLines = extent.lines
      for (const [index, source] of map.sources.entries()) {
        sources.push(source)
        sourcesContent.push(map.sourcesContent?.[index] ?? null)
      }
      for (const name of map.names) names.push(name)
    }
    if (lines > mappedLines) {
      slices.push(';'.repeat(lines - mappedLines))
      lineIsEmpty = true
      last[0] = 0
    }
    column = lines > 0 ? text.length - text.lastIndexOf('\n') - 1 : column + text.length
  }
  return { version: 3, sources, sourcesContent, names, mappings: slices.join('') }
}

/** Adds `shift` to the first value of each field. Returns the mappings as slices to be concatenated. */
function shifted(mappings: string, shift: number[]): string[] {
  const pending = [...shift]
  const slices: string[] = []
  let copied = 0
  for (const { 0: segment, index } of mappings.matchAll(/[^,;]+/g)) {
    if (!pending.some(Boolean)) break
    const values = decode(segment)[0]?.[0]?.map((value, field) => value + (pending[field] ?? 0)) ?? [0]
    pending.fill(0, 0, values.length)
    slices.push(mappings.slice(copied, index), encode([[values as SourceMapSegment]]))
    copied = index + segment.length
  }
  return [...slices, mappings.slice(copied)]
}

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const DIGITS = Int8Array.from({ length: 256 }, (_, code) => ALPHABET.indexOf(String.fromCharCode(code)))
const SEMICOLON = 59

/** Sums each field without storing segments. Numbers are base64 VLQs: five bits per digit, sign in the lowest bit. */
export function extentOf(mappings: string): Extent {
  const end = [0, 0, 0, 0, 0]
  const bytes = Buffer.from(mappings, 'latin1')
  let lines = 0
  let fields = 1
  let highestSource = -1
  for (let at = 0, field = 0, value = 0, bits = 0; at < bytes.length; at++) {
    const digit = DIGITS[bytes[at] as number] as number
    if (digit < 0) {
      field = 0
      if (bytes[at] !== SEMICOLON) continue
      lines++
      end[0] = 0
      continue
    }
    value |= (digit & 31) << bits
    bits += 5
    if (digit & 32) continue
    end[field] = (end[field] as number) + (value & 1 ? -(value >> 1) : value >> 1)
    if (field === 1) highestSource = Math.max(highestSource, end[1] as number)
    fields = Math.max(fields, ++field)
    value = 0
    bits = 0
  }
  return { lines, end: end.slice(0, fields), highestSource }
}
