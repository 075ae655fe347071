import { realpathSync } from 'node:fs'
import { basename, delimiter, join, resolve } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { fileSize } from '../../base/digest.ts'
import { packageOf } from '../../base/packages.ts'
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
  let isUserCode = false
  for (const path of [locate(name, options, context), ...named].filter(isFile)) {
    context.dependOn(path)
    const home = packageOf(realpathSync(path))
    // A package's command is often a stub that stays the same from version to version.
    if (home) declarePackage(home.folder, context)
    else isUserCode ||= /\.([cm]?[jt]s|sh)$/.test(path)
  }
  return { isUserCode }
}

/** Declares the package.json of a package, and of all that it depends on. */
function declarePackage(top: string, context: Context): void {
  const folders = new Set([top])
  for (const folder of folders) {
    const manifest = join(folder, 'package.json')
    const { dependencies, optionalDependencies, peerDependencies } = context.exists(manifest)
      ? JSON.parse(context.read(manifest))
      : ({} as Record<string, object>)
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const found = context.findPackage(name, manifest)
      if (found) folders.add(found)
    }
  }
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
