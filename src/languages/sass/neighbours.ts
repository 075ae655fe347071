import { dirname, join } from 'node:path'
import type { Context, Source } from '../../api/plugin.ts'
import { type Dialect, findImport, isPackaged } from '../imports.ts'

const LOADING = /@(?:use|forward|import)\b\s*(?:(["'])([^"'\n]*)\1(\s*,)?)?|load-css/g

/**
 * Whether each of the app's files is found relative to its importer. Sass can skip the deprecations of packages, which
 * takes a quarter off Bootstrap's time. But it takes any file for a package's that it has found in another way.
 */
export function importsOnlyNeighbours(entry: Source, context: Context, dialect: Dialect): boolean {
  const seen = new Set([entry.path])
  const holdsFor = (path: string, code: string): boolean =>
    [...code.matchAll(LOADING)].every(([, , name, isList]) => {
      if (name === undefined || isList) return false
      if (name.startsWith('sass:')) return true
      const file = findImport(context, dialect, name, path)
      if (!file || /\.e(ta|rb)$/.test(file)) return false
      if (isPackaged(context, file)) return true
      if (file !== dialect.fileAt(join(dirname(path), name))) return false
      if (seen.has(file)) return true
      seen.add(file)
      return holdsFor(file, context.read(file))
    })
  try {
    return holdsFor(entry.path, entry.code)
  } catch {
    // The compile reports an ambiguous or unreadable file, at the right line.
    return false
  }
}
