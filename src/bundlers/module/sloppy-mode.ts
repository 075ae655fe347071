// CommonJS files and plain scripts run in sloppy mode unless they say "use strict", but a bundle of modules is always
// strict. Where that would make such a file fail as it runs, it is rewritten to do in strict mode what it did before.
// Syntax that strict mode forbids, such as `with`, cannot be rewritten, and is an error.

import MagicString from 'magic-string'
import type { Plugin, RolldownLog } from 'rolldown'
import type { ESTree } from 'rolldown/utils'
import { children, nodesOf } from '../../base/ast.ts'
import { sha256 } from '../../base/digest.ts'
import { AssetError } from '../../base/errors.ts'
import { describeOxcError } from '../../base/oxc-errors.ts'
import { loadOxc } from '../../base/rolldown.ts'
import { applyEdits } from '../../base/text-edits.ts'
import { LARGE_SCRIPT } from '../script/outline.ts'
import { bindings, declarations, isUseStrict } from '../script/scope.ts'
import { bodiesOf, holderOf, isFunction, pathOf, type Scope } from '../script/values.ts'
import type { BundleContext } from './context.ts'
import { scopeWithin } from './idioms/free-names.ts'

type Node = ESTree.Node
type Edit = [start: number, end: number, text: string]

/** These spare most files the parser. */
const MODULE_SYNTAX = /^(import|export)[\s{*]/m
const STARTS_STRICT = /^(\s|\/\/.*\n|\/\*[^*]*\*+([^*/][^*]*\*+)*\/)*["']use strict["']/
const NEVER_GLOBAL = ['module', 'exports', 'require', 'arguments']

export function sloppyMode(context: BundleContext): Plugin {
  return {
    name: 'assets:sloppy-mode',
    transform: {
      filter: {
        id: { exclude: [/^\0/, /\.mjs$/] },
        code: { exclude: [MODULE_SYNTAX, STARTS_STRICT] },
        moduleType: ['js'],
      },
      async handler(code, id) {
        const { step } = context.of(id)
        // Such a file is generated, and its syntax tree would take gigabytes.
        if (code.length > LARGE_SCRIPT) return undefined
        const edits = await step.cached(['sloppy mode', sha256(code)], async () => {
          const program = await parseSloppy(code)
          const found = program ? editsFor(program) : []
          // Edits would move the place at which the bundler reports syntax that strict mode forbids.
          return found.length > 0 && (await parseSloppy(`"use strict";${code.replace(/^#!/, '//')}`)) ? found : []
        })
        if (edits.length === 0) return undefined
        const text = applyEdits(
          new MagicString(code),
          edits.map(([start, end, text]) => ({ start, end, text })),
        )
        return { code: text.toString(), map: step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null }
      },
    },
  }
}

/** Reports the syntax errors that are none in sloppy mode, and returns the bundler's other errors. */
export async function explainSloppySyntax(
  { step, loader, problems }: BundleContext,
  thrown: unknown,
): Promise<unknown> {
  const { errors } = thrown as { errors?: RolldownLog[] }
  const others: RolldownLog[] = []
  for (const log of errors ?? []) {
    const { id = log.loc?.file, loc } = log
    const code = id && log.code === 'PARSE_ERROR' && (loader.scripts.get(id) ?? loader.asWritten(id)).code
    if (!id || !loc || !code || !(await parseSloppy(code))) {
      others.push(log)
      continue
    }
    const fix = step.project.isPackaged(id) ? 'Use another build or version of the package' : 'Rewrite this'
    problems.errors.push(
      new AssetError(describeOxcError(log, '').message, {
        location: loader.tracer(id).at(loc.line, loc.column + 1),
        hint: `Only sloppy mode allows this, and whatever a module imports runs in strict mode. ${fix}, or load the file in a classic bundle, with "//= require" or "format: 'commonjs'".`,
      }),
    )
  }
  return errors && others.length < errors.length ? { errors: others } : thrown
}

/** Returns undefined for an ES module, and for code with a syntax error. */
async function parseSloppy(code: string): Promise<ESTree.Program | undefined> {
  const { parse } = await loadOxc()
  const parsed = await parse('script.js', code, { sourceType: 'commonjs', showSemanticErrors: true })
  return parsed.errors.length > 0 || parsed.module.hasModuleSyntax ? undefined : parsed.program
}

/** A node, with the variables around it and the function whose `this` and `arguments` it sees. */
interface Place {
  node: Node
  scope?: Scope
  owner?: ESTree.Function
}

function editsFor(program: ESTree.Program): Edit[] {
  const edits: Edit[] = []
  const insert = (offset: number, text: string): void => void edits.push([offset, offset, text])
  const statementStarts = new Set<number>()
  const calledInPlace = new Map<Node, ESTree.CallExpression>()
  const methods = new Set<Node>()
  const usesThis = new Set<Node | undefined>()
  const usesCallee = new Set<ESTree.Function>()

  /** Creates the undeclared `targets` as globals, just before `node` is evaluated. */
  const declareBefore = (node: Node, targets: Node, scope?: Scope): void => {
    const names = assignedNames(targets).filter((name) => !holderOf(name, scope) && !NEVER_GLOBAL.includes(name))
    if (names.length === 0) return
    const code = names.map((name) => `"${name}"in globalThis||(globalThis.${name}=void 0),`).join('')
    // A parenthesis at the start of a statement could continue the previous line.
    const isStatement = statementStarts.has(node.start)
    insert(node.start, isStatement ? code : `(${code}`)
    if (!isStatement) edits.unshift([node.end, node.end, ')'])
  }

  // Iterative, because generated code can chain thousands of operators.
  const pending: Place[] = [{ node: program }]
  for (let place = pending.pop(); place; place = pending.pop()) {
    const { node } = place
    let { scope, owner } = place
    const body = statementsOf(node)
    if (body.some(isUseStrict) || node.type === 'ClassBody') continue
    edits.push(...hoistBlockFunctions(node, body))
    if (node.type === 'ExpressionStatement') statementStarts.add(node.start)
    else if (node.type === 'AssignmentExpression' && node.operator === '=') declareBefore(node, node.left, scope)
    else if (node.type === 'ForInStatement' || node.type === 'ForOfStatement')
      declareBefore(node.right, node.left, scope)
    else if (node.type === 'ThisExpression') usesThis.add(owner)
    else if (node.type === 'CallExpression') calledInPlace.set(withoutParentheses(node.callee), node)
    else if (node.type === 'Property' && (node.method || node.kind !== 'init')) methods.add(node.value)
    else if (node.type === 'MemberExpression' && pathOf(node).join('.') === 'arguments.callee' && owner) {
      if (methods.has(owner)) continue
      usesCallee.add(owner)
      edits.push([node.start, node.end, owner.id?.name ?? '__callee'])
      continue
    }

    if (isFunction(node) && node.type !== 'ArrowFunctionExpression') owner = node
    scope = isFunction(node) ? bodiesOf({ node, scope })[0]?.scope : scopeWithin(node, scope)
    for (const child of children(node).reverse()) pending.push({ node: child, scope, owner })
  }

  for (const { id, start, async, generator } of usesCallee)
    if (!id && !async && !generator) insert(start + 'function'.length, ' __callee')
  // A function that is called without a receiver gets the global object.
  for (const [called, { callee }] of calledInPlace)
    if (usesThis.has(called)) edits.unshift([callee.end, callee.end, '.bind(globalThis)'])
  return edits
}

/** The statements at the top level of a program or a function. */
function statementsOf(node: Node): Node[] {
  if (node.type === 'Program') return node.body
  return isFunction(node) && node.body?.type === 'BlockStatement' ? node.body.body : []
}

function assignedNames(target: Node): string[] {
  if (target.type === 'Identifier') return [target.name]
  if (target.type === 'AssignmentPattern') return assignedNames(target.left)
  if (target.type === 'Property') return assignedNames(target.value)
  return /Pattern$|^RestElement$/.test(target.type) ? children(target).flatMap(assignedNames) : []
}

function withoutParentheses(node: Node): Node {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node
}

/** A function that is declared in a block is also a variable of the enclosing function, from its declaration on. */
function hoistBlockFunctions(owner: Node, body: Node[]): Edit[] {
  const declared = declarations(body)
  const inBlocks = declared.filter(({ kind }) => kind === 'block function')
  if (inBlocks.length === 0) return []
  const nodes = body.flatMap(nodesOf)
  const params = isFunction(owner) ? owner.params.flatMap(bindings).map(({ name }) => name) : []
  const end = body.at(-1)?.end ?? 0
  return inBlocks.flatMap(({ name, offset }): Edit[] => {
    const kinds = declared.filter((other) => other.name === name).map(({ kind }) => kind)
    if (params.includes(name) || kinds.some((kind) => /^(let|const|class)$/.test(kind))) return []
    const around = nodes.filter((node) => node.start < offset && offset < node.end)
    const [block, declaration] = around.filter(({ type }) => type !== 'Identifier').slice(-2)
    if (!declaration || (block?.type !== 'BlockStatement' && block?.type !== 'SwitchCase')) return []
    const isOutside = ({ start }: Node): boolean => start < block.start || start >= block.end
    if (!nodes.some((node) => node.type === 'Identifier' && node.name === name && isOutside(node))) return []
    // In the block the name is the block's own, so a function from outside has to assign the variable.
    const setter = `__hoist${offset}`
    const variable = kinds.includes('function') ? '' : `var ${name};`
    return [
      [declaration.end, declaration.end, `${setter}(${name});`],
      [end, end, `;${variable}function ${setter}(__value){${name}=__value}`],
    ]
  })
}
