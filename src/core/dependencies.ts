import { address } from '../../helpers/urls.ts'
import { digestValue, sha256 } from '../base/digest.ts'
import type { Config } from '../config/resolve.ts'
import type { Project } from '../files/project.ts'
import { publicEnv } from '../files/public-env.ts'
import { namesIn } from '../files/system.ts'
import { EMPTY } from '../resolve/node-rules.ts'
import type { Search } from '../resolve/search.ts'
import { type Compilation, hostOf, needsMaps } from './compilation.ts'
import type { AssetReference } from './output.ts'
import { importerOf, packageVersion } from './packages.ts'

/**
 * Something outside a step that its result depends on. A result is stored with the value that each dependency had, and
 * is reused while they all have the same. Paths are stored as ids, so a cache can move to another checkout.
 */
export type Dependency =
  | { kind: 'content' | 'entry' | 'listing' | 'realPath'; id: string }
  | { kind: 'tree'; id: string; depth?: number }
  | { kind: 'find'; name: string; search: Search }
  | { kind: 'package' | 'version'; name: string; from?: string }
  | { kind: 'env' | 'hasAsset' | 'planned' | 'url' | 'compiler'; name: string }
  | { kind: 'setting'; name: keyof Config }
  | { kind: 'mode' | 'maps' | 'publicEnv' | 'plan' | 'planHooks' }
  /** Every finished bundle depends on these. */
  | { kind: 'tools' | 'config' | 'assets' }
  /** These two stand for the unknown inputs of user code. Their values never recur, in this process or another. */
  | { kind: 'thisBuild' | 'thisLoad' }

/** Another asset's manifest entry. Its value takes a build of that asset, so it has to be waited for. */
export interface AssetDependency {
  kind: 'asset'
  reference: AssetReference
  /** The step took the asset's content, and so its sources too. */
  inlined?: true
}

export function currentValue(compilation: Compilation, dependency: Dependency): string {
  const { project, resolver } = compilation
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
      const file = resolver.find(
        dependency.name,
        mapPaths(dependency.search, (id) => project.pathOf(id)),
      )
      return !file ? '' : file.path === EMPTY ? EMPTY : project.id(file.path)
    }
    case 'package': {
      const folder = project.findPackage(dependency.name, dependency.from && project.pathOf(dependency.from))
      return folder ? project.id(folder) : ''
    }
    case 'version': {
      const { name, from } = dependency
      return packageVersion(project, { specifier: name, from: from ? project.pathOf(from) : importerOf(project, name) })
    }
    case 'env':
      // A digest, since the value may be a secret.
      return digestValue(process.env[dependency.name])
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
    case 'publicEnv':
      return digestValue(publicEnv(project, compilation.mode))
    case 'plan':
    case 'assets':
      return digestValue(compilation.planned())
    case 'tools':
      return compilation.results.toolsKey
    case 'config': {
      const { plugins, results, snapshot } = compilation
      // A warning may quote a line of the config.
      const text = snapshot.config.modules.files.get(config.file ?? '')
      return results.keyOf([text, plugins.all.map((plugin) => plugins.keyOf(plugin)), config.rolldownPlugins.length])
    }
    case 'planHooks':
      return compilation.seenByPlanHooks
    case 'maps':
      return String(needsMaps(compilation))
    case 'mode':
      return compilation.mode
    case 'thisBuild':
      return compilation.id
    case 'thisLoad':
      // A release is never made from what user code returned for an earlier one.
      return compilation.mode === 'development' ? compilation.snapshot.config.id : compilation.id
  }
}

/** Says what happened to a dependency whose value differs, for `assets write --explain`. */
export function describeChange(dependency: Dependency | AssetDependency): string {
  switch (dependency.kind) {
    case 'content':
      return `${dependency.id} changed`
    case 'entry':
      return `${dependency.id} was added or removed`
    case 'listing':
    case 'tree':
      return `a file in ${dependency.id || '.'}/ was added or removed`
    case 'realPath':
      return `${dependency.id} leads to another place`
    case 'find':
    case 'hasAsset':
    case 'planned':
      return `the name "${dependency.name}" leads to something else`
    case 'package':
    case 'version':
      return `the package "${dependency.name}" changed`
    case 'env':
      return `the environment variable ${dependency.name} changed`
    case 'publicEnv':
      return 'a public environment variable changed'
    case 'asset':
      return `it refers to ${dependency.reference.by === 'name' ? dependency.reference.name : dependency.reference.id}, which changed`
    case 'url':
      return "the assets' URLs changed"
    case 'setting':
      return `the config's "${dependency.name}" changed`
    case 'tools':
      return 'fastify-assets or one of its tools changed'
    case 'config':
    case 'compiler':
    case 'maps':
    case 'mode':
      return 'the config changed'
    case 'plan':
    case 'assets':
    case 'planHooks':
      return 'the list of assets changed'
    case 'thisBuild':
    case 'thisLoad':
      return 'it is made with code that runs in every write'
  }
}

/** Turns the paths in a search into ids, or back. */
export function mapPaths(search: Search, convert: (path: string) => string): Search {
  return { ...search, from: search.from && convert(search.from), folders: search.folders?.map(convert) }
}

/** For a folder, the hash covers all the files below. */
function contentHash(project: Project, path: string): string {
  if (project.disk.isFile(path)) return project.disk.hash(path)
  return digestValue(project.walk(path).map((file) => [file.subpath, project.disk.hash(file.path)]))
}
