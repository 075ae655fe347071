import { dirname, resolve } from 'node:path'
import type { SourceMap } from '../api/plugin.ts'
import type { Span } from '../base/text-edits.ts'
import type { Step } from '../cache/step.ts'
import { adoptMap, type Code } from '../source-maps/code.ts'
import { extentOf } from '../source-maps/join.ts'

const MAP_COMMENT = /^\/[/*][#@] source(Mapping)?URL=([^\s*]*)/

/** The comments that a minifier must keep. `/*!rtl:` and `/*!=` are instructions for tools. */
export function licences(text: string, comments: Span[]): string[] {
  return comments
    .map(({ start, end }) => text.slice(start, end))
    .filter((comment) => /^\/[/*]!(?!=|\s*rtl:)|@license|@preserve/.test(comment))
}

/** Appends the licences that a minifier dropped along with the code that they stood before. */
export function keepLicences(code: Code, wanted: string[]): Code {
  if (wanted.length === 0) return code
  // Printers indent the lines of a comment anew.
  const squeeze = (text: string): string => text.replace(/\s+/g, '')
  const kept = squeeze(code.code)
  const lost = [...new Set(wanted)].filter((comment) => !kept.includes(squeeze(comment)))
  return lost.length === 0 ? code : { ...code, code: [code.code.trimEnd(), ...lost].join('\n') }
}

/** Turns ranges into blank space that starts with `mark`. Nothing moves, so offsets and maps still hold. */
export function blankOut(text: string, spans: Span[], mark = ' '): string {
  let result = ''
  let offset = 0
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    result += text.slice(offset, start) + mark + text.slice(start + 1, end).replace(/./g, ' ')
    offset = end
  }
  return result + text.slice(offset)
}

/** Takes out the comments that name a file's own map, which would be wrong in a bundle, and follows that map. */
export function adoptLinkedMap(step: Step, code: Code, comments: Span[]): Code {
  const linking = comments.filter(({ start, end }) => MAP_COMMENT.test(code.code.slice(start, end)))
  const url = linking
    .map(({ start, end }) => MAP_COMMENT.exec(code.code.slice(start, end)))
    .findLast((match) => match?.[1])?.[2]
  const text = linking.length > 0 ? blankOut(code.code, linking).trimEnd() : code.code
  return { ...code, code: text, map: code.map ?? (url && step.maps ? readMap(step, code.file, url) : undefined) }
}

function readMap(step: Step, file: string, url: string): Code['map'] {
  const { project } = step
  try {
    const inline = /^data:[^,]*;base64,(.*)/.exec(url)?.[1]
    const path = inline ? project.pathOf(file) : resolve(dirname(project.pathOf(file)), decodeURIComponent(url))
    if (!step.exists(path)) return undefined
    const map = JSON.parse(inline ? Buffer.from(inline, 'base64').toString() : step.read(path)) as SourceMap
    if (extentOf(map.mappings).highestSource < map.sources.length) return adoptMap(project, map, project.id(path))
  } catch {
    // It is no JSON, or no map.
  }
  step.warn({ message: 'its source map cannot be read, so the file itself stands in', location: { file } })
  return undefined
}
