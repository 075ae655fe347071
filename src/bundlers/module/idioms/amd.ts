// The bundler knows ES modules and CommonJS, and webpack also knows AMD. So AMD is rewritten to CommonJS.
//
// Most UMD wrappers have a CommonJS branch that does the job, and are left alone. Two kinds of plugin do not: jQuery UI's
// have only AMD and globals, and Select2's CommonJS branch exports a function that still has to be called. Such a wrapper
// runs as written, since the page may have the global, and its AMD branch runs after that unless the work is done.

import type { ESTree } from 'rolldown/utils'
import { nodesOf } from '../../../base/ast.ts'
import { isRelative } from '../../../base/file-names.ts'
import { isFunction, pathOf } from '../../script/values.ts'
import { callOf, type FreeName, isCaught, isConditional, lineage, memberOf, type NodePath } from './free-names.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, hasModuleSyntax, literalValue, unwrap } from './syntax.ts'

type Node = ESTree.Node
type Call = NodePath<ESTree.CallExpression>

export const AMD = '\0amd'

/** A page that has an AMD loader keeps it for named modules, and for `require` with a list. */
export const AMD_RUNTIME = `
exports.define = (module, load) => (...args) => {
  if (typeof args[0] === "string" && globalThis.define) return globalThis.define(...args)
  const factory = args[args.length - 1], dependencies = load()
  const value = typeof factory === "function" ? factory.apply(module.exports, dependencies) : factory
  if (value !== undefined) module.exports = value
}
exports.require = (load) => (names, callback, onError) => {
  if (globalThis.define?.amd) return globalThis.require(names, callback, onError)
  Promise.resolve().then(load).then((dependencies) => callback?.(...dependencies), onError)
}
exports.umd = (factory, dependencies, asWritten, amdFactory) => {
  let isAsWritten = true, hasStarted = false, first
  function once(...args) {
    if (isAsWritten && args.includes(undefined)) return
    hasStarted = true
    if (args.length > 0 && !args.some((arg) => arg && dependencies.includes(arg))) return factory.apply(this, args)
    return (first ??= [factory.apply(this, args)])[0]
  }
  try { asWritten(once) } catch (error) { if (hasStarted) throw error }
  isAsWritten = false
  return amdFactory(once)(...dependencies)
}`

const RUNTIME = `require(${JSON.stringify(AMD)})`
/** The dependencies that AMD itself supplies, which are also those of a factory without a list. */
const SUPPLIED = ['require', 'exports', 'module']

