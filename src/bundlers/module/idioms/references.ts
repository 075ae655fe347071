import { dirname, join, relative, resolve } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { isUrl } from '../../../../helpers/urls.ts'
import type { SourceFile } from '../../../api/plugin.ts'
import { withForwardSlashes } from '../../../base/file-names.ts'
import { allInOrder } from '../../../base/lists.ts'
import { explainMiss } from '../../../resolve/misses.ts'
import type { Place, Search } from '../../../resolve/search.ts'
import { OUT_DIR } from '../../output-pattern.ts'
import { assetAtProjectPath, isRootUrl, splitUrl } from '../../root-urls.ts'
import { isScript } from '../files/file-modules.ts'
import { WORKER_URLS } from '../files/urls.ts'
import { expand, isIgnored } from './computed-imports.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, textsOf, unwrap } from './syntax.ts'

/** A URL starts beside its module. After that it is looked up as an import is. */
const PLACES: Place[] = ['beside', 'tsconfig', 'loadPath', 'packages', 'packageMaps', 'jsconfigBase']

/** Points `new URL(…, import.meta.url)` and `import.meta.resolve(…)` at the built files. */
export async function rewriteUrls(module: SourceModule): Promise<void> {
  const { text } = module
  const urls: (ESTree.NewExpression | ESTree.CallExpression)[] = []
  const workers = new Map<ESTree.Node | undefined, ESTree.NewExpression>()
  const variables = new Map<string, ESTree.Node>()
  module.visit({
    VariableDeclarator({ id, init }) {
      if (id.type === 'Identifier' && init && unwrap(init).type === 'ObjectExpression') variables.set(id.name, init)
    },
    NewExpression(node) {
      const name = dottedName(node.callee)
      if (name === 'URL' && dottedName(node.arguments[1]) === 'import.meta.url') urls.push(node)
      if (/^((window|self|globalThis)\.)?(Shared)?Worker$/.test(name)) workers.set(node.arguments[0], node)
    },
    CallExpression(node) {
      const isResolve = dottedName(node.callee) === 'import.meta.resolve'
      if (isResolve && textsOf(node.arguments[0])[0]?.startsWith('.')) urls.push(node)
    },
  })

  const rewrite = async (url: (typeof urls)[number]): Promise<(() => void) | undefined> => {
    const [argument] = url.arguments
    if (!argument || isIgnored(text.original.slice(url.start, argument.start))) return undefined
    const worker = workers.get(url)
    const given = worker?.arguments[1]
    const options = variables.get(dottedName(given)) ?? given
    const isClassic =
      worker !== undefined && !(options && /["'`]module["'`]/.test(text.original.slice(options.start, options.end)))
    if (!(await pointAtBuilt(module, argument, isClassic)).some(isScript)) return undefined
    const wrap = (name: string, rest = ''): void =>
      void text
        .prependRight(url.start, `/* @__PURE__ */ ${module.addImport(name, WORKER_URLS)}(`)
        .appendLeft(url.end, `${rest})`)
    return () => {
      wrap('onApp')
      if (worker) wrap('startable', `, ${isClassic}`)
    }
  }
  // Imports are added in the order of the source, and not as the files happen to be built.
  for (const wrap of await allInOrder(urls.map(rewrite))) wrap?.()
}

/** Returns the files that the argument names. */
async function pointAtBuilt(
  module: SourceModule,
  argument: ESTree.Node,
  classicWorker: boolean,
): Promise<SourceFile[]> {
  const files: SourceFile[] = []
  const { step, path, text } = module
  const { start, end } = argument
  const publish = async (written: string): Promise<string | undefined> => {
    const name = decodeURI(written.replace(/%(?![\da-f]{2})/gi, '%25'))
    const search: Search = { from: path, kind: 'url', noIndex: true, places: PLACES }
    const file = step.find(name, search) ?? step.find(name, { ...search, extension: '.js' })
    if (file) files.push(file)
    if (file) return module.files.urlOf(file, classicWorker)
    module.missing(`cannot find "${name}"`, explainMiss(step, name, search), argument)
    return undefined
  }

  const texts = textsOf(argument)
  const [first = ''] = texts
  const isAliased = step.resolver.withAlias(first, {}) !== first
  if (texts.length > 1) {
    if (!first.startsWith('.') && !isAliased && (!first.includes('/') || isUrl(first) || module.isPackaged))
      return files
    // Unlike an import, a URL needs no dot to start beside its module.
    const dot = !first.startsWith('.') && !isAliased && step.list(besideModule(path, first), 1).length > 0 ? './' : ''
    const table: string[] = []
    const { parts, hasSuffix } = withoutSuffix([dot + first, ...texts.slice(1)])
    for (const name of expand(module, parts, argument)) {
      const url = await publish(name)
      if (url) table.push(`${JSON.stringify(name.slice(dot.length))}:${url}`)
    }
    const [open, close] = hasSuffix ? ['String(', `).replace(/^.[^?#]*/,n=>({${table}})[n])`] : [`{${table}}[`, ']']
    if (table.length > 0) text.prependRight(start, open).appendLeft(end, close)
    return files
  }
  if (!isAliased) warnOfRootPath(module, first, argument)
  if (!isAliased && /^([a-z][\w+.-]*:|\/)/i.test(first)) return files
  const [, name, suffix = ''] = /^(#?[^?#]*[^?#/.])([?#].*)?$/s.exec(first) ?? []
  // A name that `imports` does not map is a fragment.
  const isFragment = name?.startsWith('#') && !step.find(name, { from: path, kind: 'url' })
  const url = name && !isFragment && !name.startsWith(OUT_DIR) && (await publish(name))
  if (url) text.update(start, end, url + (suffix && `+${JSON.stringify(suffix)}`))
  return files
}

/** Vite starts such a path at the project's root. Here it is one of the app's own URLs, which serve no sources. */
function warnOfRootPath({ step, path, warn }: SourceModule, url: string, node: ESTree.Node): void {
  const { name } = splitUrl(url)
  const { root, prefix } = step.project.config
  if (!isRootUrl(name) || name.startsWith(`${prefix}/`) || !assetAtProjectPath(step, name)) return
  const fix = withForwardSlashes(relative(dirname(path), join(root, name))).replace(/^(?!\.\.\/)/, './')
  warn(
    `"${name}" is left as written, although it is the path of a source file`,
    `To use that file, write "${fix}".`,
    node,
  )
}

/** Cuts a computed URL's literal parts off at its query or fragment, which may be computed too. */
function withoutSuffix(texts: string[]): { parts: string[]; hasSuffix: boolean } {
  const [path = '', suffix] = texts.join('\0').split(/(?<=.)[?#]/)
  return { parts: path.split('\0'), hasSuffix: suffix !== undefined }
}

function besideModule(path: string, start: string): string {
  return resolve(dirname(path), dirname(`${start}file`))
}
