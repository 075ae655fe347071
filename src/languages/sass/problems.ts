import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type * as Sass from 'sass'
import type { Context } from '../../api/plugin.ts'
import type { Location, Problem } from '../../base/errors.ts'
import { isPackaged, shown } from '../paths.ts'
import type { SassImports } from './importer.ts'

/** Collects `@warn` and `@debug`, and the first deprecation of each kind in the app's own files. */
export function collectingLogger(context: Context, warnings: Problem[]): Sass.Logger {
  const heard = new Set<string>()
  return {
    debug: (message, { span }) => void warnings.push({ message, location: positionOf(span), isNotice: true }),
    warn(message, options) {
      const location = (options.span && positionOf(options.span)) ?? framesOf(options.stack)[0]
      if (!options.deprecation) return void warnings.push({ message, location })
      const kind = options.deprecationType?.id ?? message
      if (!location || isPackaged(context, location.file) || heard.has(kind)) return
      heard.add(kind)
      const hint = `Later ones of this kind are not shown. To hide all, add "${kind}" to sass.silenceDeprecations.`
      warnings.push({ message, location, hint: options.deprecationType && hint, kind: `sass ${kind}`, isNotice: true })
    },
  }
}

/** Turns what a compile threw into an error with a place and a hint. */
export function explain(error: unknown, imports: SassImports, context: Context): never {
  if (imports.failure) throw imports.failure
  const { sassMessage, sassStack, span } = error as Partial<Sass.Exception>
  if (!sassMessage || !span) throw error
  const frames = framesOf(sassStack)
  const location = positionOf(span) ?? frames[0]
  const miss = sassMessage.startsWith("Can't find stylesheet") ? imports.miss() : undefined
  if (miss) return context.fail(miss.message, { location, hint: miss.hint })
  const callers = frames.slice(1).map(({ file, line }) => `${shown(context, file)}:${line}`)
  const hints = [
    /^Undefined (variable|mixin|function)/.test(sassMessage) &&
      'Check the spelling, and that the file that defines it is loaded first. With "//= require", files share nothing.',
    callers.length > 0 && `Reached from ${callers.join(', from ')}.`,
  ]
  return context.fail(sassMessage, { location, hint: hints.filter(Boolean).join('\n') || undefined })
}

/** Whether a compile may have failed only because Sass read a package by itself. */
export function failedInPackage(error: unknown, context: Context): boolean {
  const { span, sassMessage = '' } = error as Partial<Sass.Exception>
  const place = span && positionOf(span)
  return !place || isPackaged(context, place.file) || /UTF-8|Error reading|not clear which/.test(sassMessage)
}

function positionOf({ url, start, text }: Sass.SourceSpan): Location | undefined {
  if (url?.protocol !== 'file:') return undefined
  return { file: fileURLToPath(url), line: start.line + 1, column: start.column + 1, length: text.length }
}

/** Sass gives a stack only as text. */
function framesOf(stack = ''): Location[] {
  return [...stack.matchAll(/^(?!glob:)(.+?) (\d+):(\d+) {2}/gm)].map(([, path = '', line, column]) => ({
    file: path.startsWith('file:') ? fileURLToPath(path) : absolute(path),
    line: Number(line),
    column: Number(column),
  }))
}

/** Paths start at the compiler's working directory. The native one's is its own folder, which is installed near ours. */
function absolute(path: string): string {
  const candidates = [resolve(path)]
  for (let folder = import.meta.dirname; folder !== dirname(folder); folder = dirname(folder)) {
    candidates.push(resolve(folder, path.replace(/^(\.\.[\\/])+/, '')))
  }
  return candidates.find((candidate) => existsSync(candidate)) ?? resolve(path)
}
