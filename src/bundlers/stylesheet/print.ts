import { decode, encode } from '@jridgewell/sourcemap-codec'
import type { SourceMap } from '../../api/plugin.ts'
import { AssetError, type Location, messageOf } from '../../base/errors.ts'
import type { Step } from '../../cache/step.ts'
import { type Code, edit, followComposed, inputMapOf } from '../../source-maps/code.ts'
import { Tracer, withSource } from '../../source-maps/trace.ts'
import { keepLicences, licences } from '../comments.ts'
import { MASKED_URL, scan } from './scan.ts'

/** Without a limit, a file that is not CSS at all would produce thousands of warnings. */
export const MAX_WARNINGS = 20

export async function print(step: Step, code: Code, minify: boolean): Promise<Code> {
  const { transform } = await import('lightningcss')
  const tracer = new Tracer(step.project, code)
  const place = (loc?: { line: number; column: number }): Location =>
    loc ? tracer.at(loc.line, loc.column) : { file: code.file }
  const targets = step.project.config.targets.css
  let result: ReturnType<typeof transform>
  try {
    result = transform({
      // Must match the input map's first source. Any other name would be listed as an extra source.
      filename: '0',
      code: Buffer.from(code.code),
      minify,
      targets,
      sourceMap: step.maps,
      inputSourceMap: step.maps ? JSON.stringify(inputMapOf(code)) : undefined,
      errorRecovery: true,
    })
  } catch (error) {
    throw new AssetError(messageOf(error), {
      location: place((error as { loc?: { line: number; column: number } }).loc),
    })
  }
  // Lightning CSS keeps pseudo-classes that it does not know. They may just be new, so they get no warning.
  const warnings = result.warnings.filter(({ value }) => !/^UnsupportedPseudo/.test(value?.type))
  for (const { message, loc } of warnings.slice(0, MAX_WARNINGS)) warnInvalid(step, message, place(loc))
  const text = result.code.toString().replaceAll(MASKED_URL, 'url(')
  const map = result.map ? (JSON.parse(result.map.toString()) as SourceMap) : undefined
  if (map && text.length < result.code.length) map.mappings = inCharacters(map.mappings, text)
  return followComposed(code, text, map)
}

/** Minifies a complete bundle whose parts have already been printed. */
export async function minifySheet(step: Step, code: Code): Promise<Code> {
  const { comments, hacks } = scan(code.code)
  return keepLicences(await print(step, edit(code, hacks), true), licences(code.code, comments))
}

export function warnInvalid(step: Step, message: string, location: Location): void {
  if (step.project.isPackaged(step.project.pathOf(location.file))) return
  step.warn({
    message: `invalid CSS: ${message}`,
    location: withSource(step.project, location),
    hint: 'Browsers ignore it too. Look for a missing ":" or ";".',
  })
}

/** Lightning CSS counts the columns of its output in bytes, where source maps count UTF-16 units. */
function inCharacters(mappings: string, text: string): string {
  const rows = text.split('\n')
  const lines = decode(mappings)
  for (const [row, segments] of lines.entries()) {
    const bytes = Buffer.from(rows[row] ?? '')
    let [offset, column] = [0, 0]
    for (const segment of segments) {
      column += bytes.toString('utf8', offset, segment[0]).length
      offset = segment[0]
      segment[0] = column
    }
  }
  return encode(lines)
}