/** A `define` with a list that names a module. */
const WITH_DEPENDENCIES =
  /\bdefine\s*\(\s*(["'][^"']*["']\s*,\s*)?\[\s*(["'](require|exports|module)["']\s*,\s*)*(\/|["'](?!(require|exports|module)["']))/
/** As in `factory(exports, require("jquery"))`. */
const PASSES_REQUIRED = /\w\s*\(\s*([\w.]+\s*,\s*)*require\s*\(/

/** A quick test, which spares most libraries the parser. Their wrappers have no dependencies, or require them. */
export function mayBeAmd(code: string): boolean {
  if (/^(import|export)[\s{*]/m.test(code)) return false
  if (!/\btypeof define\b/.test(code)) return /(^|[;/{])\s*define\s*\(/m.test(code)
  const start = code.search(WITH_DEPENDENCIES)
  const wrapper = code.slice(Math.max(0, start - 400), start + 800)
  return (
    start >= 0 &&
    /\btypeof define\b/.test(wrapper) &&
    (!PASSES_REQUIRED.test(wrapper) || /\bexports\s*=\s*function\b/.test(wrapper))
  )
}

export function rewriteAmd(module: SourceModule): void {
  const callsOf = (name: string): Call[] =>
    module.free.flatMap((free) => (free.node.name === name && callOf(free)) || [])
  const defines = callsOf('define')
  const isUmd = /\btypeof\s*\(?\s*(\w+\.)?define\b|\.define\b\s*[)&]/.test(module.text.original)
  for (const call of defines) {
    const wrapper = branchesAround(call)
    if (wrapper && !hasModuleSyntax(module.program)) rewriteUmd(module, call.node, wrapper)
    else if (!isUmd && !wrapper && !(defines.length === 1 && rewriteDefine(module, call))) {
      const hint = `Make it the file's only "define", at the top level and without a name, or write "import" and "export". For a loader that the page has, write "window.define".`
      module.warn('this "define" needs an AMD loader on the page', hint, call.node.callee)
    }
  }
  for (const { node } of module.isPackaged ? [] : callsOf('require')) {
    const names = namesIn(node.arguments[0])
    if (names && (names.some(isRelative) || canLoad(module, names)))
      module.text.update(node.callee.start, node.callee.end, `${RUNTIME}.require(()=>${loading(names)})`)
  }
}

/** Returns false for a call that is left to the page's loader. */
function rewriteDefine(module: SourceModule, call: Call): boolean {
  const { node } = call
  const runsLater = lineage(call).some((around) => isFunction(around.node) && !callOf(memberOf(around) ?? around))
  if (runsLater || isConditional(call) || isCaught(call) || hasModuleSyntax(module.program)) return false
  const { name, list, factory } = partsOf(node)
  const names = list ? namesIn(list) : SUPPLIED
  if (!names) return false
  // In the app's own file, the bundler is to report a dependency that it cannot find.
  if ((name || module.isPackaged) && !canLoad(module, names)) return false
  const param = factory && isFunction(factory) ? factory.params[names.indexOf('require')] : undefined
  if (name && param) return false
  // The bundler follows `require` only where no parameter hides it.
  if (param && dottedName(param) === 'require') module.text.update(param.start, param.end, '__amdRequire')
  module.text.update(node.callee.start, node.callee.end, `${RUNTIME}.define(module,()=>${loading(names)})`)
  return true
}

function rewriteUmd(module: SourceModule, call: ESTree.CallExpression, wrapper: Node): void {
  const { text, free } = module
  const { list, factory } = partsOf(call)
  const names = namesIn(list)
  if (!names || !factory || names.every((name) => SUPPLIED.includes(name)) || !canLoad(module, names)) return
  const isStatement = wrapper.type === 'IfStatement'
  const commonJs = free.filter(({ node }) => node.name === 'module' || node.name === 'exports')
  const shared = sharedFactory(wrapper, call, factory)
  if (!shared || (commonJs.length > 0 && !exportsOnlyFactory(commonJs, wrapper, shared))) return

  const [before, after] = commonJs.length > 0 ? ['', ''] : ['module.exports=', '??module.exports']
  const amdFactory = text.original.slice(factory.start, factory.end)
  text.prependRight(
    wrapper.start,
    `${before}${RUNTIME}.umd(${shared},${loading(names)},${shared}=>${isStatement ? '{' : '('}`,
  )
  text.appendLeft(wrapper.end, `${isStatement ? '}' : ')'},${shared}=>${amdFactory})${after}${isStatement ? ';' : ''}`)
}

/** The arguments of `define(name?, list?, factory)`. */
function partsOf(call: ESTree.CallExpression): { name?: Node; list?: Node; factory?: Node } {
  const parts = call.arguments.map(unwrap)
  const name = parts.length > 1 && parts[0]?.type !== 'ArrayExpression' ? parts.shift() : undefined
  const list = parts[0]?.type === 'ArrayExpression' ? parts.shift() : undefined
  return { name, list, factory: parts[0] }
}

/** Returns undefined unless the node is a list of strings. */
function namesIn(list: Node | undefined): string[] | undefined {
  const names = literalValue(list)
  return Array.isArray(names) && names.every((name) => typeof name === 'string') ? names : undefined
}

/** `require` cannot reach what is left to the import map. */
function canLoad({ step, path, isExternal, isGlobal }: SourceModule, names: string[]): boolean {
  const isFound = (name: string): boolean => !isExternal(name) && !!step.find(name, { from: path, kind: 'require' })
  return names.every((name) => SUPPLIED.includes(name) || isGlobal(name) || isFound(name))
}

/** The code for a list of the dependencies' values. */
function loading(names: string[]): string {
  const code = (name: string): string => (SUPPLIED.includes(name) ? name : `require(${JSON.stringify(name)})`)
  return `[${names.map((name) => (name === 'require' ? 'undefined' : code(name)))}]`
}

/** The whole chain of `if … else` or `? :` of which one branch tests for AMD and makes this call. */
function branchesAround(call: Call): Node | undefined {
  const branching = (path?: NodePath): ESTree.IfStatement | ESTree.ConditionalExpression | undefined =>
    path?.node.type === 'IfStatement' || path?.node.type === 'ConditionalExpression' ? path.node : undefined
  let path = lineage(call).find((around) => branching(around) || isFunction(around.node))
  const test = branching(path)?.test
  if (!test || !nodesOf(test).some((node) => dottedName(node) === 'define')) return undefined
  while (path && unwrap(branching(path.parent)?.alternate ?? test) === path.node) path = path.parent
  return path?.node
}

/** The name of the function that holds the module's code, which the AMD branch calls and another branch names too. */
function sharedFactory(wrapper: Node, call: Node, factory: Node): string | undefined {
  const callees = nodesOf(factory).flatMap((node) => (node.type === 'CallExpression' ? [node.callee] : []))
  const others = nodesOf(wrapper).filter(({ start }) => start < call.start || start >= call.end)
  return (isFunction(factory) ? callees : [factory])
    .flatMap((node) => (node.type === 'Identifier' && node.name !== 'require' ? [node.name] : []))
    .find((name) => others.some((node) => node.type === 'Identifier' && node.name === name))
}

/** Whether the wrapper's CommonJS branch exports the factory, or a function that calls it, instead of its result. */
function exportsOnlyFactory(commonJs: FreeName[], wrapper: Node, factory: string): boolean {
  const values = commonJs.flatMap(({ node, parent }) => {
    const around = parent?.parent?.node
    const isInside = wrapper.start <= node.start && node.end <= wrapper.end
    const isExport = around?.type === 'AssignmentExpression' && pathOf(around.left).join('.') === 'module.exports'
    return isInside && isExport ? [unwrap(around.right)] : []
  })
  return values.length > 0 && values.every((value) => isFunction(value) || dottedName(value) === factory)
}
