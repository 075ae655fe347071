import type { ParseResult } from 'rolldown/utils'
import { AssetError } from '../../base/errors.ts'
import { describeOxcError } from '../../base/oxc-errors.ts'
import type { Step } from '../../cache/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'

export async function parseScript(step: Step, code: Code): Promise<ParseResult> {
  const { parse } = await import('rolldown/utils')
  const options = { lang: 'js', sourceType: 'unambiguous', showSemanticErrors: true, preserveParens: false } as const
  const parsed = await parse(code.file, code.code, options)
  failOn(step, code, parsed.errors)
  return parsed
}

export function failOn(step: Step, code: Code, [error]: Parameters<typeof describeOxcError>[0][]): void {
  if (!error) return
  const { message, hint, line, column } = describeOxcError(error, code.code)
  throw new AssetError(message, { location: new Tracer(step.project, code).at(line, column), hint })
}
