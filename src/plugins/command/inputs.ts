import { realpathSync, statSync } from 'node:fs'
import { basename, delimiter, resolve } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { packageFiles, scanModules } from '../../base/module-graph.ts'
import { packageOf } from '../../base/packages.ts'
import { binFolders } from '../programs/launch.ts'
import type { ProgramOptions } from '../programs/options.ts'

const VARIABLE = /\benv(?:\.|\[["'])([A-Za-z_]\w*)|\$\{?([A-Z_][A-Z\d_]*)/g

/** Declares the program, its package, and the files that its arguments name, such as a script or a jar. */
export function trackProgram([name = '', ...args]: string[], options: ProgramOptions, context: Context): void {
  const named = args.map((argument) => resolve(context.root, argument.replace(/^--?[\w-]+=/, '')))
  for (const path of [locate(name, options, context), ...named].filter(isFile)) {
    context.dependOn(path)
    const real = realpathSync(path)
    const home = packageOf(real)
    // A package's command is often a stub that stays the same from version to version.
    if (home) for (const file of packageFiles(home.name, real, context)) context.dependOn(file)
    else if (/\.([cm]?[jt]s|sh)$/.test(path)) trackScript(path, context)
  }
  // An argument may be a script too, as after `node -e` or `sh -c`.
  for (const argument of args) trackVariables(argument, context)
}

/** The modules, packages and environment variables that a script of the project's names. */
function trackScript(path: string, context: Context): void {
  const { files, packages, trackable } = scanModules(path, context, { argumentsAreKnown: true })
  if (!trackable) context.uncached()
  for (const file of files) trackVariables(context.read(file), context)
  for (const { specifier, from } of packages) {
    for (const file of packageFiles(specifier, from, context)) context.dependOn(file)
  }
}

function trackVariables(code: string, context: Context): void {
  for (const [, inNode, inShell = ''] of code.matchAll(VARIABLE)) context.env(inNode ?? inShell)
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
