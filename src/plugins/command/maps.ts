import { existsSync, readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Result, SourceMap } from '../../api/plugin.ts'
import { attempt } from '../../base/errors.ts'

/** The temporary files of one run. */
export type Scratch = Record<'input' | 'output' | 'map', string>

const COMMENT = /(?:\/\/[#@] sourceMappingURL=(\S+)|\/\*[#@] sourceMappingURL=(\S+?)\s*\*\/)\s*$/

/** A program's output with its source map, from `{map}` or a data URL. `base` is where an inline map's sources start. */
export function withMap(output: string, files: Scratch, original: string, base: string): Result {
  const comment = COMMENT.exec(output)
  const code = output.slice(0, comment?.index)
  const inline = /^data:[^,]*?(;base64)?,(.*)/.exec(comment?.[1] ?? comment?.[2] ?? '')
  if (!inline && !existsSync(files.map)) return code
  const map = parseMap(() => {
    if (!inline) return readFileSync(files.map, 'utf8')
    return inline[1] ? Buffer.from(inline[2] ?? '', 'base64').toString() : decodeURIComponent(inline[2] ?? '')
  })
  const folders = inline ? [base, dirname(files.output)] : [dirname(files.map), base]
  const sources = map.sources.map((written) => {
    const source = written ?? ''
    const candidates = source.startsWith('file:')
      ? [fileURLToPath(source)]
      : folders.map((folder) => resolve(folder, map.sourceRoot ?? '', source))
    const path = candidates.find((candidate) => existsSync(candidate))
    return path === files.input || (!path && isStandardInput(source)) ? original : (path ?? source)
  })
  return { code, map: { ...map, sourceRoot: undefined, sources } }
}

/** Tools have many names for standard input. */
function isStandardInput(source: string): boolean {
  return /^(-|0|data:.*|(.*\/)?[<[]?stdin[>\]]?(\.\w+)?)?$/is.test(source)
}

function parseMap(read: () => string): SourceMap {
  const map = attempt<SourceMap>(() => JSON.parse(read()))
  if (Array.isArray(map?.sources) && typeof map.mappings === 'string') return map
  throw new Error('the program wrote a source map that is not JSON with "sources" and "mappings"')
}
