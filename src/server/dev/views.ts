import { type Stats, statSync } from 'node:fs'
import { join } from 'node:path'
import fastGlob from 'fast-glob'
import { fileSize } from '../../base/digest.ts'
import { isClutter } from '../../base/file-names.ts'

const SEARCH = {
  ignore: ['**/node_modules/**', '**/public/**', '**/*.log'],
  // The depth limit stops symlink loops.
  deep: 12,
  suppressErrors: true,
}

export interface ViewFile {
  path: string
  /** Changes when the file does. It only triggers reloads: the app reads templates itself. */
  stamp: string
}

/** Lists the templates. Each of `paths` is a folder or a single file. */
export function viewFiles(paths: Iterable<string>): ViewFile[] {
  const describe = (path: string, stats?: Stats): ViewFile => ({
    path,
    stamp: `${path} ${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`,
  })
  return [...paths].flatMap((path) => {
    if (fileSize(path) !== undefined) return describe(path, statSync(path, { throwIfNoEntry: false }))
    const files = fastGlob.sync('**', { ...SEARCH, cwd: path, stats: true }).filter(({ name }) => !isClutter(name))
    return files.map((file) => describe(join(path, file.path), file.stats))
  })
}

/** Whether Node runs the file as a module, so that an edit takes a restart. */
export function isServerCode(path: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(path)
}
