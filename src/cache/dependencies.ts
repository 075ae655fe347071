import { address } from '../../helpers/urls.ts'
import { digestValue, sha256 } from '../base/digest.ts'
import { namesIn } from '../files/disk.ts'
import type { Search } from '../files/load-path.ts'
import type { Project } from '../files/project.ts'
import { type AssetReference, type Compilation, hostOf } from './compilation.ts'

/**
 * Something outside a step that its result depends on. A result is stored with the value that each dependency had, and
 * is reused while they all have the same. Paths are stored as ids, so a cache can move to another checkout.
 */
export type Dependency =
  | { kind: 'content' | 'entry' | 'listing' | 'realPath'; id: string }
  | { kind: 'tree'; id: string; depth?: number }
  | { kind: 'find'; name: string; search: Search }
  | { kind: 'package'; name: string; from?: string }
  | { kind: 'env' | 'version' | 'hasAsset' | 'url' | 'compiler'; name: string }
  | { kind: 'mode' | 'paths' | 'externals' }

/** Another asset's manifest entry. Its value takes a build of that asset, so it has to be waited for. */
export interface AssetDependency {
  kind: 'asset'
  reference: AssetReference
}

export function currentValue(compilation: Compilation, dependency: Dependency): string {
  const { project, loadPath } = compilation
  const { disk, config } = project
  switch (dependency.kind) {
    case 'content':
      return contentHash(project, project.pathOf(dependency.id))
    case 'entry':
      return String(disk.entry(project.pathOf(dependency.id))?.isFolder)
    case 'listing':
      return sha256(namesIn(disk.list(project.pathOf(dependency.id))))
    case 'realPath':
      return project.id(disk.realPath(project.pathOf(dependency.id)))
    case 'tree':
      return digestValue(project.walk(project.pathOf(dependency.id), dependency.depth).map(({ subpath }) => subpath))
    case 'find': {
      const file = loadPath.find(
        dependency.name,
        mapPaths(dependency.search, (id) => project.pathOf(id)),
      )
      return file ? project.id(file.path) : ''
    }
    case 'package': {
      const folder = project.findPackage(dependency.name, dependency.from && project.pathOf(dependency.from))
      return folder ? project.id(folder) : ''
    }
    case 'version': {
      const folder = project.findPackage(dependency.name)
      return folder ? String(project.packageJson(folder).version) : ''
    }
    case 'env':
      // The value may be a secret, and caches get shared.
      return digestValue(process.env[dependency.name])
    case 'hasAsset':
      return String(compilation.hasAsset(dependency.name))
    case 'url':
      return address(dependency.name, config.prefix, hostOf(compilation)).url
    case 'compiler': {
      const link = project.languages.compilerFor(dependency.name)
      return link ? compilation.plugins.keyOf(link.plugin) : ''
    }
    case 'externals':
      return JSON.stringify(config.external)
    case 'paths':
      return config.paths.map((folder) => project.id(folder)).join('\n')
    case 'mode':
      return compilation.mode
  }
}

/** Turns the paths in a search into ids, or back. */
export function mapPaths(search: Search, convert: (path: string) => string): Search {
  return { ...search, from: search.from && convert(search.from), first: search.first?.map(convert) }
}

/** For a folder, it covers all the files below. */
function contentHash(project: Project, path: string): string {
  if (project.disk.isFile(path)) return project.disk.hash(path)
  return digestValue(project.walk(path).map((file) => [file.subpath, project.disk.hash(file.path)]))
}
