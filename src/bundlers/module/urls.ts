import { posix } from 'node:path'
import MagicString from 'magic-string'
import type { ESTree } from 'rolldown/utils'
import { encodePath } from '../../../helpers/urls.ts'

/** Stands for the way from a chunk to `outDir`, which is known only once the module has its chunk. */
export const OUT_DIR = '__ASSETS_OUT_DIR__/'

/** Where a module's URL comes from in a classic script. */
export const SCRIPT_URL = '\0script-url'

export function wayFrom(chunkFile: string, file: string): string {
  const way = posix.relative(posix.dirname(`/${chunkFile}`), `/${file}`)
  return way.startsWith('..') ? way : `./${way}`
}

export function markedUrl(file: string): string {
  return JSON.stringify(OUT_DIR + encodePath(file))
}

export function withoutMarks(code: string, chunkFile: string): MagicString {
  return new MagicString(code).replaceAll(OUT_DIR, `${wayFrom(chunkFile, '')}/`.replace('//', '/'))
}

/** Gives the built file for a name in `new URL(name, import.meta.url)`, or nothing to leave it alone. */
type Publish = (name: string, offset: number) => Promise<string | undefined>

/** Points `new URL('./x.png', import.meta.url)` at built files. `classic` code has no `import.meta`. */
export async function rewriteUrls(code: string, lang: Lang, classic: boolean, publish: Publish): Promise<MagicString> {
  const { parse, Visitor } = await import('rolldown/utils')
  const text = new MagicString(code)
  const urls: ESTree.NewExpression[] = []
  const workers = new Map<ESTree.Node | undefined, ESTree.NewExpression>()
  const own: ESTree.Node[] = []
  new Visitor({
    NewExpression(node) {
      const name = node.callee.type === 'Identifier' ? node.callee.name : ''
      if (name === 'URL' && isOwnUrl(node.arguments[1])) urls.push(node)
      if (name === 'Worker' || name === 'SharedWorker') workers.set(node.arguments[0], node)
    },
    MemberExpression(node) {
      if (isOwnUrl(node)) own.push(node)
    },
  }).visit((await parse('module', code, { lang, sourceType: 'module' })).program)

  for (const url of urls) {
    const [argument] = url.arguments
    const [, name, suffix = ''] =
      /^(?![a-z][\w+.-]*:|\/)([^?#]*[^?#/.])([?#].*)?$/is.exec(literal(argument) ?? '') ?? []
    const file = name && argument && (await publish(name, argument.start))
    if (!file) continue
    text.update(argument.start, argument.end, markedUrl(file) + (suffix && `+${JSON.stringify(suffix)}`))
    const worker = workers.get(url)
    if (worker) text.prependRight(url.start, sameOrigin(code.slice(url.end, worker.end))).appendLeft(url.end, ')')
  }
  if (classic && own.length > 0) {
    for (const { start, end } of own) text.update(start, end, '__scriptUrl')
    text.prepend(`import __scriptUrl from ${JSON.stringify(SCRIPT_URL)};`)
  }
  return text
}

export type Lang = 'js' | 'jsx' | 'ts' | 'tsx'

/** A worker's script must be on the page's origin. One on a CDN starts from a blob that imports it. */
function sameOrigin(options: string): string {
  const load = /["'`]module["'`]/.test(options)
    ? '"import"+JSON.stringify(u)'
    : '"importScripts("+JSON.stringify(u)+")"'
  return `(u=>u.origin===self.origin?u:URL.createObjectURL(new Blob([${load}],{type:"text/javascript"})))(`
}

function isOwnUrl(node: ESTree.Node | undefined): boolean {
  if (node?.type !== 'MemberExpression' || node.object.type !== 'MetaProperty') return false
  return node.object.meta.name === 'import' && node.property.type === 'Identifier' && node.property.name === 'url'
}

function literal(node: ESTree.Node | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined
  const isPlain = node?.type === 'TemplateLiteral' && node.expressions.length === 0
  return isPlain ? (node.quasis[0]?.value.cooked ?? undefined) : undefined
}
