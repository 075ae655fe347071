import { dirname, resolve } from 'node:path'
import type { SourceMap } from '../api/plugin.ts'
import type { Span } from '../base/text-edits.ts'
import type { Step } from '../core/step.ts'
import { adoptMap, type Code } from '../source-maps/code.ts'
import { extentOf } from '../source-maps/join.ts'

const MAP_COMMENT = /^\/[/*][#@] source(Mapping)?URL=([^\s*]*)/
// `/*!rtl:` and `/*!=` are tool directives, not licences.
const LICENCE = /^\/[/*]!(?!=|\s*rtl:)|@license|@preserve/

/** Appends the licences among the `comments` of `original` that the minifier dropped together with the code after them. */
export function keepLicences(code: Code, original: string, comments: Span[]): Code {
  const wanted = comments.map(({ start, end }) => original.slice(start, end)).filter((text) => LICENCE.test(text))
  if (wanted.length === 0) return code
  // Ignore whitespace, because printers re-indent multi-line comments.
  const squeeze = (text: string): string => text.replace(/\s+/g, '')
  const printed = squeeze(code.code)
  const lost = [...new Set(wanted)].filter((comment) => !printed.includes(squeeze(comment)))
  return lost.length === 0 ? code : { ...code, code: [code.code.trimEnd(), ...lost].join('\n') }
}

/** Replaces each range with `mark` followed by spaces. Offsets do not change, so source maps stay valid. */
export function blankOut(text: string, spans: Span[], mark = ' '): string {
  let result = ''
  let offset = 0
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    // In short pieces, since V8 can run out of stack on one match of many megabytes.
    const spaces = text.slice(start + 1, end).replace(/.{1,1000}/g, (piece) => ' '.repeat(piece.length))
    result += text.slice(offset, start) + mark + spaces
    offset = end
  }
  return result + text.slice(offset)
}

/** Removes a file's source map comments, which would be wrong in a bundle, and loads the map that they point to. */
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
    // The file is not a valid source map, so fall through to the warning.
  }
  step.warn({
    kind: 'unreadable source map',
    isNotice: true,
    message: 'its source map cannot be read, so the file itself stands in',
    location: { file },
  })
  return undefined
}
