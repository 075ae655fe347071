import { stripVTControlCharacters } from 'node:util'
import type { Location, Problem } from '../../../base/errors.ts'
import type { BundleContext } from '../context.ts'
import { isVirtual, parseId } from '../ids.ts'

/** What plugins throw or warn of. Each compiler has its own way to give a place. */
interface Report {
  message?: string
  id?: string
  pos?: number
  loc?: Position & { file?: string }
  start?: Position
}

interface Position {
  line?: number
  column?: number
}

interface Origin {
  plugin: string
  /** What follows the plugin's name in the message. */
  verb: string
  /** The module that the hook was working on. */
  id: string | undefined
}

// Vue's errors in a script count lines from the block's start. Only the frame in the message counts from the file's.
const VUE_FRAME = /^(\d+) *\| {2}.*\n +\| {2}( *)\^/m

export function problemOf(context: BundleContext, origin: Origin, given: unknown): Problem {
  const report: Report = given instanceof Object ? given : {}
  const text = stripVTControlCharacters(report.message ?? String(given)).replaceAll(
    `${context.step.project.config.root}/`,
    '',
  )
  const [summary, ...rest] = text.split('\n')
  const message = `plugin "${origin.plugin}"${origin.verb}: ${summary}`
  const [, line, indent] = VUE_FRAME.exec(text) ?? []
  if (!line)
    return { message, location: locationOf(context, origin, report), hint: rest.join('\n').trim() || undefined }
  return { message, location: locationOf(context, origin, { start: { line: Number(line), column: indent?.length } }) }
}

function locationOf({ step, loader }: BundleContext, origin: Origin, report: Report): Location | undefined {
  const id = report.loc?.file ?? report.id ?? origin.id
  if (typeof id !== 'string') return undefined
  const { line, column = 0 } = report.loc ?? report.start ?? {}
  // Rollup counts columns from 0, and Vue from 1.
  if (line) return loader.tracer(id).at(line, report.loc && origin.plugin.includes('vue') ? column : column + 1)
  if (report.pos !== undefined) return loader.tracer(id).atOffset(report.pos)
  return { file: isVirtual(id) ? id.replace('\0', '') : step.project.id(parseId(id).path) }
}
