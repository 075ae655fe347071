import { realpathSync } from 'node:fs'
import { basename, delimiter, join, resolve } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { fileSize } from '../../base/digest.ts'
import { attempt } from '../../base/errors.ts'
import { packageOf, withDependencies } from '../../base/packages.ts'
import { binFolders } from '../programs/launch.ts'
import type { ProgramOptions } from '../programs/options.ts'

/**
 * Declares the program, its package, and the files that its arguments name, such as a script or a jar. Tells whether one
 * of those is a script of the project's, whose imports we cannot know.
 */
export function declareProgram(
  [name = '', ...args]: string[],
  options: ProgramOptions,
  context: Context,
): { isUserCode: boolean } {
  const named = args.map((argument) => resolve(context.root, argument.replace(/^--?[\w-]+=/, '')))
  // Reading a package.json through the context declares it.
  const readManifest = (folder: string): Record<string, unknown> =>
    attempt(() => JSON.parse(context.read(join(folder, 'package.json'), { source: false }))) ?? {}
  let isUserCode = false
  for (const path of [locate(name, options, context), ...named].filter(isFile)) {
    context.dependOn(path, { source: false })
    const home = packageOf(realpathSync(path))
    // A package's command is often a stub that stays the same from version to version.
    if (home) withDependencies(home.folder, readManifest, context)
    else isUserCode ||= /\.([cm]?[jt]s|sh)$/.test(path)
  }
  return { isUserCode }
}

function locate(name: string, { env }: ProgramOptions, context: Context): string | undefined {
  if (basename(name) !== name) return resolve(context.root, name)
  const file = process.platform === 'win32' && !name.endsWith('.exe') ? `${name}.exe` : name
  const within = (folders: string[]): string[] => folders.map((folder) => resolve(context.root, folder, file))
  const installed = within(binFolders(context.root))
  // Asking the context makes a later install count.
  if (context.exists(installed[0] ?? '')) return installed[0]
  return installed.find(isFile) ?? within((env?.PATH ?? context.env('PATH') ?? '').split(delimiter)).find(isFile)
}

function isFile(path: string | undefined): path is string {
  return path !== undefined && fileSize(path) !== undefined
}
