import { realpathSync, statSync } from 'node:fs'
import { basename, delimiter, join, resolve } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { packageOf } from '../../base/packages.ts'
import { binFolders } from '../programs/launch.ts'
import type { ProgramOptions } from '../programs/options.ts'

/** Tells the cache about the program, its package, and the files that its arguments name, such as a script or a jar. */
export function trackProgram([name = '', ...args]: string[], options: ProgramOptions, context: Context): void {
  const named = args.map((argument) => resolve(context.root, argument.replace(/^--?[\w-]+=/, '')))
  for (const path of [locate(name, options, context), ...named].filter(isFile)) {
    context.dependOn(path)
    // A package's command is often a stub that stays the same from version to version.
    const folder = packageOf(realpathSync(path))?.folder
    if (folder && isFile(join(folder, 'package.json'))) context.dependOn(join(folder, 'package.json'))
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
  try {
    return path !== undefined && statSync(path).isFile()
  } catch {
    // Most arguments are no paths at all.
    return false
  }
}
