import { dirname, resolve } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { isUrl } from '../../../helpers/urls.ts'
import { allInOrder } from '../../base/lists.ts'
import { OUT_DIR } from '../output-pattern.ts'
import { expand, isIgnored } from './computed-imports.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, textsOf } from './syntax.ts'
import { markedUrl, onPageOrigin } from './urls.ts'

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
    const search = { from: path, noIndex: true }
    const aliased = (): string[] => module.tsconfig?.aliases(name).filter((target) => step.exists(target)) ?? []
    const file = step.find(`./${name}`, search) ?? step.find(aliased()[0] ?? name, search)
    if (file) return module.files.publish(file, classicWorker)
    module.missing(`cannot find "${name}"`, step.loadPath.explainMiss(name, search), argument)
    return undefined
  }

  const texts = textsOf(argument)
  const [first = ''] = texts
  if (texts.length > 1) {
    if (!first.startsWith('.') && (!first.includes('/') || isUrl(first) || module.isPackaged)) return false
    // Unlike an import, a URL needs no dot to start beside its module.
    const dot = !first.startsWith('.') && step.list(besideModule(path, first), 1).length > 0 ? './' : ''
    const table: string[] = []
    for (const name of expand(module, [dot + first, ...texts.slice(1)], argument)) {
      const file = await publish(name)
      if (file) table.push(`${JSON.stringify(name.slice(dot.length))}:${markedUrl(file)}`)
    }
    if (table.length > 0) text.prependRight(start, `{${table}}[`).appendLeft(end, ']')
    return table.length > 0
  }
  const [, name, suffix = ''] = /^(?![a-z][\w+.-]*:|\/)([^?#]*[^?#/.])([?#].*)?$/is.exec(first) ?? []
  const file = name && !name.startsWith(OUT_DIR) && (await publish(name))
  if (file) text.update(start, end, markedUrl(file) + (suffix && `+${JSON.stringify(suffix)}`))
  return Boolean(file)
}

function besideModule(path: string, start: string): string {
  return resolve(dirname(path), dirname(`${start}file`))
}
