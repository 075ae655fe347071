import type { ParseResult } from 'rolldown/utils'
import { AssetError } from '../../base/errors.ts'
import { describeOxcError } from '../../base/oxc-errors.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import type { Job } from '../job.ts'

export async function parseScript(job: Job, code: Code): Promise<ParseResult> {
  const { parse } = await import('rolldown/utils')
  const options = { lang: 'js', sourceType: 'unambiguous', showSemanticErrors: true, preserveParens: false } as const
  const parsed = await parse(code.file, code.code, options)
  failOn(job, code, parsed.errors)
  return parsed
}

export function failOn(job: Job, code: Code, [error]: Parameters<typeof describeOxcError>[0][]): void {
  if (!error) return
  const { message, hint, line, column } = describeOxcError(error, code.code)
  throw new AssetError(message, { location: new Tracer(job.project, code).at(line, column), hint })
}
