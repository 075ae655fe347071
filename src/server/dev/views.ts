import { type Stats, statSync } from 'node:fs'
import fastGlob from 'fast-glob'
import { fileSize } from '../../base/digest.ts'
import { isClutter } from '../../base/file-names.ts'

const SEARCH = {
  ignore: ['**/node_modules/**', '**/public/**', '**/*.log'],
  // The depth limit stops symlink loops.
  deep: 12,
  suppressErrors: true,
}

/** Returns a stamp that changes when a template does. It only triggers reloads: the app reads templates itself. */
export function viewsStamp(paths: string[]): string {
  const stampOf = (path: string, stats?: Stats): string => `${path} ${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`
  const stampsIn = (path: string): string[] => {
    if (fileSize(path) !== undefined) return [stampOf(path, statSync(path, { throwIfNoEntry: false }))]
    const files = fastGlob.sync('**', { ...SEARCH, cwd: path, stats: true }).filter(({ name }) => !isClutter(name))
    return files.map((file) => stampOf(file.path, file.stats))
  }
  return paths.flatMap(stampsIn).join()
}
