// The names of development's chunks. Each follows from a module's id, so no edit moves a module to another URL.

import { basename, posix } from 'node:path'
import { sha256 } from '../../../base/digest.ts'
import { packageOf, withoutPackageLayout } from '../../../base/packages.ts'
import type { Project } from '../../../files/project.ts'
import { outputPattern } from '../../output-pattern.ts'
import { cleanPath, portableId } from '../chunk-names.ts'
import { isVirtual, parseId } from '../ids.ts'
import type { Loader } from '../loader.ts'
import type { Facade, Target } from './model.ts'
import { isRuntime, RUNTIME_FILES } from './runtime.ts'

const ENTRY_FILE = '_module.'

export function moduleName(project: Project, loader: Loader, id: string): string {
  if (isRuntime(id)) return `_chunks/_hot/${id.slice(RUNTIME_FILES.length)}`
  const { path, query } = parseId(id)
  const name = isVirtual(id) ? portableId(project, path).replace('\0', '') : project.file(path).name
  const stem = cleanPath(withoutPackageLayout(name)).replace(/\.js$/, '')
  const file = `${stem}${query && `.${shortHash(project, id)}`}.js`
  const folder = entryFolderOf(loader, id)
  return folder ? posix.join(folder, ENTRY_FILE + posix.basename(file)) : `_chunks/${file}`
}

/** An entry's own files lie beside the entry, so that their `import.meta.url` names the same folder as in production. */
export function entryFolderOf(loader: Loader, id: string): string | undefined {
  const entry = loader.entryOf.get(id)
  return entry && posix.dirname(outputPattern('development', entry))
}

export function facadeOf(project: Project, target: Target, asNode: boolean, isBare: boolean): Facade {
  const stem = packageOf(target.id)?.name ?? basename(parseId(target.id).path).replace(/\.\w+$/, '')
  const variant = isBare ? '.bare' : asNode ? '.node' : ''
  const name = `_chunks/_packages/${cleanPath(stem)}.${shortHash(project, target.id)}${variant}.js`
  return { name, target, asNode, isBare }
}

export function shortHash(project: Project, id: string): string {
  return sha256(portableId(project, id)).slice(0, 8)
}
