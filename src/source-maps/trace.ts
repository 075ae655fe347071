import { LEAST_UPPER_BOUND, originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import type { Location } from '../base/errors.ts'
import type { Project } from '../files/project.ts'
import type { Code } from './code.ts'

/** Maps a position in compiled code back to its location in the user's files. */
export class Tracer {
  readonly #project: Project
  readonly #code: Code
  #map: TraceMap | undefined
  #lineStarts: number[] | undefined

  constructor(project: Project, code: Code) {
    this.#project = project
    this.#code = code
  }

  atOffset(offset: number, length?: number): Location {
    return withSource(this.#project, this.positionOf(offset, length))
  }

  /** The first match in the code, or the whole file if there is none. */
  atMatch(pattern: RegExp): Location {
    const match = pattern.exec(this.#code.code)
    return match ? this.atOffset(match.index, match[0].length) : { file: this.#code.file }
  }

  /** `line` and `column` are 1-based. */
  at(line: number, column?: number, length?: number): Location {
    return withSource(this.#project, this.#trace(line, column, length))
  }

  /** Like `atOffset`, but without the text of the line, which is costly to find and to store. */
  positionOf(offset: number, length?: number): Location {
    this.#lineStarts ??= [0, ...[...this.#code.code.matchAll(/\n/g)].map(({ index }) => index + 1)]
    const starts = this.#lineStarts
    let low = 0
    for (let high = starts.length - 1; low < high; ) {
      const middle = Math.ceil((low + high) / 2)
      if ((starts[middle] ?? 0) <= offset) low = middle
      else high = middle - 1
    }
    return this.#trace(low + 1, offset - (starts[low] ?? 0) + 1, length)
  }

  #trace(line: number, column?: number, length?: number): Location {
    const { file, map } = this.#code
    if (!map) return { file, line, column, length }
    this.#map ??= new TraceMap(map)
    const place = { line: Math.max(1, line), column: Math.max(0, (column ?? 1) - 1) }
    let found = originalPositionFor(this.#map, place)
    if (found.source === null) found = originalPositionFor(this.#map, { ...place, bias: LEAST_UPPER_BOUND })
    if (found.source === null) return { file }
    return { file: found.source, line: found.line, column: found.column + 1, length }
  }
}

/** Adds the text of the line, for a code frame. */
export function withSource(project: Project, location: Location): Location {
  const path = project.pathOf(location.file)
  if (!location.line || !project.disk.isFile(path)) return location
  return { ...location, source: project.line(path, location.line) }
}
