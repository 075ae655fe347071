import { join } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { isUrl } from '../../../../helpers/urls.ts'
import { isRelative } from '../../../base/file-names.ts'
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
      if (isIgnored(text.original.slice(start, source.start))) return
      if (texts.length === 1) {
        // The bundler follows a name only if it is written in one piece.
        if (!source.type.endsWith('Literal') && !node.options)
          text.update(source.start, source.end, JSON.stringify(asCssModule(first)))
        return
      }
      const isListable = first.startsWith('.') || (first.includes('/') && !module.isPackaged && !isUrl(first))
      if (!isListable || module.isExternal(first)) return
      const [, last = '', query = ''] = /^([^?]*)(.*)/s.exec(texts.at(-1) ?? '') ?? []
      const names = expand(module, [...texts.slice(0, -1), last], source).map((name) => name + query)
      if (names.length === 0) return
      const typed = dynamicQuery(module, last + query, node)
      const table = names.map(
        (name) => `${JSON.stringify(name)}:()=>import(${JSON.stringify(asCssModule(name + typed))})`,
      )
      // The replacement starts with an identifier, because a parenthesis could continue the previous line.
      text.update(start, source.start, `Promise.resolve(`)
      text.update(source.end, end, `).then(n=>({${table}}[n]??(()=>{throw new Error("Cannot find module "+n)}))())`)
    },
  })
}

/** Whether a comment asks for a name to be left to the browser. */
export function isIgnored(code: string): boolean {
  return /\/\*\s*(@vite-ignore|webpackIgnore:\s*true)\s*\*\//.test(code)
}

/** Lists the names that a computed name can take. `texts` are its literal parts. */
export function expand(module: SourceModule, texts: string[], node: ESTree.Node): string[] {
  const { step } = module
  const shape = texts.join('*')
  const start = /^[^*]*\//.exec(shape)?.[0] ?? './'
  const pattern = new RegExp(`^${texts.map(escapeRegExp).join('[^/]*')}$`)
  const names = foldersFor(module, start).flatMap((folder) => {
    const isOtherPackage = !isRelative(start) && step.project.isPackaged(folder)
    return step
      .list(folder, shape.slice(start.length).split('/').length)
      .filter((subpath) => !isAccidentalSecret(module, shape, join(folder, subpath)))
      .flatMap((subpath) => {
        const logical = step.project.languages.parse(subpath).name
        // If the name ends in a computed part, it may omit `.js`, like any other import.
        const bare = shape.endsWith('*') && logical.endsWith('.js') ? [logical.slice(0, -3)] : []
        // A package also contains maps and other builds of each file, which its `exports` may hide.
        if (isOtherPackage && shape.endsWith('*')) return subpath.endsWith('.js') ? bare : []
        return [subpath, logical, ...bare]
      })
      .map((name) => start + name)
      .filter((name) => pattern.test(name))
  })
  const message = `"${shape}" matches no file`
  const hint = 'A computed part stands for part of one name, without a slash.'
  if (names.length === 0 && isRelative(start)) module.missing(message, hint, node)
  else if (names.length === 0)
    module.warn(message, `${hint} To leave it to the import map, list it under "external".`, node)
  return module.isPackaged && /^\.\.?\/\*$/.test(shape) ? [] : [...new Set(names)]
}
