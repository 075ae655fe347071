import type { ESTree } from 'rolldown/utils'
import { children } from '../../../base/ast.ts'
import { declarations } from '../../script/scope.ts'
import { dottedName } from '../syntax.ts'

type Node = ESTree.Node

/** Calling one of these only makes a value. */
const BUILT_IN =
  /^(Array|BigInt|Date|Intl|JSON|Map|Math|Number|RegExp|Set|String|Symbol|URL|WeakMap|WeakSet)(\.|$)|^Object\.(entries|freeze|fromEntries|keys|values)$/
const PURE = '/* @__PURE__ */ '

/**
 * Whether running a compiled module could do more than declare things: whether its top level calls a function, or assigns to
 * something that is not its own. `generated` names the functions that a compiler calls as part of a declaration.
 */
export function hasSideEffects(program: ESTree.Program, code: string, generated: string[]): boolean {
  const statements = program.body.flatMap((node) => ('declaration' in node && node.declaration) || node)
  const own = declarations(statements.filter(({ type }) => type !== 'ImportDeclaration')).map(({ name }) => name)
  const isOwn = (target: Node): boolean =>
    target.type === 'MemberExpression'
      ? isOwn(target.object)
      : target.type === 'ThisExpression' || own.includes(dottedName(target))

  // Fast Refresh's transform also calls the functions that a generated function has returned.
  const returned = statements
    .flatMap((node) => (node.type === 'VariableDeclaration' ? node.declarations : []))
    .filter(({ init }) => init?.type === 'CallExpression' && generated.includes(dottedName(init.callee)))
  const harmless = [...generated, ...returned.map(({ id }) => dottedName(id))]

  const isEffect = (node: Node): boolean => {
    switch (node.type) {
      case 'CallExpression':
      case 'NewExpression': {
        const callee = dottedName(node.callee)
        return !code.endsWith(PURE, node.start) && !BUILT_IN.test(callee) && !harmless.includes(callee)
      }
      case 'AssignmentExpression':
        return !isOwn(node.left)
      case 'UpdateExpression':
        return !isOwn(node.argument)
      case 'UnaryExpression':
        return node.operator === 'delete' && !isOwn(node.argument)
      default:
        return node.type === 'TaggedTemplateExpression' || node.type === 'ImportExpression'
    }
  }
  // Iterative, because generated code can chain thousands of operators and overflow the call stack.
  const pending: Node[] = [program]
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (isEffect(node)) return true
    for (const part of evaluatedParts(node)) pending.push(part)
  }
  return false
}

/** Leaves out the code that runs later, and the call of a mixin after `extends`, which is part of declaring a class. */
function evaluatedParts(node: Node): Node[] {
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return []
    case 'ClassDeclaration':
    case 'ClassExpression':
      return [node.body]
    case 'PropertyDefinition':
    case 'AccessorProperty':
      return node.static ? children(node) : [node.key]
    default:
      return children(node)
  }
}
