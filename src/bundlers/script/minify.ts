import type { MinifyOptions as OxcOptions } from 'rolldown/utils'
import type { MinifyOptions as TerserOptions } from 'terser'
import { isRecord } from '../../../helpers/manifest.ts'
import type { Minify } from '../../config/bundles.ts'
import { AssetError, messageOf } from '../../errors.ts'
import type { SourceMap } from '../../plugin.ts'
import { type Code, follow } from '../../sources/code.ts'
import { Tracer } from '../../sources/trace.ts'
import type { Job } from '../job.ts'
import { failOn } from './parse.ts'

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

export function minifyScript(job: Job, code: Code, { engine, options }: Minify, module = false): Promise<Code> {
  // Oxc cannot write ES5.
  const useTerser = engine === 'terser' || job.project.config.targets.es5
  return useTerser ? withTerser(job, code, options, module) : withOxc(job, code, options, module)
}

async function withOxc(job: Job, code: Code, options: OxcOptions, module: boolean): Promise<Code> {
  const { minify } = await import('rolldown/utils')
  const over = <T extends object>(defaults: T, given: boolean | T | undefined): T | false =>
    given === false ? false : { ...defaults, ...(given === true ? {} : given) }
  const result = await minify('script.js', code.code, {
    module,
    ...options,
    compress: over({ target: job.project.config.targets.script }, options.compress),
    codegen: over({ removeWhitespace: true, legalComments: 'inline' }, options.codegen),
    sourcemap: job.maps,
  })
  failOn(job, code, result.errors)
  return follow(code, result.code, result.map)
}

async function withTerser(job: Job, code: Code, options: TerserOptions, module: boolean): Promise<Code> {
  const { minify } = await import('terser')
  try {
    // At its default level, ES5, terser writes no newer syntax than it read.
    const result = await minify(code.code, { module, ecma: 5, ...options, sourceMap: job.maps && { asObject: true } })
    return follow(code, result.code ?? '', result.map as SourceMap | undefined)
  } catch (error) {
    const { line, col = 0 } = error as { line?: number; col?: number }
    throw new AssetError(`terser: ${messageOf(error)}`, {
      location: line ? new Tracer(job.project, code).at(line, col + 1) : job.project.config.locate(['minify']),
      hint: line ? 'The default minifier, oxc, knows newer syntax.' : 'Check "minify.options".',
    })
  }
}
