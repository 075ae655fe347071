import { withoutPackageLayout } from '../base/packages.ts'
import type { Project } from '../files/project.ts'
import { type Code, mapOf } from '../source-maps/code.ts'

/** Returns the file for a map, with the text of each source. */
export function printMap(project: Project, code: Code): Buffer {
  const { sources, sourcesContent, names, mappings } = mapOf(code)
  const map = {
    version: 3,
    // A separate scheme keeps the sources apart from the built files in a debugger.
    sourceRoot: 'source:///',
    sources: sources.map((id) => withoutPackageLayout(id)),
    names,
  }
  // Encode in pieces: in a single string, one character outside Latin-1 would double the memory used for all of it.
  const texts = sources.flatMap((id, index) => {
    const path = project.pathOf(id)
    const text = sourcesContent?.[index] ?? (project.disk.isFile(path) ? project.text(path) : null)
    return [index ? ',' : '', JSON.stringify(text)]
  })
  const head = JSON.stringify(map).slice(0, -1)
  return bytesOfAll([head, ',"mappings":', JSON.stringify(mappings), ',"sourcesContent":[', ...texts, ']}'])
}

function bytesOfAll(pieces: string[]): Buffer {
  // Allocate for the worst case, since measuring takes another pass and untouched memory costs nothing.
  const most = pieces.reduce((sum, piece) => sum + piece.length * 3, 0)
  const bytes = Buffer.allocUnsafe(most)
  let offset = 0
  for (const piece of pieces) offset += bytes.write(piece, offset)
  return bytes.subarray(0, offset)
}
