import { join, relative } from 'node:path'
import fastGlob from 'fast-glob'
import { isClutter, isInside } from '../../base/file-names.ts'
import type { Config } from '../../config/resolve.ts'
import { signatureOf, stat } from '../../files/system.ts'

const NEVER_TEMPLATES = ['**/node_modules/**', '**/*.log']
// The depth limit stops symlink loops.
const SEARCH = { deep: 12, suppressErrors: true }

export interface ViewFile {
  path: string
  /** Changes when the file does. It only triggers reloads: the app reads templates itself. */
  signature: string
}

/** Lists the templates. Each of `paths` is a folder or a single file. */
export function viewFiles(paths: Iterable<string>, { root, outDir, cacheDir }: Config): ViewFile[] {
  // A folder of views may be the whole project. What the build or the app writes there must not reload the page.
  const writtenTo = [outDir, cacheDir, join(root, 'public')]
  return [...paths].flatMap((path) => {
    const stats = stat(path)
    if (stats?.isFile()) return { path, signature: signatureOf(stats) }
    const skipped = writtenTo.filter((folder) => isInside(folder, path)).map((folder) => relative(path, folder))
    const ignore = skipped.filter(Boolean).map((folder) => `${fastGlob.convertPathToPattern(folder)}/**`)
    const files = fastGlob.sync('**', { ...SEARCH, ignore: [...NEVER_TEMPLATES, ...ignore], cwd: path, stats: true })
    return files
      .filter(({ name }) => !isClutter(name))
      .map((file) => ({ path: join(path, file.path), signature: signatureOf(file.stats) }))
  })
}

/** Whether Node runs the file as a module, so that an edit takes a restart. */
export function isServerCode(path: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(path)
}
