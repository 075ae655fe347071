import type { ESTree } from 'rolldown/utils'
import { extensionOf } from '../../../base/file-names.ts'
import { isMedia } from '../../../base/media-types.ts'
import { keyOf, pathOf } from '../../script/values.ts'
import { asCssModule, parseId } from '../ids.ts'
import { expand, isIgnored, lookUp, withoutQuery } from './computed-imports.ts'
import { callOf, isCaught, isConditional, memberOf, type NodePath } from './free-names.ts'
import type { SourceModule } from './source-module.ts'
import { textsOf } from './syntax.ts'

type Call = NodePath<ESTree.CallExpression>

/** Gives `require` the meaning that it has in webpack: a name may be computed, and a file such as an image is its URL. */
export function rewriteRequires(module: SourceModule): void {
  for (const name of module.free) {
    const call = name.node.name === 'require' ? callOf(name) : undefined
    const [argument] = call?.node.arguments ?? []
    if (!call || !argument || argument.type === 'ArrayExpression') continue
    if (isIgnored(module.text.original.slice(call.node.start, argument.start))) continue
    const [first = '', ...rest] = textsOf(argument)
    if (rest.length > 0) rewriteComputed(module, call, argument)
    else if (wantsValue(module, call, first)) module.text.appendLeft(call.node.end, '.default')
  }
}

function rewriteComputed(module: SourceModule, call: Call, argument: ESTree.Node): void {
  const { text, isPackaged } = module
  const { texts, query } = withoutQuery(textsOf(argument))
  const [first = ''] = texts
  // A package's other files may be for Node, and would then fail the build. Data cannot.
  if (isPackaged && !(first.startsWith('.') && texts.at(-1)?.endsWith('.json'))) return
  const isGuarded = isCaught(call) || isConditional(call)
  const quiet = { ...module, missing: () => {}, warn: () => {} }
  if (!first.includes('/')) {
    const hint = `Start it with a folder, as in "require('./pages/' + name + '.js')". For a loader that the page has, write "window.require".`
    if (!isGuarded) module.warn('the build cannot tell which files this "require" may name', hint, argument)
    return
  }
  const comments = text.original.slice(call.node.start, argument.start)
  const names = expand(isGuarded ? quiet : module, texts, argument, { comments, isRequire: true })
  if (names.length === 0) return
  const table = names.map((name) => {
    const value = `require(${JSON.stringify(asCssModule(name + query))})`
    return `${JSON.stringify(name + query)}:()=>${value}${wantsValue(module, call, name + query) ? '.default' : ''}`
  })
  // The replacement starts with an identifier, because a parenthesis could continue the previous line.
  text.update(call.node.start, argument.start, `Array.of(`)
  text.update(argument.end, call.node.end, `).map(${lookUp(table)})[0]`)
}

/** Whether the file is a module only by our making, and the code does not take its `default` by itself. */
function wantsValue({ step, path, text }: SourceModule, call: Call, specifier: string): boolean {
  const { path: name, flags, query } = parseId(specifier)
  if (!query && /^(\.([cm]?js|json))?$/.test(extensionOf(name))) return false
  const file = step.find(name, { from: path, kind: 'require' })
  if (!file) return false
  const isCode = /^(\.([cm]?js|json|css|wasm))?$/.test(extensionOf(file.name))
  // A plugin may give any other file exports of its own.
  const isUrl = !isCode && (isMedia(file.name) || step.project.config.rolldownPlugins.length === 0)
  if (flags.size === 0 && !isUrl) return false

  const member = memberOf(call)?.node
  if (member) return keyOf(member.property, member.computed) !== 'default'
  const holder = holderOf(call)
  if (holder?.type === 'ObjectPattern') return false
  const variable = holder && (pathOf(holder).at(-1) ?? keyOf(holder, false))
  return !variable || ![`${variable}.default`, `${variable}?.default`].some((use) => text.original.includes(use))
}

/** The variable, property or pattern that takes a call's result. */
function holderOf({ parent }: Call): ESTree.Node | undefined {
  if (parent?.node.type === 'VariableDeclarator') return parent.node.id
  if (parent?.node.type === 'AssignmentExpression') return parent.node.left
  return parent?.node.type === 'Property' ? parent.node.key : undefined
}
