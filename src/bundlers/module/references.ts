import { dirname, resolve } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { isUrl } from '../../../helpers/urls.ts'
import { allInOrder } from '../../base/lists.ts'
import { explainMiss } from '../../resolve/misses.ts'
import type { Place, Search } from '../../resolve/search.ts'
import { OUT_DIR } from '../output-pattern.ts'
import { expand, isIgnored } from './computed-imports.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, textsOf } from './syntax.ts'
import { markedUrl, onPageOrigin } from './urls.ts'

/** A URL starts beside its module. After that it is looked up as an import is. */
const PLACES: Place[] = ['beside', 'tsconfig', 'loadPath', 'packages', 'packageMaps', 'jsconfigBase']

/** Points `new URL(…, import.meta.url)` and `import.meta.resolve(…)` at the built files. */
export async function rewriteUrls(module: SourceModule): Promise<void> {
  const { text } = module
  const urls: (ESTree.NewExpression | ESTree.CallExpression)[] = []
  const workers = new Map<ESTree.Node | undefined, ESTree.NewExpression>()
  module.visit({
    NewExpression(node) {
      const name = dottedName(node.callee)
      if (name === 'URL' && dottedName(node.arguments[1]) === 'import.meta.url') urls.push(node)
      if (name === 'Worker' || name === 'SharedWorker') workers.set(node.arguments[0], node)
    },
    CallExpression(node) {
      const isResolve = dottedName(node.callee) === 'import.meta.resolve'
      if (isResolve && textsOf(node.arguments[0])[0]?.startsWith('.')) urls.push(node)
    },
  })

  const rewrite = async (url: (typeof urls)[number]): Promise<void> => {
    const [argument] = url.arguments
    if (!argument || isIgnored(text.original.slice(url.start, argument.start))) return
    const worker = workers.get(url)
    const isClassic = worker !== undefined && !/["'`]module["'`]/.test(text.original.slice(url.end, worker.end))
    const changed = await pointAtBuilt(module, argument, isClassic)
    if (changed && worker) text.prependRight(url.start, `${onPageOrigin(isClassic)}(`).appendLeft(url.end, ')')
  }
  await allInOrder(urls.map(rewrite))
}

async function pointAtBuilt(module: SourceModule, argument: ESTree.Node, classicWorker: boolean): Promise<boolean> {
  const { step, path, text } = module
  const { start, end } = argument
  const publish = async (written: string): Promise<string | undefined> => {
    const name = decodeURI(written.replace(/%(?![\da-f]{2})/gi, '%25'))
    const search: Search = { from: path, kind: 'url', noIndex: true, places: PLACES }
    const file = step.find(name, search)
    if (file) return module.files.publish(file, classicWorker)
    module.missing(`cannot find "${name}"`, explainMiss(step, name, search), argument)
    return undefined
  }

  const texts = textsOf(argument)
  const [first = ''] = texts
  if (texts.length > 1) {
    if (!first.startsWith('.') && (!first.includes('/') || isUrl(first) || module.isPackaged)) return false
    // Unlike an import, a URL needs no dot to start beside its module.
    const dot = !first.startsWith('.') && step.list(besideModule(path, first), 1).length > 0 ? './' : ''
    const table: string[] = []
    const { parts, hasSuffix } = withoutSuffix([dot + first, ...texts.slice(1)])
    for (const name of expand(module, parts, argument)) {
      const file = await publish(name)
      if (file) table.push(`${JSON.stringify(name.slice(dot.length))}:${markedUrl(file)}`)
    }
    const [open, close] = hasSuffix ? ['String(', `).replace(/^.[^?#]*/,n=>({${table}})[n])`] : [`{${table}}[`, ']']
    if (table.length > 0) text.prependRight(start, open).appendLeft(end, close)
    return table.length > 0
  }
  const [, name, suffix = ''] = /^(?![a-z][\w+.-]*:|\/)(#?[^?#]*[^?#/.])([?#].*)?$/is.exec(first) ?? []
  // A name that `imports` does not map is a fragment.
  const isFragment = name?.startsWith('#') && !step.find(name, { from: path, kind: 'url' })
  const file = name && !isFragment && !name.startsWith(OUT_DIR) && (await publish(name))
  if (file) text.update(start, end, markedUrl(file) + (suffix && `+${JSON.stringify(suffix)}`))
  return Boolean(file)
}

/** Cuts a computed URL's literal parts off at its query or fragment, which may be computed too. */
function withoutSuffix(texts: string[]): { parts: string[]; hasSuffix: boolean } {
  const [path = '', suffix] = texts.join('\0').split(/(?<=.)[?#]/)
  return { parts: path.split('\0'), hasSuffix: suffix !== undefined }
}

function besideModule(path: string, start: string): string {
  return resolve(dirname(path), dirname(`${start}file`))
}
