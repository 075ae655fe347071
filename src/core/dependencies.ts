import { join } from 'node:path'
import { address } from '../../helpers/urls.ts'
import { digestValue, sha256 } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import { splitPackage } from '../base/packages.ts'
import { packageFolder } from '../base/shipped.ts'
import type { Config } from '../config/resolve.ts'
import type { Search } from '../files/load-path.ts'
import type { Project } from '../files/project.ts'
import { publicEnv } from '../files/public-env.ts'
import { namesIn } from '../files/system.ts'
import { type AssetReference, type Compilation, hostOf, needsMaps } from './compilation.ts'
import { PROCESS_ID } from './foreign/config-code.ts'
import { packageFingerprint } from './foreign/loaded-packages.ts'
import { isPath, type Read, valueOfRead } from './foreign/reads.ts'

/**
 * Something outside a step that its result depends on. A result is stored with the value that each dependency had, and
 * is reused while they all have the same. Paths are stored as ids, so a cache can move to another checkout.
 */
export type Dependency =
  | { kind: 'content' | 'entry' | 'listing' | 'realPath'; id: string }
  | { kind: 'tree'; id: string; depth?: number }
  | { kind: 'find'; name: string; search: Search }
  | { kind: 'package' | 'version'; name: string; from?: string }
  | { kind: 'hasAsset' | 'planned' | 'url' | 'compiler'; name: string }
  | { kind: 'setting'; name: keyof Config }
  | ({ kind: 'read' } & Read)
  | { kind: 'mode' | 'maps' | 'configCode' | 'process' | 'publicEnv' | 'plan' }

/** What one of a plugin's `functions` returns. */
export interface CallDependency {
  kind: 'call'
  plugin: string
  name: string
  args: unknown[]
}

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
      const { name, from } = dependency
      return packageFingerprint(name, from ? project.pathOf(from) : importerOf(project, name), compilation.disk)
    }
    case 'read': {
      const name = isPath(dependency) ? project.pathOf(dependency.name) : dependency.name
      const value = valueOfRead({ what: dependency.what, name }, compilation.disk, config.root)
      if (dependency.what === 'env') compilation.env.set(name, process.env[name])
      return value
    }
    case 'hasAsset':
      return String(compilation.hasAsset(dependency.name))
    case 'planned':
      return String(compilation.isPlanned(dependency.name))
    case 'url':
      return address(dependency.name, config.prefix, hostOf(compilation)).url
    case 'compiler': {
      const link = project.languages.compilerFor(dependency.name)
      return link ? compilation.plugins.keyOf(link.plugin) : ''
    }
    case 'setting': {
      const value = config[dependency.name]
      return digestValue(typeof value === 'string' && dependency.name.endsWith('Dir') ? project.id(value) : value)
    }
    case 'configCode':
      return compilation.configCodeKey
    case 'publicEnv': {
      const variables = publicEnv(project, compilation.mode)
      for (const name of Object.keys(variables)) compilation.env.set(name, process.env[name])
      return digestValue(variables)
    }
    case 'plan':
      return digestValue(compilation.planned())
    case 'process':
      compilation.isUnrepeatable = true
      return PROCESS_ID
    case 'maps':
      return String(needsMaps(compilation))
    case 'mode':
      return compilation.mode
  }
}

/** Runs one of a plugin's `functions`. What it reads is recorded, so that a change there loads the config again. */
export function callFunction(compilation: Compilation, { plugin, name, args }: CallDependency): Promise<unknown> {
  const called = compilation.plugins.withKey(plugin)?.functions?.[name]
  if (!called) throw new AssetError(`there is no "${name}" among its "functions"`)
  compilation.isUnrepeatable = true
  // JSON has turned undefined into null.
  return compilation.configCode.run(() =>
    Reflect.apply(
      called,
      undefined,
      args.map((value) => value ?? undefined),
    ),
  )
}

/** Where `loadPackage` imports a package from: the project if it has it, and else this package. */
export function importerOf(project: Project, specifier: string): string {
  const isInProject = project.findPackage(splitPackage(specifier).packageName) !== undefined
  return join(isInProject ? project.config.root : packageFolder(), 'package.json')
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
