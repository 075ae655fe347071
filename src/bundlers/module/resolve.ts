import { isBuiltin } from 'node:module'
import { basename, dirname, isAbsolute, join, posix } from 'node:path'
import type { ModuleInfo, PluginContext, ResolveIdResult } from 'rolldown'
import type { Problem } from '../../base/errors.ts'
import { isInside, isRelative } from '../../base/file-names.ts'
import { toList } from '../../base/lists.ts'
import { isMedia } from '../../base/media-types.ts'
import { bySubpath, exported } from '../../base/package-exports.ts'
import { packageOf, splitPackage } from '../../base/packages.ts'
import type { Tsconfig } from '../../base/tsconfig.ts'
import type { Step } from '../../core/step.ts'
import { PUBLIC_URL, parseId } from './ids.ts'

export type ImportKind = NonNullable<Parameters<PluginContext['resolve']>[2]>['kind']

/** Besides `import` or `require` and `default`, which the bundler adds. */
export function exportConditions({ mode }: Step): string[] {
  return ['browser', 'module', mode]
}

/** Resolves an import in one of the app's files: beside that file, then on the load path, then as the bundler would. */
export async function resolveOwn(
  step: Step,
  bundler: PluginContext,
  { source, importer, kind, tsconfig }: { source: string; importer: string; kind: ImportKind; tsconfig?: Tsconfig },
): Promise<ResolveIdResult> {
  if (isAbsolute(source) && step.exists(source)) return source
  const isWhole = source.includes('?') && isRelative(source) && step.exists(join(dirname(importer), source))
  const { path: name, query: suffix } = isWhole ? { path: source, query: '' } : parseId(source)
  const own = isAbsolute(name) ? atRoot(step, name) : findOwn(step, name, importer, tsconfig)
  if (own) return own + suffix
  if (isPublicFile(step, name) && ['', '?url'].includes(suffix)) return PUBLIC_URL + name
  step.findPackage(splitPackage(name).packageName, importer)
  const resolved = await bundler.resolve(name, importer, { kind })
  return resolved && { ...resolved, id: resolved.id + suffix }
}

/** As in Vite, a path that is nowhere on the disk starts at the project's root. */
function atRoot(step: Step, path: string): string | undefined {
  return [path, join(step.project.config.root, path)].find((candidate) => step.exists(candidate))
}

/** As in Vite, a file in `public/` stands for its URL. Code there is not built, so it cannot be imported. */
function isPublicFile(step: Step, name: string): boolean {
  const { root, outDir } = step.project.config
  const path = join(root, 'public', name)
  return name.startsWith('/') && !/\.([cm]?js|css|json)$/i.test(name) && !isInside(path, outDir) && step.exists(path)
}

/** Finds only the app's files. Packages are left to the bundler, which knows their exports, conditions and side effects. */
function findOwn(step: Step, name: string, importer: string, tsconfig?: Tsconfig): string | undefined {
  const { project } = step
  const aliases =
    tsconfig?.aliases(name).map((path) => ({ wanted: `./${basename(path)}`, first: [dirname(path)] })) ?? []
  const searches = isRelative(name)
    ? [{ wanted: name, first: [dirname(importer)] }]
    : [...aliases, { wanted: `./${name}`, first: project.config.paths }]
  for (const { wanted, first } of searches) {
    for (const extension of ['.js', undefined, '.json']) {
      const path = step.find(wanted, { first, extension })?.path
      // A `chart.js` that imports "chart.js" means the package.
      if (path && !project.isPackaged(path) && (path !== importer || isRelative(name))) return path
    }
  }
  return undefined
}

/** Declares what the bundler read by itself: the files of packages, and the folders that it searched. */
export function trackModules(step: Step, modules: ModuleInfo[]): void {
  const folders = new Set<string>()
  const packages = new Map<string, Set<string>>()
  for (const { id: withQuery, importedIds, dynamicallyImportedIds } of modules) {
    const id = isAbsolute(withQuery) && [withQuery, parseId(withQuery).path].find((path) => step.exists(path))
    if (!id) continue
    step.dependOn(id)
    const home = packageOf(id)?.folder
    if (home) {
      // An import that was not found is left as it was written.
      const nameOf = (other: string): string[] =>
        isAbsolute(other)
          ? toList(packageOf(other)?.name)
          : /^[\w@]/.test(other)
            ? [splitPackage(other).packageName]
            : []
      const names = packages.get(home) ?? new Set()
      for (const name of [...importedIds, ...dynamicallyImportedIds].flatMap(nameOf)) names.add(name)
      packages.set(home, names)
    }
    const top = home ?? step.project.config.root
    for (let folder = dirname(id); !folders.has(folder); folder = dirname(folder)) {
      folders.add(folder)
      // A new file here could take an import over, as `x.js` does from `x/index.js`.
      if (home) step.project.disk.list(folder)
      const manifest = join(folder, 'package.json')
      if (step.exists(manifest)) step.dependOn(manifest)
      if (folder === top || (step.exists(manifest) && !folder.startsWith(top))) break
    }
  }
  for (const [folder, imported] of packages) {
    // A `require` of an optional package that is missing shows in no module's imports.
    const { optionalDependencies, peerDependencies } = step.project.packageJson(folder)
    const optional = Object.keys(Object.assign({}, optionalDependencies, peerDependencies))
    for (const name of [...imported, ...optional]) step.findPackage(name, join(folder, 'package.json'))
  }
}

/** The likely fix for an import that leads nowhere. */
export function explainImport({ loadPath }: Step, source: string, importer: string): string {
  if (isBuiltin(source)) return `"${source}" is part of Node, and browsers lack it. Import a browser package instead.`
  if (source === 'vite/modulepreload-polyfill')
    return 'Remove this import: only Vite has it, and modules load without it.'
  if (source.startsWith('/') && isMedia(source))
    return `It is neither in the project nor in public/. If a route serves it, write it as a string; in Vue, as :src="'${source}'".`
  const extension = /\.(?!js$)\w+$/.test(source) ? undefined : '.js'
  const hint = loadPath.explainMiss(parseId(source).path, { from: importer, extension })
  return isRelative(source) ? hint : `${hint} To leave it to the import map, list it under "external".`
}

const LISTED_EXPORTS = 8

/** Explains an import of an installed package that has `exports`. Returns undefined for any other import. */
export function explainExports(step: Step, source: string, importer: string): Problem | undefined {
  const { packageName, subpath } = splitPackage(parseId(source).path)
  const folder = isRelative(source) ? undefined : step.findPackage(packageName, importer)
  const exports = folder && step.project.packageJson(folder).exports
  if (!exports) return undefined
  const conditions = [...exportConditions(step), 'import', 'default']
  const offers = Object.keys(bySubpath(exports))
    .map((key) => ({ name: `"${posix.join(packageName, key)}"`, files: exported(exports, key.slice(2), conditions) }))
    .filter(({ files }) => files.some((file) => file !== './package.json'))
  const wanted = subpath ? `./${subpath}` : '.'
  const message = `the package "${packageName}" does not export "${wanted}" to browsers`
  const sameFile = offers.find(({ files }) => files.includes(wanted))
  if (sameFile) return { message, hint: `Import ${sameFile.name} instead, which is that file.` }
  if (offers.length === 0) return { message, hint: 'It exports nothing to them. Import a browser package instead.' }
  const names = offers.slice(0, LISTED_EXPORTS).map(({ name }) => name)
  const more = offers.length > names.length ? `, and more under "exports" in its package.json` : ''
  return { message, hint: `It offers browsers ${names.join(', ')}${more}.` }
}
