import { digestValue } from '../base/digest.ts'
import { withoutPackageLayout } from '../base/packages.ts'
import type { Step } from '../core/step.ts'
import type { Project } from '../files/project.ts'
import { type Code, mapOf } from '../source-maps/code.ts'

/** From this size on, reading a source's JSON from the cache is faster than encoding it again. */
const CACHED_SIZE = 100_000

/** Returns the file for a map, with the text of each source. With `step`, it uses the cache. */
export function printMap(project: Project, code: Code, step?: Step): Buffer {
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
    const given = sourcesContent?.[index]
    return [index ? ',' : '', typeof given === 'string' ? JSON.stringify(given) : jsonOfFile(project, id, step)]
  })
  const head = JSON.stringify(map).slice(0, -1)
  return bytesOfAll([head, ',"mappings":', JSON.stringify(mappings), ',"sourcesContent":[', ...texts, ']}'])
}

function jsonOfFile(project: Project, id: string, step: Step | undefined): string | Buffer {
  const path = project.pathOf(id)
  if (!project.disk.isFile(path)) return 'null'
  if (!step || project.disk.size(path) < CACHED_SIZE) return JSON.stringify(project.text(path))
  const { cache, baseKey, usedKeys } = step.compilation
  const key = digestValue([baseKey, 'source as JSON', id, project.disk.hash(path)])
  usedKeys.add(key)
  step.tracker.trace.innerKeys.add(key)
  let json = cache.get<Buffer>(key)
  if (!json) {
    json = Buffer.from(JSON.stringify(project.text(path)))
    cache.set(key, json)
  }
  return json
}

function bytesOfAll(pieces: (string | Buffer)[]): Buffer {
  // Allocate for the worst case, since measuring takes another pass and untouched memory costs nothing.
  const most = pieces.reduce((sum, piece) => sum + piece.length * (typeof piece === 'string' ? 3 : 1), 0)
  const bytes = Buffer.allocUnsafe(most)
  let offset = 0
  for (const piece of pieces)
    offset += typeof piece === 'string' ? bytes.write(piece, offset) : piece.copy(bytes, offset)
  return bytes.subarray(0, offset)
}
