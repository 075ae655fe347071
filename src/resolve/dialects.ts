// How the stylesheet languages turn a path into a file, and a package into its entry.

import { basename, dirname, extname, join } from 'node:path'
import { withPlainCss } from '../base/file-names.ts'
import { firstFound } from '../base/lists.ts'
import type { Project } from '../files/project.ts'
import type { Search } from './search.ts'

export interface Dialect {
  /** Its field in a package.json, and its condition in `exports`. */
  field: 'sass' | 'less' | 'style'
  /** Matches the extension of a file in the language. */
  extension: RegExp
  /** The file that a path stands for, with the extensions and marks that the language lets one leave out. */
  fileAt(path: string): string | undefined
}

/** Returns undefined for a reference that is no import of a stylesheet language. */
export function dialectOf(project: Project, { kind, extension }: Search): Dialect | undefined {
  if (kind === 'sass' || kind === 'sass-import') return sassDialect(project, kind === 'sass-import')
  if (kind === 'less') return lessDialect(project, extension)
  return kind === 'css' ? cssDialect(project) : undefined
}

/** `offered` are the targets of the package's `exports`. What those hide is still found by its path. */
export function fileInPackage(
  project: Project,
  dialect: Dialect,
  { folder, subpath, offered }: { folder: string; subpath: string; offered: string[] },
): string | undefined {
  const { main, style, [dialect.field]: own } = project.packageJson(folder)
  const entries = [...offered, ...(subpath ? [] : [own, style, main])].filter((entry) => typeof entry === 'string')
  // Sources come before built CSS, since only they have variables and mixins.
  const candidates = [
    ...entries.filter((entry) => dialect.extension.test(entry)),
    subpath || (typeof own === 'string' ? own : 'index'),
    ...entries.filter((entry) => entry.endsWith('.css')),
    ...offered.filter((entry) => !/\.\w+$/.test(entry)),
  ]
  return firstFound(candidates, (candidate) => dialect.fileAt(join(folder, candidate)))
}

// In groups, of which the first with a match counts. Sass's own come first, then those of Rails trees.
const SASS_EXTENSIONS = [
  ['.scss', '.sass'],
  ['.css'],
  ['.css.scss', '.css.sass'],
  ['.scss', '.sass', '.css.scss', '.css.sass'].flatMap((inner) => [`${inner}.eta`, `${inner}.erb`]),
  ['.css.eta', '.css.erb'],
]

/** Sass's rules for partials, extensions and index files. */
function sassDialect(project: Project, fromImport: boolean): Dialect {
  const extension = /(\.css)?\.s[ac]ss(\.e(ta|rb))?$/
  const groups = fromImport ? [['.import.scss', '.import.sass'], ...SASS_EXTENSIONS] : SASS_EXTENSIONS

  const only = (stem: string, endings: string[]): string | undefined => {
    const found = endings
      .flatMap((ending) => ['_', ''].map((mark) => join(dirname(stem), mark + basename(stem) + ending)))
      .flatMap((file) => project.fileAt(file) ?? [])
    if (found.length < 2) return found[0]
    // Sass reports this at the import.
    throw new Error(`this could be ${found.map((file) => project.id(file)).join(' or ')}; remove or rename one`)
  }

  const fileAt = (path: string): string | undefined =>
    extension.test(path) || path.endsWith('.css')
      ? (only(path, ['']) ?? only(path, ['.eta', '.erb']))
      : firstFound([path, join(path, 'index')], (stem) => firstFound(groups, (endings) => only(stem, endings)))
  return { field: 'sass', extension, fileAt }
}

/** `extension` is added to a name that has none. */
function lessDialect(project: Project, extension = '.less'): Dialect {
  const fileAt = (path: string): string | undefined =>
    firstFound(extname(path) ? [path, path + extension] : [path + extension, join(path, `index${extension}`)], (file) =>
      project.fileAt(file),
    )
  return { field: 'less', extension: /\.less$/, fileAt }
}

function cssDialect(project: Project): Dialect {
  const fileAt = (path: string): string | undefined =>
    firstFound(/\.css$/i.test(withPlainCss(path)) ? [path] : [`${path}.css`, join(path, 'index.css')], (file) =>
      project.fileAt(file),
    )
  return { field: 'style', extension: /\.css$/, fileAt }
}
