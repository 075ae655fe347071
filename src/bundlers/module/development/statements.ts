// The code by which a linked module imports, and reads what it has imported.

import type { TextEdit } from '../../../base/text-edits.ts'
import type { Binding, Import } from './model.ts'

export function importStatements(
  { exportsAll }: Import,
  bindings: Binding[],
  from: string,
  isFacade: boolean,
): string[] {
  const named = bindings.filter(({ imported }) => imported !== '*')
  const list = named.map(({ imported, local }) => (imported === local ? local : `${exportName(imported)} as ${local}`))
  const statements = [
    ...bindings.flatMap(({ imported, local }) =>
      imported === '*' ? `import ${isFacade ? '' : '* as '}${local} from ${from};` : [],
    ),
    ...(list.length > 0 ? [`import { ${list.join(', ')} } from ${from};`] : []),
    ...(exportsAll ? [`export * from ${from};`] : []),
  ]
  return statements.length > 0 ? statements : [`import ${from};`]
}

/** The code's own `export` statements stay, so this is only for a binding that came from an `export … from`. */
export function reexportOf({ local, exportedAs }: Binding): string[] {
  return local.startsWith('__reexport') ? exportedAs.map((name) => `export { ${local} as ${exportName(name)} };`) : []
}

/** Each use reads the property again, as in production, since CommonJS may assign to its exports at any time. */
export function readsOf({ imported, local, references }: Binding, namespace: string): TextEdit[] {
  const value = `(0, ${namespace}${isIdentifier(imported) ? `.${imported}` : `[${JSON.stringify(imported)}]`})`
  return references.map(({ start, end, isShorthand }) => ({
    start,
    end,
    text: isShorthand ? `${local}: ${value}` : value,
  }))
}

function exportName(name: string): string {
  return isIdentifier(name) ? name : JSON.stringify(name)
}

function isIdentifier(name: string): boolean {
  return /^[a-z_$][\w$]*$/i.test(name)
}
