import type { Message, TransformOptions } from 'esbuild'
import type { SourceMap } from '../../api/plugin.ts'
import { AssetError, type Location } from '../../base/errors.ts'
import type { Step } from '../../core/step.ts'
import { type Code, edit, followComposed, inputMapOf } from '../../source-maps/code.ts'
import { Tracer, withSource } from '../../source-maps/trace.ts'
import { blankOut, keepLicences } from '../comments.ts'
import { withEsbuild } from '../esbuild.ts'
import { featuresToKeep, warnOfNesting } from './lowering.ts'
import { type Scan, scan } from './scan.ts'

/** Without a limit, a file that is not CSS at all would produce thousands of warnings. */
export const MAX_WARNINGS = 20

/**
 * Prefixes, lowers and prints a stylesheet. esbuild's `minifySyntax` stays off: it merges longhands across logical
 * properties, rounds colours, unwraps `calc()` and rewrites custom properties.
 */
export async function print(step: Step, code: Code, scanned: Scan, minify: boolean, scope?: string): Promise<Code> {
  const inputMap = step.maps ? inputMapOf(code) : undefined
  // The link goes first, where nothing that was left open can swallow it.
  const link = inputMap && Buffer.from(JSON.stringify({ ...inputMap, mappings: `;${inputMap.mappings}` }))
  const firstLine = link ? `/*# sourceMappingURL=data:application/json;base64,${link.toString('base64')} */\n` : ''
  const tracer = new Tracer(step.project, code)
  const locate = ({ location }: Message): Location => {
    if (!location) return { file: code.file }
    // esbuild counts columns in bytes.
    const column = Buffer.from(location.lineText).toString('utf8', 0, location.column).length + 1
    return tracer.at(location.line - (link ? 1 : 0), column)
  }

  const options: TransformOptions = {
    // In a CSS Module, esbuild puts the file's name before each local name.
    ...(scope ? { loader: 'local-css', sourcefile: `${scope}.css` } : { loader: 'css' }),
    target: step.project.config.targets.css,
    supported: featuresToKeep(scanned.nesting, scanned.hasModernColors),
    minifyWhitespace: minify,
    charset: 'utf8',
    legalComments: 'inline',
    sourcemap: step.maps && 'external',
    sourcesContent: false,
    logLevel: 'silent',
    // esbuild's list of properties is incomplete, so it would take new ones for typos.
    logOverride: { 'unsupported-css-property': 'silent' },
  }
  const result = await withEsbuild(
    ({ transform }) => transform(firstLine + code.code, options),
    (errors) => errors.map((error) => new AssetError(error.text, { location: locate(error), hint: NESTING_HINT })),
  )
  const { code: text, map, warnings } = result
  for (const warning of warnings.filter(isMistake).slice(0, MAX_WARNINGS)) {
    if (warning.id === 'unsupported-css-nesting') warnOfNesting(step, 'is', locate(warning))
    else warnInvalid(step, warning.text, locate(warning))
  }
  return followComposed(code, minify ? text.trimEnd() : text, map ? (JSON.parse(map) as SourceMap) : undefined)
}

// esbuild recovers from every other fault that the scan lets through.
const NESTING_HINT = 'Nest fewer lists of selectors in each other.'

/** esbuild does not know the range names of scroll-driven keyframes, such as `entry 0%`, but leaves them intact. */
function isMistake({ location }: Message): boolean {
  const { lineText = '', column = 0 } = location ?? {}
  const around = Buffer.from(lineText).toString('utf8', Math.max(0, column - 20), column + 25)
  return !/\b(cover|contain|scroll|(entry|exit)(-crossing)?) -?[\d.]+%/.test(around)
}

/** Minifies a complete bundle whose parts have already been printed. */
export async function minifySheet(step: Step, code: Code): Promise<Code> {
  const scanned = scan(code.code)
  const blanked = { ...code, code: blankOut(code.code, scanned.blanks) }
  const printed = await print(step, edit(blanked, scanned.hacks), scanned, true)
  return keepLicences(printed, code.code, scanned.comments)
}

export function warnInvalid(step: Step, message: string, location: Location): void {
  if (step.project.isPackaged(step.project.pathOf(location.file))) return
  step.warn({
    kind: 'stylesheet',
    message: `invalid CSS: ${message}`,
    location: withSource(step.project, location),
    hint: 'Browsers ignore it too. Look for a missing ":" or ";".',
  })
}
