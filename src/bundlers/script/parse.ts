import type { ParseResult } from 'rolldown/utils'
import { AssetError } from '../../base/errors.ts'
import { describeOxcError } from '../../base/oxc-errors.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { Span } from '../../base/text-edits.ts'
import type { Step } from '../../core/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { mayNeedNode } from './node-uses.ts'
import { isSingleExpression, outlineOf } from './outline.ts'

export async function parseScript(step: Step, code: Code): Promise<ParseResult> {
  const { parse } = await loadOxc()
  const options = { lang: 'js', sourceType: 'unambiguous', showSemanticErrors: true, preserveParens: false } as const
  const parsed = await parse(code.file, code.code, options)
  failOn(step, code, parsed.errors)
  return parsed
}

/** A script's top level. In an outline, functions and literals are empty, or one stand-in replaces the only expression. */
export interface TopLevel extends Pick<ParseResult, 'program' | 'module'> {
  comments: Span[]
  isOutline: boolean
}

/** Like `parseScript`, for a caller that can do without the insides of a library or a large script. */
export async function parseTopLevel(step: Step, code: Code): Promise<TopLevel> {
  const outline = await outlineOf(code.code)
  // The tokenizer may have taken a division for a regular expression, and the outline then fails to parse.
  const outlined = outline && (await parseScript(step, { ...code, code: outline.text }).catch(() => undefined))
  if (outlined)
    return { program: outlined.program, module: outlined.module, comments: outline.comments, isOutline: true }
  const parsed = await parseScript(step, code)
  // Oxc makes the tree when it is first asked for, which takes longer than the parse.
  const isOutline = !mayNeedNode(code.code) && isSingleExpression(code.code)
  const { program } = isOutline ? await parseScript(step, { ...code, code: '0' }) : parsed
  return { program, module: parsed.module, comments: parsed.comments, isOutline }
}

export function failOn(step: Step, code: Code, [error]: Parameters<typeof describeOxcError>[0][]): void {
  if (!error) return
  const { message, hint, line, column } = describeOxcError(error, code.code)
  throw new AssetError(message, { location: new Tracer(step.project, code).at(line, column), hint })
}
