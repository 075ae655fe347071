import { dirname, join, resolve } from 'node:path'
import { isRelative } from '../../base/file-names.ts'
import { splitPackage } from '../../base/packages.ts'
import { whySecret } from '../../files/private-files.ts'
import type { SourceModule } from './source-module.ts'

/**
 * The folders that the start of an import stands for, such as `./pages/` or `dayjs/locale/`. The search order is that of a
 * whole import: beside the module, by the tsconfig's aliases, on the load path, then in a package.
 */
export function foldersFor({ step, path, tsconfig }: SourceModule, start: string): string[] {
  if (isRelative(start)) return [resolve(dirname(path), start)]
  const { project } = step
  const existing = (folders: string[]): string[] =>
    folders.filter((folder) => project.disk.entry(resolve(folder))?.isFolder)
  // An alias such as `@/*` needs a file's name after the folder.
  const aliased = tsconfig?.aliases(`${start}file`).map((target) => dirname(target)) ?? []
  const own = existing([...aliased, ...project.config.paths.map((folder) => join(folder, start))])
  if (own.length > 0) return own.map((folder) => resolve(folder))
  const { packageName, subpath } = splitPackage(start)
  const installed = step.findPackage(packageName, path)
  return installed ? [resolve(installed, subpath)] : []
}

/** Whether a pattern matches a secret, such as a private key, only by accident: it does not spell out the extension. */
export function isAccidentalSecret({ step: { project } }: SourceModule, pattern: string, path: string): boolean {
  return /\*$/.test(pattern) && Boolean(whySecret(project, project.file(path)))
}
