import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { isClutter } from '../../files/languages.ts'

/** Changes when a template does. The app reads them itself, so this only tells when to reload. */
export function viewsStamp(paths: string[]): string {
  const stampOf = (path: string, depth: number): string => {
    try {
      const stats = statSync(path)
      if (!stats.isDirectory()) return `${path} ${stats.ino} ${stats.size} ${stats.ctimeMs}`
      // The depth ends a loop of symlinks.
      const names =
        depth < 12
          ? readdirSync(path).filter((name) => !isClutter(name) && !/^(node_modules|public)$|\.log$/.test(name))
          : []
      return names.map((name) => stampOf(join(path, name), depth + 1)).join()
    } catch {
      return ''
    }
  }
  return paths.map((path) => stampOf(path, 0)).join()
}
