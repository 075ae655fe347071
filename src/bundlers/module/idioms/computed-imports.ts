import { join } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { isUrl } from '../../../../helpers/urls.ts'
import { attempt } from '../../../base/errors.ts'
import { isRelative, withForwardSlashes } from '../../../base/file-names.ts'
import { escapeRegExp } from '../../../base/patterns.ts'
import { asCssModule } from '../ids.ts'
import { dynamicQuery } from './import-attributes.ts'
import { foldersFor, isAccidentalSecret } from './listing.ts'
import type { SourceModule } from './source-module.ts'
import { textsOf } from './syntax.ts'

/** Turns an `import()` of a computed name into a table of all the files that it can name. */
export function rewriteComputedImports(module: SourceModule): void {
  const { text } = module
  module.visit({
    ImportExpression(node) {
      const { source, start, end } = node
      const texts = textsOf(source)
      const [first = ''] = texts
      const comments = text.original.slice(start, source.start)
      if (isIgnored(comments)) {
        // The bundler knows only Vite's comment, and only as the first.
        if (!comments.includes('@vite-ignore')) text.update(start, source.start, 'import(/* @vite-ignore */ ')
        return
      }
      if (texts.length === 1) {
        // The bundler follows a name only if it is written in one piece.
        if (!source.type.endsWith('Literal') && !node.options)
          text.update(source.start, source.end, JSON.stringify(asCssModule(first)))
        return
      }
      const isListable = first.startsWith('.') || (first.includes('/') && !module.isPackaged && !isUrl(first))
      if (!isListable || module.isExternal(first)) return
      const { texts: parts, query } = withoutQuery(texts)
      const names = expand(module, parts, source, { comments }).map((name) => name + query)
      if (names.length === 0) return
      const typed = dynamicQuery(module, texts.at(-1) ?? '', node)
      const table = names.map(
        (name) => `${JSON.stringify(name)}:()=>import(${JSON.stringify(asCssModule(name + typed))})`,
      )
      // The replacement starts with an identifier, because a parenthesis could continue the previous line.
      text.update(start, source.start, `Promise.resolve(`)
      text.update(source.end, end, `).then(${lookUp(table)})`)
    },
  })
}

/** The code of a function that takes a name, and calls that entry of a table. */
export function lookUp(table: string[]): string {
  return `n=>({${table}}[n]??(()=>{throw Object.assign(new Error("Cannot find module "+n),{code:"MODULE_NOT_FOUND"})}))()`
}

/** Cuts the query off the literal parts of a computed name. */
export function withoutQuery(texts: string[]): { texts: string[]; query: string } {
  const [, last = '', query = ''] = /^([^?]*)(.*)/s.exec(texts.at(-1) ?? '') ?? []
  return { texts: [...texts.slice(0, -1), last], query }
}

/** Whether a comment asks for a name to be left to the browser. */
export function isIgnored(code: string): boolean {
  return /\/\*\s*@vite-ignore\s*\*\/|\bwebpackIgnore:\s*true\b/.test(code)
}

interface Listing {
  /** The comments before the name, where webpack's `webpackInclude` and `webpackExclude` narrow the list. */
  comments?: string
  isRequire?: boolean
}

/** Lists the names that a computed name can take. `texts` are its literal parts. */
export function expand(
  module: SourceModule,
  texts: string[],
  node: ESTree.Node,
  { comments = '', isRequire }: Listing = {},
): string[] {
  const { step } = module
  const shape = texts.join('*')
  const start = /^[^*]*\//.exec(shape)?.[0] ?? './'
  // Code for webpack counts on a computed part that spans folders.
  const isDeep = isRequire || /\bwebpack[A-Z]\w+:/.test(comments)
  const pattern = new RegExp(`^${texts.map(escapeRegExp).join(isDeep ? '.*' : '[^/]*')}$`)
  const [include, exclude] = ['Include', 'Exclude'].map((option) => patternIn(comments, option))
  const isWanted = (path: string): boolean => include?.test(path) !== false && !exclude?.test(path)
  const names = foldersFor(module, start).flatMap((folder) => {
    const isOtherPackage = !isRelative(start) && step.project.isPackaged(folder)
    return step
      .list(folder, isDeep ? undefined : shape.slice(start.length).split('/').length)
      .filter((subpath) => !isAccidentalSecret(module, shape, join(folder, subpath)))
      .filter((subpath) => isWanted(withForwardSlashes(join(folder, subpath))))
      .flatMap((subpath) => {
        const logical = step.project.languages.parse(subpath).name
        // If the name ends in a computed part, it may omit `.js`, like any other import.
        const bare = shape.endsWith('*') && logical.endsWith('.js') ? [logical.slice(0, -3)] : []
        // A package also contains maps and other builds of each file, which its `exports` may hide.
        if (isOtherPackage && shape.endsWith('*')) return subpath.endsWith('.js') ? bare : []
        const data = isDeep && shape.endsWith('*') && logical.endsWith('.json') ? [logical.slice(0, -5)] : []
        return [subpath, logical, ...bare, ...data]
      })
      .map((name) => start + name)
      .filter((name) => pattern.test(name))
  })
  const message = `"${shape}" matches no file`
  const hint = isDeep ? `Looked below "${start}".` : 'A computed part stands for part of one name, without a slash.'
  if (names.length === 0 && isRelative(start)) module.missing(message, hint, node)
  else if (names.length === 0)
    module.warn(message, `${hint} To leave it to the import map, list it under "external".`, node)
  return module.isPackaged && /^\.\.?\/\*$/.test(shape) ? [] : [...new Set(names)]
}

/** The regular expression of a comment such as `webpackInclude: /\.json$/`. */
function patternIn(comments: string, option: string): RegExp | undefined {
  const [, source, flags] =
    new RegExp(String.raw`\bwebpack${option}:\s*/((?:\\.|\[.*?\]|[^/\\\n])+)/([isu]*)`).exec(comments) ?? []
  return source === undefined ? undefined : attempt(() => new RegExp(source, flags))
}
