import { readFileSync } from 'node:fs'
import { isUnquotable } from '../../../helpers/private-names.ts'
import { attempt, codeFrame, type Location } from '../../base/errors.ts'

const LINES_AROUND = 3
const LINE_WIDTH = 120

/** Returns a location's code frame, with the lines around it if the file at `path` has that line. */
export function excerpt(location: Location, path: string): string {
  const lines = isUnquotable(location.file) ? [] : linesOf(path)
  const { line = 0 } = location
  const source = lines[line - 1]
  // The location may be in code that a compiler made.
  if (source === undefined || (location.source ?? source).trim() !== source.trim()) return codeFrame(location)

  const first = Math.max(1, line - LINES_AROUND)
  const last = Math.min(lines.length, line + LINES_AROUND)
  const width = String(last).length
  const [place, faulty = '', marks] = codeFrame({ ...location, source }).split('\n')
  const indent = ' '.repeat(width - String(line).length)
  const rows = lines.slice(first - 1, last).flatMap((text, index) => {
    if (first + index === line) return [`> ${indent}${faulty}`, ...(marks ? [`  ${indent}${marks}`] : [])]
    return `  ${String(first + index).padStart(width)} | ${text.slice(0, LINE_WIDTH).replace(/\p{Cc}/gu, ' ')}`
  })
  return [place, ...rows].join('\n')
}

/** Empty if the file cannot be read. */
export function linesOf(path: string): string[] {
  const text = attempt(() => readFileSync(path, 'utf8'))
  return text?.replace(/^\uFEFF|\r?\n$/g, '').split(/\r?\n/) ?? []
}
