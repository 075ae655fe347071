import { AssetError } from '../../base/errors.ts'
import { scanModules } from '../../base/module-graph.ts'
import type { Exports } from '../../config/modules.ts'
import { importerOf } from '../dependencies.ts'
import type { Step } from '../step.ts'
import type { ForeignCode } from './foreign-code.ts'
import { noteLoading } from './loaded-packages.ts'
import { isPath } from './reads.ts'

/** Runs foreign code as part of a step, which then depends on everything that this code has read so far. */
export async function runForeign<T>(
  step: Step,
  code: ForeignCode,
  work: () => T,
  ownFile?: string,
): Promise<Awaited<T>> {
  const { project } = step.compilation
  const { tracker } = step
  try {
    // Reading the file that it works on is common, and would make the step of each file depend on all the others.
    return await code.run(work, (path) => {
      if (path === ownFile) step.dependOn(path)
      return step.filesRead.has(project.id(path))
    })
  } finally {
    if (!code.trackable) tracker.uncacheable = true
    for (const read of code.reads()) {
      const current = tracker.add({
        kind: 'read',
        what: read.what,
        name: isPath(read) ? project.id(read.name) : read.name,
      })
      if (current !== read.value || read.isOwnOutput) tracker.uncacheable = true
    }
  }
}

export function runConfigCode<T>(step: Step, work: () => T, ownFile?: string): Promise<Awaited<T>> {
  step.tracker.add({ kind: 'configCode' })
  return runForeign(step, step.compilation.configCode, work, ownFile)
}

/** Makes a step depend on a package that it is about to import. */
export function dependOnPackage(step: Step, specifier: string, from?: string): void {
  const { project, disk } = step.compilation
  step.tracker.add({ kind: 'version', name: specifier, from: from && project.id(from) })
  if (!noteLoading(project.config.root, specifier, from ?? importerOf(project, specifier), disk)) {
    step.tracker.uncacheable = true
  }
}

/** Imports one of the project's modules as part of `code`. The step depends on all that it may load. */
export async function importProjectModule(step: Step, code: ForeignCode, path: string): Promise<Exports> {
  const graph = scanModules(path, step)
  const [entry] = graph.files
  if (!entry) throw new AssetError(`cannot find the module ${step.project.id(path)}`)
  for (const { specifier, from } of graph.packages) dependOnPackage(step, specifier, from)
  const text = step.read(entry)
  return runForeign(step, code, () => code.import(graph, text))
}
