import { dirname, resolve } from 'node:path'
import { isRelative } from '../../../base/file-names.ts'
import { whySecret } from '../../../files/private-files.ts'
import type { SourceModule } from './source-module.ts'

/** The folders that the start of an import stands for, such as `./pages/`, `@/pages/` or `dayjs/locale/`. */
export function foldersFor({ step, path }: SourceModule, start: string): string[] {
  const folders = step.resolver.findFolders(start, { from: path, kind: 'import' })
  return folders.length === 0 && isRelative(start) ? [resolve(dirname(path), start)] : folders
}

/** Whether a pattern matches a secret, such as a private key, only by accident: it does not spell out the extension. */
export function isAccidentalSecret({ step: { project } }: SourceModule, pattern: string, path: string): boolean {
  return /\*$/.test(pattern) && Boolean(whySecret(project, project.file(path)))
}
