// The code that a hook runs is one of its inputs.

import type { Problem } from '../base/errors.ts'
import { splitPackage } from '../base/packages.ts'
import type { ModuleLoader } from '../config/modules.ts'
import { importerOf, isLoadedVersion } from '../core/packages.ts'
import type { Step } from '../core/step.ts'

/** Makes a step depend on the files and packages that a loader has loaded so far. */
export function dependOnModules(step: Step, { files, packages }: ModuleLoader): void {
  const { project } = step.compilation
  for (const [path, loadedHash] of files) {
    // The file may have been edited since it was loaded.
    if (step.tracker.add({ kind: 'content', id: project.id(path) }) !== loadedHash) step.tracker.uncacheable = true
  }
  for (const { specifier, from } of packages.values()) dependOnPackage(step, specifier, from)
}

/** Makes a step depend on a package that it runs. */
export function dependOnPackage(step: Step, specifier: string, from?: string): void {
  const { project } = step.compilation
  const version = step.tracker.add({ kind: 'version', name: specifier, from: from && project.id(from) })
  if (isLoadedVersion(project, { specifier, from: from ?? importerOf(project, specifier) }, version)) return
  step.runsUserCode(`an old version of "${specifier}"`)
  step.warn(restartWarning(splitPackage(specifier).packageName))
}

/** Node cannot load a package a second time. */
export function restartWarning(packageName: string): Problem {
  return {
    kind: 'changed tool',
    message: `the package "${packageName}" changed on disk after it was loaded`,
    hint: 'Restart the process. Until then the output may be out of date, and it is not cached.',
  }
}
