import type { MinifyOptions as OxcOptions } from 'rolldown/utils'
import type { MinifyOptions as TerserOptions } from 'terser'
import { isRecord } from '../../../helpers/manifest.ts'
import type { SourceMap } from '../../api/plugin.ts'
import { containsCode } from '../../base/digest.ts'
import { AssetError, messageOf } from '../../base/errors.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { Minify } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { type Code, follow, followComposed, inputMapOf } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { protectNames } from './inferred-names.ts'
import { failOn, parseTopLevel } from './parse.ts'
import { type Declared, declarations, isUseStrict } from './scope.ts'

const WRITER = '__assignedByOtherScripts'

/** Renamed properties must agree between files, and top-level names may only go once all users are in sight. */
export function needsWholeBundle({ options }: Minify): boolean {
  const mangle = isRecord(options.mangle) ? options.mangle : {}
  const compress = isRecord(options.compress) ? options.compress : {}
  const { mangleProps, toplevel, enclose, wrap, format } = options
  const preamble = isRecord(format) && format.preamble
  return [mangle.properties, mangle.toplevel, compress.toplevel, mangleProps, toplevel, enclose, wrap, preamble].some(
    Boolean,
  )
}

/** Whether the options of either engine ask for the names of classes or functions. */
export function keepsNames(minify: Minify | false): boolean {
  const groups = minify ? [minify.options, minify.options.mangle, minify.options.compress].filter(isRecord) : []
  return groups.some((group) => group.keep_classnames || group.keep_fnames || group.keepNames)
}

/** `globals` are those of a classic script. A caller that knows them saves parsing it again. */
export async function minifyScript(
  step: Step,
  code: Code,
  { engine, options }: Minify,
  module = false,
  globals?: Declared[],
): Promise<Code> {
  const declared = module ? [] : (globals ?? (await globalsOf(step, code)))
  // Both engines mistake where these are in scope, and would hoist, rename or drop them.
  const delicate = declared.some(({ kind }) => kind === 'block function')
  // Oxc cannot write ES5.
  if (engine === 'terser' || step.project.config.targets.es5) {
    if (containsCode(options)) step.runsUserCode('a function in "minify.options"')
    const own = delicate ? { ...options, compress: false } : options
    if (!keepsNames({ engine, options })) return withTerser(step, code, own, module)
    const named = await protectNames(step, code, own)
    return withTerser(step, named.code, named.options, module)
  }
  if (isRecord(options.mangle) && options.mangle.toplevel) return withOxc(step, code, options, module)
  if (delicate) return withOxc(step, code, { ...options, compress: false, mangle: false }, module)

  // Oxc inlines a `let` that its file never assigns to, though another script may. So it is shown a function that does.
  const variables = declared.filter(({ kind }) => kind === 'let').map(({ name }) => name)
  if (variables.length === 0) return withOxc(step, code, options, module)
  const writer = `function ${WRITER}(){${variables.map((name) => `${name}=${WRITER}();`).join('')}}`
  const minified = await withOxc(step, { ...code, code: `${code.code}\n;${writer}` }, options, false)
  return { ...minified, code: minified.code.replace(new RegExp(`function ${WRITER}\\(\\)\\s*\\{[^}]*\\}`), '') }
}

async function globalsOf(step: Step, code: Code): Promise<Declared[]> {
  const { body } = (await parseTopLevel(step, code)).program
  return declarations(body, body.some(isUseStrict))
}

async function withOxc(step: Step, code: Code, options: OxcOptions, module: boolean): Promise<Code> {
  const { minify } = await loadOxc()
  const over = <T extends object>(defaults: T, given: boolean | T | undefined): T | false =>
    given === false ? false : { ...defaults, ...(given === true ? {} : given) }
  const result = await minify('script.js', code.code, {
    module,
    ...options,
    compress: over({ target: step.project.config.targets.script }, options.compress),
    codegen: over({ removeWhitespace: true, legalComments: 'inline' }, options.codegen),
    sourcemap: step.maps,
    inputMap: step.maps ? inputMapOf(code) : undefined,
  })
  failOn(step, code, result.errors)
  return followComposed(code, result.code, result.map)
}

async function withTerser(step: Step, code: Code, options: TerserOptions, module: boolean): Promise<Code> {
  const { minify } = await import('terser')
  try {
    // At its default level, ES5, terser writes no newer syntax than it read.
    const result = await minify(code.code, { module, ecma: 5, ...options, sourceMap: step.maps && { asObject: true } })
    return follow(code, result.code ?? '', result.map as SourceMap | undefined)
  } catch (error) {
    const { line, col = 0 } = error as { line?: number; col?: number }
    throw new AssetError(`terser: ${messageOf(error)}`, {
      location: line ? new Tracer(step.project, code).at(line, col + 1) : step.project.config.locate(['minify']),
      hint: line ? 'The default minifier, oxc, knows newer syntax.' : 'Check "minify.options".',
    })
  }
}
