import type { ESTree } from 'rolldown/utils'
import { loadRolldown } from '../../base/rolldown.ts'
import type { Step } from '../../core/step.ts'
import { type Code, edit } from '../../source-maps/code.ts'
import { parseScript } from './parse.ts'

/** The import path of the runtime helpers that oxc's lowered code uses. */
export const HELPERS = '@oxc-project/runtime/helpers/'

/** Turns helper imports into `require()` calls. Oxc emits imports for a TypeScript script that imported types. */
export async function requireHelpers(step: Step, code: Code): Promise<Code> {
  if (!code.code.includes(`from "${HELPERS}`)) return code
  const edits = (await parseScript(step, code)).program.body.flatMap((node) => {
    if (node.type !== 'ImportDeclaration' || !node.source.value.startsWith(HELPERS)) return []
    const text = `var ${node.specifiers[0]?.local.name} = require("${node.source.value}");`
    return [{ start: node.start, end: node.end, text }]
  })
  return edit(code, edits)
}

export function helperRequiredBy(node: ESTree.Node): string | undefined {
  const value = node.type === 'VariableDeclaration' ? node.declarations[0]?.init : undefined
  const argument = value?.type === 'CallExpression' ? value.arguments[0] : undefined
  const name = argument?.type === 'Literal' ? String(argument.value) : ''
  return name.startsWith(HELPERS) ? name : undefined
}

/** Returns an expression that evaluates to a helper. The helpers' sources are built into Rolldown. */
export function helperSource(step: Step, helper: string): Promise<string> {
  return step.cached(['helper', helper], async () => {
    const { build } = await loadRolldown()
    const { output } = await build({
      input: helper,
      tsconfig: false,
      transform: { target: 'es2015' },
      output: { format: 'iife', name: 'helper', exports: 'default', minify: true },
      write: false,
    })
    return `(function () { ${output[0].code.trim()}; return helper })()`
  })
}
