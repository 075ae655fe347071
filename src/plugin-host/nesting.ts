import { AssetError } from '../base/errors.ts'
import { nestingFault } from '../base/script-nesting.ts'
import type { Project } from '../files/project.ts'
import type { Code } from '../source-maps/code.ts'
import { Tracer } from '../source-maps/trace.ts'

/** Throws for a script that would crash a parser, ours or a plugin's. */
export async function checkNesting(project: Project, code: Code, kind: 'classic' | 'module'): Promise<void> {
  const fault = await nestingFault(code.code, kind)
  if (fault)
    throw new AssetError(fault.message, {
      hint: fault.hint,
      location: new Tracer(project, code).atOffset(fault.offset),
    })
}
