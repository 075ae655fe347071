// Works out the values in an app's code without running it, as in a production build. What only a run could tell is `Unknown`.

import { join, posix, relative, resolve } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { children, nodesOf } from '../../base/ast.ts'
import { isRelative, withForwardSlashes } from '../../base/file-names.ts'
import { remembered } from '../../base/lists.ts'
import { loadOxc } from '../../base/rolldown.ts'
import { callKnown, type Fields, globalValue, isKnown, Unknown, type Value } from './static-values.ts'
import type { Survey } from './survey.ts'

type Node = ESTree.Node
type FunctionNode = ESTree.Function | ESTree.ArrowFunctionExpression
type Parse = Awaited<ReturnType<typeof loadOxc>>['parseSync']

const ENDINGS = ['', '.js', '.ts', '.cjs', '.mjs', '.cts', '.mts', '/index.js', '/index.ts']
const CHANGING_METHODS = ['push', 'unshift', 'splice']
/** Following calls can take exponential time, or overflow the stack. No config comes near these limits. */
const MOST_STEPS = 20_000
const DEEPEST = 300

/** The scripts of a project, each parsed when it is first needed. */
export class Scripts {
  readonly survey: Survey
  readonly #parse: Parse
  readonly #known = new Map<string, Script | undefined>()
  readonly #underWay = new Set<Node>()
  #steps = 0

  static async of(survey: Survey): Promise<Scripts> {
    return new Scripts(survey, (await loadOxc()).parseSync)
  }

  private constructor(survey: Survey, parse: Parse) {
    this.survey = survey
    this.#parse = parse
  }

