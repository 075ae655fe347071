/** A source map whose sources are ids. It holds a source's text only when the disk does not. */
export interface CodeMap {
  version: 3
  sources: string[]
  sourcesContent?: (string | null)[]
  names: string[]
  mappings: string
}

/**
 * The map of texts that are put one after another. A segment holds differences to the one before it, so of each map only
 * the first source position and the first name need rewriting. That is many times faster than decoding them all.
 */
export function joinMaps(pieces: { text: string; map?: CodeMap }[]): CodeMap {
  const joined: Required<CodeMap> = { version: 3, sources: [], sourcesContent: [], names: [], mappings: '' }
  // The five fields of the last segment, and where the next piece starts.
  const last = [0, 0, 0, 0, 0]
  let column = 0
  let lineIsEmpty = true

  for (const { text, map } of pieces) {
    let lines = 0
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++
    let mappedLines = 0
    if (map) {
      const moved = move(map.mappings, [column, joined.sources.length, 0, 0, joined.names.length], last, lines)
      joined.mappings += (lineIsEmpty || /^(;|$)/.test(moved.mappings) ? '' : ',') + moved.mappings
      if (moved.mappings) lineIsEmpty = moved.mappings.endsWith(';')
      mappedLines = moved.lines
      for (const [index, source] of map.sources.entries()) {
        joined.sources.push(source)
        joined.sourcesContent.push(map.sourcesContent?.[index] ?? null)
      }
      for (const name of map.names) joined.names.push(name)
    }
    if (lines > mappedLines) {
      joined.mappings += ';'.repeat(lines - mappedLines)
      lineIsEmpty = true
      last[0] = 0
    }
    column = lines > 0 ? text.length - text.lastIndexOf('\n') - 1 : column + text.length
  }
  return joined
}

/** Whether every segment points at one of the map's sources. */
export function staysWithinSources({ mappings, sources }: { mappings: string; sources: unknown[] }): boolean {
  return move(mappings, [0, 0, 0, 0, 0], [0, 0, 0, 0, 0], Infinity).highestSource < sources.length
}

interface Moved {
  mappings: string
  lines: number
  highestSource: number
}

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const DIGITS = Uint8Array.from({ length: 128 }, (_, code) => ALPHABET.indexOf(String.fromCharCode(code)))
const [COMMA, SEMICOLON] = [44, 59]

/** Makes mappings follow `last` with their fields shifted by `start`, and updates `last`. It keeps `mostLines` breaks. */
function move(mappings: string, start: number[], last: number[], mostLines: number): Moved {
  // The first value of each field has this added to it.
  const owed = start.map((value, field) => value - (last[field] as number))
  let result = ''
  let copied = 0
  let lines = 0
  let field = 0
  let value = 0
  let shift = 0
  let from = 0
  let highestSource = -1
  let at = 0
  for (; at < mappings.length; at++) {
    const character = mappings.charCodeAt(at)
    if (character === COMMA || character === SEMICOLON) {
      if (character === SEMICOLON) {
        if (lines === mostLines) break
        lines++
        last[0] = 0
        owed[0] = 0
      }
      field = 0
      from = at + 1
      continue
    }
    const digit = DIGITS[character] as number
    value |= (digit & 31) << shift
    shift += 5
    if (digit & 32) continue
    let step = value & 1 ? -(value >>> 1) : value >>> 1
    if (owed[field]) {
      step += owed[field] as number
      owed[field] = 0
      result += mappings.slice(copied, from) + spell(step)
      copied = at + 1
    }
    last[field] = (last[field] as number) + step
    if (field === 1) highestSource = Math.max(highestSource, last[1] as number)
    field++
    value = 0
    shift = 0
    from = at + 1
  }
  return { mappings: result + mappings.slice(copied, at), lines, highestSource }
}

/** One number in base 64, five bits to a digit, with the sign in the lowest bit. */
function spell(number: number): string {
  let text = ''
  let rest = number < 0 ? (-number << 1) | 1 : number << 1
  for (; rest > 31; rest >>>= 5) text += ALPHABET[(rest & 31) | 32]
  return text + ALPHABET[rest]
}
