import { basename, dirname, join } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { type Dialect, shown } from '../imports.ts'

// In groups, of which the first with a match counts. Sass's own come first, then those of Rails trees.
const EXTENSIONS = [
  ['.scss', '.sass'],
  ['.css'],
  ['.css.scss', '.css.sass'],
  ['.scss', '.sass', '.css.scss', '.css.sass'].flatMap((inner) => [`${inner}.eta`, `${inner}.erb`]),
  ['.css.eta', '.css.erb'],
]

/** Sass's rules for partials, extensions and index files. Every miss is tracked, so a file that appears is noticed. */
export function sassDialect(context: Context, folders: string[], fromImport = false): Dialect {
  const extension = /(\.css)?\.s[ac]ss(\.e(ta|rb))?$/
  const groups = fromImport ? [['.import.scss', '.import.sass'], ...EXTENSIONS] : EXTENSIONS

  const only = (stem: string, endings: string[]): string | undefined => {
    const found = endings
      .flatMap((ending) => ['_', ''].map((mark) => join(dirname(stem), mark + basename(stem) + ending)))
      .filter((file) => context.exists(file))
    if (found.length < 2) return found[0]
    // Sass reports this at the import.
    throw new Error(`this could be ${found.map((file) => shown(context, file)).join(' or ')}; remove or rename one`)
  }

  const fileAt = (path: string): string | undefined => {
    if (extension.test(path) || path.endsWith('.css')) return only(path, ['']) ?? only(path, ['.eta', '.erb'])
    for (const stem of [path, join(path, 'index')]) {
      for (const endings of groups) {
        const file = only(stem, endings)
        if (file) return file
      }
    }
    return undefined
  }
  return { field: 'sass', extension, folders, fileAt }
}
