import type { Problem } from '../base/errors.ts'
import type { Compilation } from '../core/compilation.ts'
import { replacedPackages } from '../core/foreign/loaded-packages.ts'
import { replacedTools } from '../core/toolchain.ts'

/** The packages that this process has loaded for the project, and that have changed on disk since. */
export function replacedOnDisk({ project, disk }: Compilation): string[] {
  return [...new Set([...replacedTools(disk), ...replacedPackages(project.config.root, disk)])]
}

/** Warnings about the changes that a running process cannot take up. */
export function restartWarnings(compilation: Compilation): Problem[] {
  const { project, disk, configCode, pluginCode } = compilation
  const hint = 'Restart the process. Until then the output may be out of date, and it is not cached.'
  const files = new Set([configCode, ...pluginCode.values()].flatMap((code) => code.outdatedFiles(disk)))
  return [
    ...replacedOnDisk(compilation).map((name) => `the package "${name}" changed on disk after it was loaded`),
    ...[...files].map((path) => `${project.id(path)} changed, and the code that read it has not read it again`),
  ].map((message) => ({ message, hint }))
}
