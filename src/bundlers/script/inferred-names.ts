// In `Widget = class {}` the class takes its name from the variable. The bundler writes classes in that way, but terser's
// `keep_classnames` and `keep_fnames` protect only a name that a class or function has of its own.

import type { ESTree } from 'rolldown/utils'
import type { MinifyOptions } from 'terser'
import { nodesOf } from '../../base/ast.ts'
import type { TextEdit } from '../../base/text-edits.ts'
import type { Step } from '../../core/step.ts'
import { type Code, edit } from '../../source-maps/code.ts'
import { parseScript } from './parse.ts'
import { isFunction } from './values.ts'

/** Gives such classes their names. For a function, whose name may be impossible to write, it reserves the variable's. */
export async function protectNames(
  step: Step,
  code: Code,
  options: MinifyOptions,
): Promise<{ code: Code; options: MinifyOptions }> {
  const mangling = typeof options.mangle === 'object' ? options.mangle : {}
  const { keep_classnames, keep_fnames, reserved: given = [] } = { ...options, ...mangling }
  const reserved = [...given]
  const reserve = (name: string, keep?: boolean | RegExp): void => {
    if (keep instanceof RegExp ? keep.test(name) : keep) reserved.push(name)
  }
  const edits: TextEdit[] = []
  for (const node of nodesOf((await parseScript(step, code)).program)) {
    const [variable, value] = assignmentIn(node)
    if (variable?.type !== 'Identifier' || !value || ('id' in value && value.id)) continue
    const { name } = variable
    if (isFunction(value)) reserve(name, keep_fnames)
    if (value.type !== 'ClassExpression') continue
    const offset = value.start + 'class'.length
    // Inside the class, its own name would hide the variable.
    if (nodesOf(value).some((inner) => inner.type === 'Identifier' && inner.name === name))
      reserve(name, keep_classnames ?? keep_fnames)
    else edits.push({ start: offset, end: offset, text: ` ${name}` })
  }
  const mangle = options.mangle !== false && { ...mangling, reserved }
  return { code: edit(code, edits), options: { ...options, mangle } }
}

function assignmentIn(node: ESTree.Node): [variable?: ESTree.Node, value?: ESTree.Node | null] {
  if (node.type === 'VariableDeclarator') return [node.id, node.init]
  return node.type === 'AssignmentExpression' ? [node.left, node.right] : []
}
