import type { ESTree } from 'rolldown/utils'
import { nodesOf } from '../../base/ast.ts'
import type { Step } from '../../core/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { minifyScript } from './minify.ts'
import { parseScript } from './parse.ts'

const ES2015_NODE = /^(Arrow|Class|Template|ForOf|Spread|Rest|MetaProperty|ImportExpression)|Pattern$/
const REPRINT = { compress: false, mangle: false, format: { beautify: true, comments: 'all' } }

/** Lowering stops at ES2015, so this warns about remaining syntax that an ES5 browser cannot parse. */
export async function keepEs5(step: Step, code: Code): Promise<Code> {
  const nodes = nodesOf((await parseScript(step, code)).program)
  const first = nodes.find(isEs2015)
  if (first) {
    step.warn({
      kind: 'browser support',
      message: 'this syntax is newer than ES5, and cannot be lowered to it',
      location: new Tracer(step.project, code).atOffset(first.start),
      hint: 'Rewrite it, or raise "targets" to es2015.',
    })
  }
  // Oxc prints `{ a: a }` as `{ a }`. Reprinting with terser expands it again.
  const hasShorthand = nodes.some((node) => node.type === 'Property' && node.shorthand)
  return hasShorthand ? minifyScript(step, code, { engine: 'terser', options: REPRINT }) : code
}

function isEs2015(node: ESTree.Node): boolean {
  if (node.type === 'VariableDeclaration') return node.kind !== 'var'
  if (node.type === 'Property') return node.method || node.computed
  return ES2015_NODE.test(node.type) || ('generator' in node && node.generator)
}
