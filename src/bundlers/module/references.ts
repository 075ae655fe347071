import MagicString from 'magic-string'
import type { ESTree } from 'rolldown/utils'
import { allInOrder } from '../../base/lists.ts'
import { markedUrl, OUT_DIR, SCRIPT_URL } from './urls.ts'

export type Lang = 'js' | 'jsx' | 'ts' | 'tsx'

/** Resolves the file names in one module's URLs and computed imports. */
export interface UrlResolver {
  /** The code will be a classic script, which has no `import.meta`. */
  classic: boolean
  /** Returns the built file for a name, or undefined to leave the name unchanged. */
  publish(name: string, offset: number, classicWorker: boolean): Promise<string | undefined>
  /** Lists the relative file names that match a computed name. `texts` are its literal parts. */
  expand(texts: string[], offset: number): string[]
  reject(message: string, hint: string, offset: number): void
}

/** Rewrites the file references that the bundler does not follow: URLs, and imports with computed names. */
export async function rewriteReferences(code: string, lang: Lang, resolver: UrlResolver): Promise<MagicString> {
  const { parse, Visitor } = await import('rolldown/utils')
  const text = new MagicString(code)
  const urls: (ESTree.NewExpression | ESTree.CallExpression)[] = []
  const workers = new Map<ESTree.Node | undefined, ESTree.NewExpression>()
  const own: ESTree.Node[] = []
  new Visitor({
    NewExpression(node) {
      const name = node.callee.type === 'Identifier' ? node.callee.name : ''
      if (name === 'URL' && isMeta(node.arguments[1], 'url')) urls.push(node)
      if (name === 'Worker' || name === 'SharedWorker') workers.set(node.arguments[0], node)
    },
    CallExpression(node) {
      if (isMeta(node.callee, 'resolve') && textsOf(node.arguments[0])[0]?.startsWith('.')) urls.push(node)
      if (isMeta(node.callee, 'glob'))
        resolver.reject('there is no import.meta.glob', 'Use import() with a template literal.', node.start)
    },
    MemberExpression(node) {
      if (isMeta(node, 'url')) own.push(node)
    },
    ImportExpression({ source, start, end }) {
      const texts = textsOf(source)
      const names = texts.length > 1 && texts[0]?.startsWith('.') ? resolver.expand(texts, source.start) : []
      if (names.length === 0) return
      const table = names.map((name) => `${JSON.stringify(name)}:()=>import(${JSON.stringify(name)})`)
      // The replacement starts with an identifier, because a parenthesis could continue the previous line.
      text.update(start, source.start, `Promise.resolve(`)
      text.update(source.end, end, `).then(n=>({${table}}[n]??(()=>{throw new Error("Cannot find module "+n)}))())`)
    },
  }).visit((await parse('module', code, { lang, sourceType: 'module' })).program)

  const rewrite = async (url: (typeof urls)[number]): Promise<void> => {
    const worker = workers.get(url)
    const isClassic = worker !== undefined && !/["'`]module["'`]/.test(code.slice(url.end, worker.end))
    const changed = await pointAtBuilt(text, url.arguments[0], resolver, isClassic)
    if (changed && worker) text.prependRight(url.start, sameOrigin(isClassic)).appendLeft(url.end, ')')
  }
  await allInOrder(urls.map(rewrite))
  if (resolver.classic && own.length > 0) {
    for (const { start, end } of own) text.update(start, end, '__scriptUrl')
    text.prepend(`import __scriptUrl from ${JSON.stringify(SCRIPT_URL)};`)
  }
  return text
}

async function pointAtBuilt(
  text: MagicString,
  argument: ESTree.Node | undefined,
  resolver: UrlResolver,
  classicWorker: boolean,
): Promise<boolean> {
  if (!argument) return false
  const { start, end } = argument
  const texts = textsOf(argument)
  if (texts.length > 1) {
    const table: string[] = []
    for (const name of texts[0]?.startsWith('.') ? resolver.expand(texts, start) : []) {
      const file = await resolver.publish(name, start, classicWorker)
      if (file) table.push(`${JSON.stringify(name)}:${markedUrl(file)}`)
    }
    if (table.length > 0) text.prependRight(start, `{${table}}[`).appendLeft(end, ']')
    return table.length > 0
  }
  const [, name, suffix = ''] = /^(?![a-z][\w+.-]*:|\/)([^?#]*[^?#/.])([?#].*)?$/is.exec(texts[0] ?? '') ?? []
  const file = name && !name.startsWith(OUT_DIR) && (await resolver.publish(name, start, classicWorker))
  if (file) text.update(start, end, markedUrl(file) + (suffix && `+${JSON.stringify(suffix)}`))
  return Boolean(file)
}

/** A worker's script must be on the page's origin, so a script on a CDN is loaded through a blob that imports it. */
function sameOrigin(classic: boolean): string {
  const load = classic ? '"importScripts("+JSON.stringify(u)+")"' : '"import"+JSON.stringify(u)'
  return `(u=>u.origin===self.origin?u:URL.createObjectURL(new Blob([${load}],{type:"text/javascript"})))(`
}

function isMeta(node: ESTree.Node | undefined, name: string): boolean {
  if (node?.type !== 'MemberExpression' || node.object.type !== 'MetaProperty') return false
  return node.object.meta.name === 'import' && node.property.type === 'Identifier' && node.property.name === name
}

/** Returns the literal parts of a string expression. There is a computed part between each pair of them. */
function textsOf(node: ESTree.Node | undefined): string[] {
  if (node?.type === 'Literal' && typeof node.value === 'string') return [node.value]
  if (node?.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.cooked ?? '')
  if (node?.type !== 'BinaryExpression' || node.operator !== '+') return ['', '']
  const [left, [first = '', ...rest]] = [textsOf(node.left), textsOf(node.right)]
  return [...left.slice(0, -1), left.at(-1) + first, ...rest]
}
