import { basename } from 'node:path'
import type { SourceDescription } from 'rolldown'
import type { ESTree } from 'rolldown/utils'
import { isRecord } from '../../../../helpers/manifest.ts'
import type { SourceFile } from '../../../api/plugin.ts'
import { AssetError, messageOf } from '../../../base/errors.ts'
import type { Step } from '../../../core/step.ts'
import { keyOf } from '../../script/values.ts'
import { exporting, generated } from '../ids.ts'
import type { SourceModule } from './source-module.ts'
import { literalValue, textsOf } from './syntax.ts'

/** The query that gives what each `type` stands for. */
const QUERIES: Record<string, string> = { css: '?as-sheet', json: '?as-json', text: '?as-text', bytes: '?as-bytes' }

/** Turns the `type` of each import into a query, since the bundler takes a file for one module, whatever its attributes. */
export function rewriteAttributes(module: SourceModule): void {
  const { text } = module
  const mark = (source: ESTree.Node, query: (name: string) => string): void => {
    const [name = '', computed] = textsOf(source)
    if (computed !== undefined || module.isExternal(name)) return
    const added = query(name)
    // The bundler follows a name only if it is written in one piece.
    if (added || !source.type.endsWith('Literal')) text.update(source.start, source.end, JSON.stringify(name + added))
  }
  const onStatement = ({ source, attributes }: Pick<ESTree.ExportNamedDeclaration, 'source' | 'attributes'>): void => {
    const type = attributes.find(({ key }) => keyOf(key, false) === 'type')?.value
    if (source && type) mark(source, (name) => queryFor(module, name, type.value, type))
  }
  module.visit({
    ImportDeclaration: onStatement,
    ExportNamedDeclaration: onStatement,
    ExportAllDeclaration: onStatement,
    ImportExpression: (node) => node.options && mark(node.source, (name) => dynamicQuery(module, name, node)),
  })
}

/** The query that stands for the options of an `import()` of a name with this ending. It may be empty. */
export function dynamicQuery(module: SourceModule, name: string, { options }: ESTree.ImportExpression): string {
  if (!options) return ''
  const value = literalValue(options)
  if (!isRecord(value) && !/\.(json|[cm]?[jt]sx?)$/.test(name)) {
    const hint = `The file is built before this code runs. Write them out, as in "{ with: { type: 'css' } }".`
    module.warn('the options of this import() are ignored, because they are computed', hint, options)
  }
  const attributes = isRecord(value) && (value.with ?? value.assert)
  return isRecord(attributes) && 'type' in attributes ? queryFor(module, name, String(attributes.type), options) : ''
}

function queryFor(module: SourceModule, name: string, type: string, node: ESTree.Node): string {
  if (!Object.hasOwn(QUERIES, type)) {
    const message = `an import cannot have the type "${type}"`
    const hint = `The types are ${Object.keys(QUERIES).join(', ')}. Remove the attribute to import the file by its extension.`
    // A plugin may take the file by its extension, and then the import works.
    if (module.step.project.config.rolldownPlugins.length > 0) module.warn(message, hint, node)
    else module.refuse(message, hint, node)
    return ''
  }
  // A query says what is wanted already. A JSON file stays one module, with the attribute and without.
  return name.includes('?') || (type === 'json' && name.endsWith('.json')) ? '' : (QUERIES[type] ?? '')
}

export function sheetModule({ name, path }: SourceFile): SourceDescription {
  if (!name.endsWith('.css')) {
    throw new AssetError(`"${name}" is no stylesheet, so it cannot have the type "css"`, {
      hint: 'Remove the attribute.',
    })
  }
  const inline = JSON.stringify(`./${basename(path)}?inline`)
  return generated(
    `import css from ${inline}; const sheet = new CSSStyleSheet(); sheet.replaceSync(css); export default sheet`,
  )
}

/** The proposal's buffer is immutable, in browsers that have such buffers. */
export function bytesModule(step: Step, { path }: SourceFile): SourceDescription {
  step.dependOn(path)
  return generated(`const { buffer } = Uint8Array.from(atob("${step.project.disk.bytes(path).toString('base64')}"), (character) => character.charCodeAt(0))
export default new Uint8Array(buffer.transferToImmutable?.() ?? buffer)`)
}

export function jsonModule({ name }: SourceFile, text: string): SourceDescription {
  try {
    JSON.parse(text)
  } catch (error) {
    throw new AssetError(`"${name}" is no JSON: ${messageOf(error)}`, {
      hint: 'Correct the file, or remove the attribute.',
    })
  }
  return exporting(`JSON.parse(${JSON.stringify(text)})`)
}
