import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import remapping from '@jridgewell/remapping'
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec'
import MagicString from 'magic-string'
import type { Result, SourceMap } from '../api/plugin.ts'
import type { Location } from '../base/errors.ts'
import { applyEdits, type TextEdit } from '../base/text-edits.ts'
import type { Project } from '../files/project.ts'
import { type CodeMap, joinMaps } from './join.ts'

/** Text together with its source map. */
export interface Code {
  code: string
  /** The id of the file that the text was made from. */
  file: string
  /** Absent if every position still matches that file. */
  map?: CodeMap
}

export function mapOf({ code, file, map }: Code): CodeMap {
  if (map) return map
  const { mappings } = new MagicString(code).generateMap({ hires: 'boundary' })
  return { version: 3, sources: [file], names: [], mappings }
}

/** Applies a tool's result to `code`, and composes the maps so that the new one still leads to the original files. */
export function advance(project: Project, code: Code, result: Result): Code {
  const { code: text, map } = typeof result === 'string' ? { code: result, map: undefined } : result
  if (!map) return { ...code, code: text }
  const step = adoptMap(project, typeof map === 'string' ? (JSON.parse(map) as SourceMap) : map, code.file)
  // Tools give their input arbitrary names. If the only source is not a real file, it must be the input.
  const [only] = step.sources
  if (step.sources.length === 1 && only !== undefined && !project.disk.isFile(project.pathOf(only))) {
    return { code: text, file: code.file, map: compose(code, { ...step, sources: [code.file], sourcesContent: [] }) }
  }
  return { code: text, file: code.file, map: compose(code, step) }
}

/** Converts an external map's sources, which are relative to `file`, to ids. */
export function adoptMap(project: Project, map: SourceMap, file: string): CodeMap {
  const folder = dirname(project.pathOf(file))
  const sources = map.sources.map((source) => {
    const full = map.sourceRoot ? `${map.sourceRoot.replace(/\/?$/, '/')}${source}` : (source ?? '')
    if (full.startsWith('file:')) return project.id(fileURLToPath(full))
    return /^[a-z][\w+.-]+:/i.test(full) ? full : project.id(resolve(folder, full))
  })
  const sourcesContent = sources.map((id, index) =>
    project.disk.isFile(project.pathOf(id)) ? null : (map.sourcesContent?.[index] ?? null),
  )
  return { version: 3, sources, sourcesContent, names: map.names ?? [], mappings: map.mappings }
}

/** Like `advance`, for a tool whose only source was `code`. */
export function follow(code: Code, text: string, map?: { names?: string[]; mappings: string } | null): Code {
  if (!map) return { code: text, file: code.file }
  const step: CodeMap = { version: 3, sources: [code.file], names: map.names ?? [], mappings: map.mappings }
  return { code: text, file: code.file, map: compose(code, step) }
}

/** Returns the input map for a tool that composes maps natively, which is much faster. Sources are named by index. */
export function inputMapOf({ map }: Code): Omit<CodeMap, 'sourcesContent' | 'extent'> | undefined {
  return (
    map && {
      version: 3,
      sources: map.sources.map((_, index) => String(index)),
      names: map.names,
      mappings: map.mappings,
    }
  )
}

/** Like `follow`, for a tool that was given `inputMapOf(code)`. */
export function followComposed(
  code: Code,
  text: string,
  map?: Pick<SourceMap, 'sources' | 'names' | 'mappings'>,
): Code {
  const earlier = map && code.map
  if (!map || !earlier) return follow(code, text, map)
  const sources = map.sources.map((index) => earlier.sources[Number(index)] ?? code.file)
  const sourcesContent = map.sources.map((index) => earlier.sourcesContent?.[Number(index)] ?? null)
  return {
    code: text,
    file: code.file,
    map: { version: 3, sources, sourcesContent, names: map.names, mappings: map.mappings },
  }
}

const INPUT = '<input>'

function compose({ file, map: earlier }: Code, step: CodeMap): CodeMap {
  if (!earlier) return step
  // Rename the input, or its name would become the base URL of the earlier map's sources.
  const outer = { ...step, sources: step.sources.map((source) => (source === file ? INPUT : source)) }
  const { sources, sourcesContent, names, mappings } = remapping(outer, (source) => (source === INPUT ? earlier : null))
  return { version: 3, sources: sources.map(String), sourcesContent, names, mappings: mappings as string }
}

export function edit(code: Code, edits: TextEdit[]): Code {
  return edits.length === 0 ? code : rewritten(code, applyEdits(new MagicString(code.code), edits))
}

/** Applies the edits in `text` to `code`. The map is generated lazily. */
export function rewritten(code: Code, text: MagicString): Code {
  return lazily(text.toString(), code.file, () => follow(code, '', text.generateMap({ hires: 'boundary' })).map)
}

/** Concatenates pieces and their maps. Plain strings are left unmapped. */
export function join(file: string, pieces: (Code | string)[]): Code {
  const text = pieces.map((piece) => (typeof piece === 'string' ? piece : piece.code)).join('')
  return lazily(text, file, () =>
    joinMaps(
      pieces.map((piece) => (typeof piece === 'string' ? { text: piece } : { text: piece.code, map: mapOf(piece) })),
    ),
  )
}

/** Cuts code in front of each of these offsets, which ascend from 0. Each piece keeps its part of the map. */
export function split(code: Code, offsets: number[]): Code[] {
  const map = mapOf(code)
  const lines = decode(map.mappings)
  let [line, column] = [0, 0]
  return offsets.map((offset, index) => {
    const text = code.code.slice(offset, offsets[index + 1])
    const rows = text.split('\n')
    const own = rows.map((row, number) => {
      if (number > 0) [line, column] = [line + 1, 0]
      const start = column
      column += row.length
      return (lines[line] ?? [])
        .filter(([at]) => at >= start && at < column)
        .map(([at, ...origin]) => [at - start, ...origin] as SourceMapSegment)
    })
    return { code: text, file: code.file, map: { ...map, mappings: encode(own), extent: undefined } }
  })
}

/** Made-up text that maps to one place in a file. `line` and `column` are 1-based. */
export function standingFor(text: string, { file, line = 1, column = 1 }: Location): Code {
  const mappings = encode([[[0, 0, line - 1, column - 1]]])
  return { code: text, file, map: { version: 3, sources: [file], names: [], mappings } }
}

function lazily(code: string, file: string, make: () => CodeMap | undefined): Code {
  let map: CodeMap | undefined
  return {
    code,
    file,
    get map(): CodeMap | undefined {
      map ??= make()
      return map
    },
  }
}
