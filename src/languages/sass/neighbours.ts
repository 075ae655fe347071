import { dirname, join } from 'node:path'
import type { Context, Source } from '../../api/plugin.ts'
import { significantTokens, TokenType } from '../../base/css-tokens.ts'
import { isPackaged } from '../paths.ts'
import type { SassImports } from './importer.ts'

/**
 * Whether each of the app's files is found relative to its importer. Sass can skip the deprecations of packages, which
 * takes a quarter off Bootstrap's time. But Sass treats every file that was found in another way as a package's.
 */
export function importsOnlyNeighbours(entry: Source, context: Context, imports: SassImports): boolean {
  const seen = new Set([entry.path])
  const check = (path: string, code: string): boolean =>
    loadedNames(code).every((name) => {
      if (name === undefined) return false
      if (name.startsWith('sass:')) return true
      const file = context.find(name, imports.search(path))?.path
      if (!file || /\.e(ta|rb)$/.test(file)) return false
      if (isPackaged(context, file)) return true
      if (file !== context.find(join(dirname(path), name), imports.search(path))?.path) return false
      if (seen.has(file)) return true
      seen.add(file)
      return check(file, context.read(file))
    })
  try {
    return check(entry.path, entry.code)
  } catch {
    // The compile reports an ambiguous or unreadable file, at the right line.
    return false
  }
}

/** The name in each rule that loads a file. It is undefined where the rule has anything but one quoted name. */
function loadedNames(code: string): (string | undefined)[] {
  const tokens = significantTokens(code, 'sass')
  return tokens.flatMap(([type, text], index) => {
    if (type !== TokenType.String && /load[-_]css/.test(text)) return [undefined]
    if (text !== '@use' && text !== '@forward' && text !== '@import') return []
    const name = tokens[index + 1]
    return [name?.[0] === TokenType.String && tokens[index + 2]?.[0] !== TokenType.Comma ? name[4].value : undefined]
  })
}
