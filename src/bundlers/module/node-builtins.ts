// Many packages have a branch for Node that requires one of its modules. Only running that branch is an error.

import { loadOxc } from '../../base/rolldown.ts'
import { certainRequires } from '../script/node-uses.ts'
import type { BundleContext } from './context.ts'
import { BUILTIN } from './ids.ts'

/** Reports the files that require such a module on every path. That is an error if the app itself imports the file. */
export async function checkBuiltins({ step: { project }, modules, problems }: BundleContext): Promise<void> {
  for (const { id, importedIds, importers } of modules.values()) {
    const names = importedIds.filter((other) => other.startsWith(BUILTIN)).map((other) => other.slice(BUILTIN.length))
    if (names.length === 0 || !project.disk.isFile(id)) continue
    const { parse } = await loadOxc()
    const { program } = await parse('script.js', project.text(id), { sourceType: 'unambiguous', preserveParens: false })
    const certain = certainRequires(program)
    const isImportedByApp = importers.some((importer) => !project.isPackaged(importer))
    for (const name of names.filter((candidate) => certain.has(candidate))) {
      const message = `${project.id(id)} requires "${name}" as it loads, which is part of Node`
      const hint = "Import the package's browser build, or a package that is made for browsers."
      problems.atImport(name, id, { message, hint }, isImportedByApp ? 'error' : 'warning')
    }
  }
}
