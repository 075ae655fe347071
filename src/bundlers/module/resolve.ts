import { isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, sep } from 'node:path'
import type { ModuleInfo, PluginContext, ResolveIdResult } from 'rolldown'
import { isRelative } from '../../sources/names.ts'
import { splitPackage } from '../../sources/project.ts'
import { nearestTsconfig, trackTsconfig } from '../../sources/tsconfig.ts'
import type { Job } from '../job.ts'
import { splitQuery } from './loader.ts'

type Kind = NonNullable<Parameters<PluginContext['resolve']>[2]>['kind']

/** An import in one of the app's files: beside it or on the load path, and else wherever the bundler finds it. */
export async function resolveOwn(
  job: Job,
  bundler: PluginContext,
  { source, importer, kind }: { source: string; importer: string; kind: Kind },
): Promise<ResolveIdResult> {
  if (source.startsWith('\0') || importer.startsWith('\0')) return source
  const { path: name, query } = splitQuery(source)
  const suffix = query ? `?${query}` : ''
  const from = isRelative(name) ? importer : undefined
  for (const extension of ['.js', undefined, '.json']) {
    const path = isAbsolute(name) ? undefined : job.find(name, { from, extension })?.path
    // For a package the bundler knows better: exports, conditions and side effects.
    if (path && !job.project.isPackaged(path) && (from || (path !== importer && isOnLoadPath(job, path))))
      return path + suffix
  }
  job.findPackage(splitPackage(name).packageName, importer)
  const resolved = await bundler.resolve(name, importer, { kind })
  return resolved && { ...resolved, id: resolved.id + suffix }
}

function isOnLoadPath({ project }: Job, path: string): boolean {
  return project.config.paths.some((folder) => path.startsWith(folder + sep))
}

/** Tells the cache what the bundler read by itself: packages, and the settings that steer it. */
export async function trackModules(job: Job, modules: ModuleInfo[]): Promise<void> {
  const { project } = job
  const folders = new Set<string>()
  const tsconfigs = new Set<string>()
  const edges = new Set<string>()
  for (const { id, importedIds, dynamicallyImportedIds } of modules) {
    if (!isAbsolute(id) || !project.disk.isFile(id)) continue
    job.dependOn(id)
    const home = packageFolder(id)
    for (const other of home ? [...importedIds, ...dynamicallyImportedIds].map(packageFolder) : []) {
      if (home && other && other.folder !== home.folder) edges.add(`${other.name}\0${home.folder}`)
    }
    if (folders.has(dirname(id))) continue
    const tsconfig = home ? undefined : nearestTsconfig(id, project.config.root, job)
    if (tsconfig) tsconfigs.add(tsconfig)
    const top = home?.folder ?? project.config.root
    for (let folder = dirname(id); !folders.has(folder); folder = dirname(folder)) {
      folders.add(folder)
      const manifest = join(folder, 'package.json')
      if (job.exists(manifest)) job.dependOn(manifest)
      if (folder === top || (job.exists(manifest) && !folder.startsWith(top))) break
    }
  }
  for (const [name = '', folder = ''] of [...edges].map((edge) => edge.split('\0'))) {
    job.findPackage(name, join(folder, 'package.json'))
  }
  for (const tsconfig of tsconfigs) await trackTsconfig(tsconfig, job)
}

export function packageFolder(path: string): { name: string; folder: string } | undefined {
  const [folder, name] = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path) ?? []
  return folder && name ? { folder, name: name.replace('\\', '/') } : undefined
}

/** The likely fix for an import that leads nowhere. */
export function explainImport({ loadPath }: Job, source: string, importer: string): string {
  if (isBuiltin(source)) return `"${source}" is part of Node, and browsers lack it. Import a browser package instead.`
  const extension = /\.(?!js$)\w+$/.test(source) ? undefined : '.js'
  const hint = loadPath.explainMiss(splitQuery(source).path, { from: importer, extension })
  return isRelative(source) ? hint : `${hint} To leave it to the import map, list it under "external".`
}
