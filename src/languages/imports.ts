import { dirname, isAbsolute, join, relative, resolve } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import type { Context } from '../api/plugin.ts'
import { isRelative, withForwardSlashes } from '../base/file-names.ts'
import { fixForMiss } from '../base/install-hints.ts'
import { exported } from '../base/package-exports.ts'
import { splitPackage } from '../base/packages.ts'

/** How a stylesheet language turns an import into a file. */
export interface Dialect {
  /** Its field in a package.json, and its condition in `exports`. */
  field: 'sass' | 'less' | 'style'
  /** Matches the extension of a file in the language. */
  extension: RegExp
  /** Folders for this language alone, relative to the project. They come before the load path. */
  folders: string[]
  /** The file that a path stands for, with the extensions and marks that the language lets one leave out. */
  fileAt(path: string): string | undefined
}

const PACKAGE_MARK = /^(~\/?|pkg:)/
// Packages' own docs write this, and count on the project's root being searched. The package may well be hoisted.
const NODE_MODULES = /^(\.\.?\/)*node_modules\//

/** Looks beside the importing file, on the load path, then in packages. `~` and `pkg:` put packages first. */
export function findImport(context: Context, dialect: Dialect, written: string, from: string): string | undefined {
  if (isAbsolute(written)) return dialect.fileAt(written)
  const name = written.replace(PACKAGE_MARK, '')
  const inPackage = (): string | undefined => findInPackage(context, dialect, name, from)
  const marked = name === written ? undefined : inPackage()
  if (marked || written.startsWith('pkg:')) return marked
  let itself: string | undefined
  for (const folder of foldersFor(context, dialect, name, from)) {
    const file = dialect.fileAt(join(folder, name))
    // A `bootstrap.scss` that asks for "bootstrap" means the package, not itself.
    if (file && file !== from) return file
    itself ??= file
  }
  return (NODE_MODULES.test(name) ? findByPath(context, dialect, name, from) : inPackage()) ?? itself
}

function findByPath(context: Context, dialect: Dialect, name: string, from: string): string | undefined {
  const { packageName, subpath } = splitPackage(name.replace(NODE_MODULES, ''))
  const folder = context.findPackage(packageName, from)
  return (
    folder &&
    (dialect.fileAt(join(folder, subpath)) ??
      findInPackage(context, dialect, packageName + (subpath && `/${subpath}`), from))
  )
}

/** Where a name that is in no package may start. */
export function foldersFor(context: Context, dialect: Dialect, name: string, from: string): string[] {
  const own = dialect.folders.map((folder) => resolve(context.root, folder))
  return [...new Set([dirname(from), ...own, ...(name.startsWith('../') ? [] : context.paths)])]
}

/** The hint for an import that `findImport` did not find. */
export function explainMiss(context: Context, dialect: Dialect, written: string, from: string): string {
  const name = written.replace(PACKAGE_MARK, '').replace(NODE_MODULES, '')
  const { packageName } = splitPackage(name)
  const installed = isRelative(name) ? undefined : context.findPackage(packageName, from)
  const folders = written.startsWith('pkg:') ? [] : foldersFor(context, dialect, name, from)
  const dots = /^(\.\.?\/)*/.exec(name)?.[0] ?? ''
  const namesIn = (folder: string, prefix: string): string[] =>
    context
      .list(folder, { depth: name.slice(dots.length).split('/').length + 1 })
      .filter((file) => dialect.extension.test(file) && join(folder, file) !== from)
      .map((file) => prefix + (dialect.extension.test(name) ? file : file.replace(dialect.extension, '')))
      .map((file) => (dialect.field === 'sass' ? file.replace(/(^|\/)_([^/]*)$/, '$1$2') : file))
  const similar = didYouMean(name, [
    ...folders.flatMap((folder) => namesIn(join(folder, dots), dots)),
    ...(installed ? namesIn(installed, `${packageName}/`) : []),
  ])
  const places = [folders.map((folder) => shown(context, folder)).join(', '), !dots && 'installed packages']
  const manifest = packageJson(context, join(context.root, 'package.json'))
  const kind = written.startsWith('pkg:') ? 'package' : 'other'
  const fix = installed ? similar : fixForMiss({ name, kind, manifest, similar })
  return `Looked in ${places.filter(Boolean).join(' and ')}. ${fix}`.trim()
}

/** A path as messages give it. */
export function shown(context: Context, path: string): string {
  return withForwardSlashes(relative(context.root, path)) || '.'
}

function findInPackage(context: Context, dialect: Dialect, name: string, from: string): string | undefined {
  if (isRelative(name)) return undefined
  const { packageName, subpath } = splitPackage(name)
  const folder = context.findPackage(packageName, from)
  if (!folder) return undefined
  const { exports, main, style, [dialect.field]: own } = packageJson(context, join(folder, 'package.json'))
  const offered = exported(exports, subpath, [dialect.field, 'style', 'default'])
  const entries = [...offered, ...(subpath ? [] : [own, style, main])].filter((entry) => typeof entry === 'string')
  // Sources come before built CSS, since only they have variables and mixins. What `exports` hides is still found.
  const candidates = [
    ...entries.filter((entry) => dialect.extension.test(entry)),
    subpath || (typeof own === 'string' ? own : 'index'),
    ...entries.filter((entry) => entry.endsWith('.css')),
    ...offered.filter((entry) => !/\.\w+$/.test(entry)),
  ]
  for (const candidate of candidates) {
    const file = dialect.fileAt(join(folder, candidate))
    if (file) return file
  }
  return undefined
}

export function packageJson(context: Context, file: string): Record<string, unknown> {
  if (!context.exists(file)) return {}
  const text = context.read(file)
  try {
    return { ...JSON.parse(text) }
  } catch {
    return context.fail(`${shown(context, file)} is not valid JSON`, {
      location: { file },
      hint: isPackaged(context, file) ? 'Install the package again.' : undefined,
    })
  }
}

export function isPackaged(context: Context, path: string): boolean {
  return shown(context, path).split('/').includes('node_modules')
}