  /** Returns undefined for a file that does not parse. */
  get(file: string): Script | undefined {
    return remembered(this.#known, file, () => {
      const text = this.survey.read(file)
      const { program, errors } = this.#parse(file, text, { sourceType: 'unambiguous', preserveParens: false })
      return errors.length > 0 ? undefined : new Script(this, file, text, program)
    })
  }

  /** Does the work for a node, unless that needs its own result or is past the limits. */
  step(node: Node, work: () => Value, otherwise: () => Value): Value {
    if (this.#underWay.size === 0) this.#steps = 0
    if (this.#underWay.has(node) || this.#underWay.size > DEEPEST || this.#steps++ > MOST_STEPS) return otherwise()
    this.#underWay.add(node)
    const value = work()
    this.#underWay.delete(node)
    return value
  }
}

export class Script {
  readonly file: string
  readonly nodes: Node[]
  readonly #scripts: Scripts
  readonly #text: string
  readonly #program: ESTree.Program
  readonly #parents = new Map<Node, Node>()
  /** The arguments of the functions that are being followed. */
  readonly #calls = new Map<Node, Value[]>()
  /** The statements that change a variable, by its name. */
  readonly #changes = new Map<string | undefined, { node: Node; path: string[] }[]>()

  constructor(scripts: Scripts, file: string, text: string, program: ESTree.Program) {
    this.#scripts = scripts
    this.file = file
    this.#text = text
    this.#program = program
    this.nodes = nodesOf(program)
    for (const node of this.nodes) {
      for (const child of children(node)) this.#parents.set(child, node)
      const path = changedBy(node)
      if (path) remembered(this.#changes, path[0], () => []).push({ node, path })
    }
  }

  /** The default export, or `module.exports`. */
  exported(): Value {
    return this.#export('default', this.#program)
  }

  /** As in `webpack.config.js:12`. */
  placeOf(node: Node): string {
    return `${this.file}:${this.#text.slice(0, node.start).split('\n').length}`
  }

  parentOf(node: Node): Node | undefined {
    return this.#parents.get(node)
  }

  valueOf(node: Node): Value {
    return this.#scripts.step(
      node,
      () => this.#evaluate(node),
      () => this.#unknown(node),
    )
  }

  #evaluate(node: Node): Value {
    switch (node.type) {
      case 'Literal':
        return typeof node.value === 'bigint' || 'regex' in node ? this.#unknown(node) : node.value
      case 'TemplateLiteral': {
        const parts = node.expressions.map((part) => this.valueOf(part))
        if (!parts.every((part) => typeof part === 'string' || typeof part === 'number')) return this.#unknown(node)
        return node.quasis.map(({ value }, index) => `${value.cooked}${parts[index] ?? ''}`).join('')
      }
      case 'Identifier':
        return this.#variable(node.name, node)
      case 'MetaProperty':
        return this.#global('import.meta', node)
      case 'ArrayExpression':
        return this.#list(node.elements)
      case 'ObjectExpression':
        return this.#fields(node)
      case 'MemberExpression':
        return this.#member(this.valueOf(node.object), this.#key(node.property, node.computed), node)
      case 'CallExpression':
      case 'NewExpression':
        return this.#call(node)
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
      case 'FunctionDeclaration':
        return this.#unknown(node, { call: (args) => this.#result(node, args) })
      case 'ConditionalExpression': {
        const test = this.valueOf(node.test)
        return test instanceof Unknown ? this.#unknown(node) : this.valueOf(test ? node.consequent : node.alternate)
      }
      case 'LogicalExpression': {
        const left = this.valueOf(node.left)
        if (left instanceof Unknown) return this.#unknown(node)
        const takesLeft = { '&&': !left, '||': Boolean(left), '??': left !== undefined && left !== null }
        return takesLeft[node.operator] ? left : this.valueOf(node.right)
      }
      case 'UnaryExpression': {
        const value = this.valueOf(node.argument)
        return node.operator === '!' && !(value instanceof Unknown) ? !value : this.#unknown(node)
      }
      case 'BinaryExpression': {
        const [left, right] = [this.valueOf(node.left), this.valueOf(node.right)]
        if (typeof left !== 'string' || typeof right !== 'string') return this.#unknown(node)
        if (node.operator === '+') return left + right
        return /^[=!]=/.test(node.operator) ? (left === right) === (node.operator[0] === '=') : this.#unknown(node)
      }
      case 'AssignmentExpression':
        return node.operator === '=' ? this.valueOf(node.right) : this.#unknown(node)
      case 'AwaitExpression':
        return this.valueOf(node.argument)
      case 'ImportExpression':
        return this.#import(this.valueOf(node.source), '*', node)
      case 'ChainExpression':
      case 'TSAsExpression':
      case 'TSSatisfiesExpression':
      case 'TSNonNullExpression':
        return this.valueOf(node.expression)
      default:
        return this.#unknown(node)
    }
  }

  #list(elements: (Node | null)[]): Value[] {
    return elements.flatMap((element) => {
      if (element?.type !== 'SpreadElement') return [element && this.valueOf(element)]
      const spread = this.valueOf(element.argument)
      return Array.isArray(spread) ? spread : [this.#unknown(element)]
    })
  }

  #fields(node: ESTree.ObjectExpression): Fields {
    const fields: Fields = new Map()
    for (const property of node.properties) {
      if (property.type === 'SpreadElement') {
        const spread = this.valueOf(property.argument)
        if (spread instanceof Map) for (const [key, value] of spread) fields.set(key, value)
        else if (spread) this.#unknown(property).addTo(fields)
        continue
      }
      const key = this.#key(property.key, property.computed)
      if (key === undefined) this.#unknown(property).addTo(fields)
      else fields.set(key, this.valueOf(property.value))
    }
    return fields
  }

  #key(node: Node, isComputed: boolean): string | undefined {
    const key = !isComputed && node.type === 'Identifier' ? node.name : this.valueOf(node)
    return typeof key === 'string' || typeof key === 'number' ? String(key) : undefined
  }

  #member(owner: Value, key: string | undefined, node: Node): Value {
    if (key === undefined) return this.#unknown(node)
    if (owner instanceof Map && owner.has(key)) return owner.get(key)
    if (Array.isArray(owner) && /^\d+$/.test(key) && isKnown(owner)) return owner[Number(key)]
    if (owner instanceof Unknown && owner.name && !owner.args) return this.#global(`${owner.name}.${key}`, node)
    return this.#unknown(node)
  }

  #call(node: ESTree.CallExpression | ESTree.NewExpression): Value {
    const { callee } = node
    const args = this.#list(node.arguments)
    if (callee.type === 'MemberExpression') {
      const method = this.#key(callee.property, callee.computed)
      const list = method === 'concat' || method === 'filter' ? this.valueOf(callee.object) : undefined
      if (Array.isArray(list) && method === 'concat') return list.concat(...args)
      const dropsEmpty = method === 'filter' && args[0] instanceof Unknown && args[0].name === 'Boolean'
      if (Array.isArray(list) && dropsEmpty) return list.filter(Boolean)
    }
    const called = this.valueOf(callee)
    if (!(called instanceof Unknown) || called.args) return this.#unknown(node)
    if (called.name === 'require') return this.#import(args[0], 'default', node)
    if (called.name === 'module.createRequire') return this.#global('require', node)
    const result = called.call ? called.call(args) : callKnown(called.name, args, this.#scripts.survey.root)
    return result ?? this.#unknown(node, { name: called.name, args })
  }

  /** What a function returns, if it has one `return` and always reaches it. */
  #result(node: FunctionNode, args: Value[]): Value {
    const own = (inner: Node): Node[] => (isFunction(inner) ? [] : [inner, ...children(inner).flatMap(own)])
    if (!node.body) return undefined
    const [first, ...others] = own(node.body).filter((inner) => inner.type === 'ReturnStatement')
    const isSure = first && others.length === 0 && this.parentOf(first) === node.body
    const returned = node.body.type === 'BlockStatement' ? isSure && first.argument : node.body
    if (!returned || this.#calls.has(node)) return undefined
    this.#calls.set(node, args)
    const value = this.valueOf(returned)
    this.#calls.delete(node)
    return value
  }

  #variable(name: string, use: Node): Value {
    for (let scope = this.parentOf(use); scope; scope = this.parentOf(scope)) {
      const declared = this.#declared(name, scope)
      if (declared) return this.#withChanges(declared.value, name, scope)
    }
    return name === 'undefined' ? undefined : this.#global(name, use)
  }

  #declared(name: string, scope: Node): { value: Value } | undefined {
    if (isFunction(scope)) {
      const index = scope.params.findIndex((param) => binds(param, name))
      const [param, args] = [scope.params[index], this.#calls.get(scope)]
      return param && { value: this.#bound(name, param, args ? args[index] : this.#unknown(param)) }
    }
    if (scope.type !== 'Program' && scope.type !== 'BlockStatement') return undefined
    for (const written of scope.body) {
      const statement = written.type === 'ExportNamedDeclaration' ? written.declaration : written
      if (statement?.type === 'FunctionDeclaration' && statement.id?.name === name)
        return { value: this.valueOf(statement) }
      if (statement?.type === 'VariableDeclaration') {
        const found = statement.declarations.find(({ id }) => binds(id, name))
        if (found) return { value: this.#bound(name, found.id, found.init ? this.valueOf(found.init) : undefined) }
      }
      if (statement?.type === 'ImportDeclaration') {
        const found = statement.specifiers.find(({ local }) => local.name === name)
        if (!found) continue
        const whole = found.type === 'ImportNamespaceSpecifier' ? '*' : 'default'
        const imported = found.type === 'ImportSpecifier' ? this.#key(found.imported, false) : whole
        return { value: this.#import(statement.source.value, imported ?? '*', found) }
      }
    }
    return undefined
  }

  /** The part of `value` that a pattern gives to `name`. */
  #bound(name: string, pattern: Node, value: Value): Value {
    if (pattern.type === 'Identifier') return value
    if (pattern.type === 'AssignmentPattern')
      return this.#bound(name, pattern.left, value === undefined ? this.valueOf(pattern.right) : value)
    const property = pattern.type === 'ObjectPattern' ? pattern.properties.find((part) => binds(part, name)) : undefined
    if (property?.type !== 'Property') return this.#unknown(pattern)
    return this.#bound(name, property.value, this.#member(value, this.#key(property.key, property.computed), property))
  }

  /** Marks what other statements change, as in `config.entry.admin = …`. Only a run tells whether and when they do. */
  #withChanges(value: Value, name: string, scope: Node, except?: Node): Value {
    const holder: Fields = new Map([[name, value]])
    for (const { node, path } of this.#changes.get(name.split('.')[0]) ?? []) {
      if (node.start < scope.start || node.end > scope.end || node === except) continue
      if (!`${path.join('.')}.`.startsWith(`${name}.`)) continue
      const keys = [name, ...path.slice(name.split('.').length)]
      const last = keys.pop() as string
      let owner: Value = holder
      for (const key of keys) owner = owner instanceof Map ? owner.get(key) : undefined
      if (owner instanceof Map && last !== '') owner.set(last, this.#unknown(node))
      else if (owner instanceof Map) this.#unknown(node).addTo(owner)
      else if (Array.isArray(owner)) owner.push(this.#unknown(node))
      else if (value instanceof Map) this.#unknown(node).addTo(value)
    }
    return holder.get(name)
  }

  /** A package's export is unknown, and named for the package. A file of the project is followed. */
  #import(specifier: Value, name: string, node: Node): Value {
    if (typeof specifier !== 'string') return this.#unknown(node)
    const { survey } = this.#scripts
    const isOwn = isRelative(specifier) || resolve(specifier) === specifier
    const suffix = name === '*' || name === 'default' ? '' : `.${name}`
    if (!isOwn) return this.#global(specifier.replace(/^node:/, '') + suffix, node)
    const path = withForwardSlashes(relative(survey.root, resolve(survey.root, posix.dirname(this.file), specifier)))
    const candidates = [...ENDINGS.map((ending) => path + ending), path.replace(/js$/, 'ts')]
    const file = candidates.find((candidate) => survey.files.includes(candidate))
    const script = file === undefined ? undefined : this.#scripts.get(file)
    return script && name !== '*' ? script.#export(name, script.#program) : this.#unknown(node)
  }

  #export(name: string, program: ESTree.Program): Value {
    if (name !== 'default') {
      const declared = this.#declared(name, program)
      if (declared) return this.#withChanges(declared.value, name, program)
      return this.#member(this.exported(), name, program)
    }
    for (const statement of program.body) {
      if (statement.type === 'ExportDefaultDeclaration') return this.valueOf(statement.declaration)
      const node = statement.type === 'ExpressionStatement' ? statement.expression : undefined
      if (node?.type === 'AssignmentExpression' && changedBy(node)?.join('.') === 'module.exports')
        return this.#withChanges(this.valueOf(node), 'module.exports', program, node)
    }
    return this.#unknown(program)
  }

  #global(name: string, node: Node): Value {
    return globalValue(name, join(this.#scripts.survey.root, this.file)) ?? this.#unknown(node, { name })
  }

  #unknown(node: Node, details?: Partial<Unknown>): Unknown {
    return Object.assign(new Unknown(() => this.placeOf(node), this.#text.slice(node.start, node.end)), details)
  }
}

function isFunction(node: Node): node is FunctionNode {
  return ['ArrowFunctionExpression', 'FunctionExpression', 'FunctionDeclaration'].includes(node.type)
}

function binds(pattern: Node, name: string): boolean {
  if (pattern.type === 'Identifier') return pattern.name === name
  if (pattern.type === 'AssignmentPattern') return binds(pattern.left, name)
  return children(pattern, true).some((part) => binds(part, name))
}

/** The keys that lead to what a node changes, from the variable on. An empty key stands for one that may be any. */
function changedBy(node: Node): string[] | undefined {
  const pathOf = (target: Node): string[] => {
    if (target.type !== 'MemberExpression') return [target.type === 'Identifier' ? target.name : '']
    return [...pathOf(target.object), !target.computed && 'name' in target.property ? target.property.name : '']
  }
  if (node.type === 'AssignmentExpression') return pathOf(node.left)
  if (node.type === 'UnaryExpression' && node.operator === 'delete') return pathOf(node.argument)
  if (node.type !== 'CallExpression') return undefined
  const callee = pathOf(node.callee)
  if (callee.join('.') === 'Object.assign' && node.arguments[0]) return [...pathOf(node.arguments[0]), '']
  return CHANGING_METHODS.includes(callee.at(-1) ?? '') ? [...callee.slice(0, -1), ''] : undefined
}
