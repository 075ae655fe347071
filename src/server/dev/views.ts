import { type Stats, statSync } from 'node:fs'
import fastGlob from 'fast-glob'
import { fileSize } from '../../base/digest.ts'
import { isClutter } from '../../base/file-names.ts'

const SEARCH = {
  ignore: ['**/node_modules/**', '**/public/**', '**/*.log'],
  // The limit ends a loop of symlinks.
  deep: 12,
  suppressErrors: true,
}

/** Changes when a template does. The app reads templates itself, so this only tells when to reload. */
export function viewsStamp(paths: string[]): string {
  const stampOf = (path: string, stats?: Stats): string => `${path} ${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`
  const stampsIn = (path: string): string[] => {
    if (fileSize(path) !== undefined) return [stampOf(path, statSync(path, { throwIfNoEntry: false }))]
    const files = fastGlob.sync('**', { ...SEARCH, cwd: path, stats: true }).filter(({ name }) => !isClutter(name))
    return files.map((file) => stampOf(file.path, file.stats))
  }
  return paths.flatMap(stampsIn).join()
}
