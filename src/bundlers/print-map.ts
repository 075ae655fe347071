import { withoutPackageLayout } from '../base/packages.ts'
import type { Project } from '../files/project.ts'
import { type Code, mapOf } from '../source-maps/code.ts'

/** Returns the file for a map, with the text of each source. */
export function printMap(project: Project, code: Code): Buffer {
  const { sources, sourcesContent, names, mappings } = mapOf(code)
  const textOf = (path: string): string | null => (project.disk.isFile(path) ? project.text(path) : null)
  const map = {
    version: 3,
    // A separate scheme keeps the sources apart from the built files in a debugger.
    sourceRoot: 'source:///',
    sources: sources.map((id) => withoutPackageLayout(id)),
    names,
    mappings,
    sourcesContent: sources.map((id, index) => sourcesContent?.[index] ?? textOf(project.pathOf(id))),
  }
  return Buffer.from(JSON.stringify(map))
}
