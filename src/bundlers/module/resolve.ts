import { isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, posix } from 'node:path'
import type { PluginContext, ResolveIdResult } from 'rolldown'
import { ISLANDS, isRecord } from '../../../helpers/manifest.ts'
import type { Problem } from '../../base/errors.ts'
import { isInside, isRelative } from '../../base/file-names.ts'
import { isMedia } from '../../base/media-types.ts'
import { dependencyNames, packageOf, splitPackage } from '../../base/packages.ts'
import type { Step } from '../../core/step.ts'
import { bySubpath, exported } from '../../resolve/exports.ts'
import { explainMiss } from '../../resolve/misses.ts'
import { EMPTY } from '../../resolve/node-rules.ts'
import { hasBrowserMap, packageAround, packageNamed, peersOf } from '../../resolve/package-json.ts'
import type { Place, Search } from '../../resolve/search.ts'
import { ENTRY, PUBLIC_URL, parseId } from './ids.ts'

export type ImportKind = NonNullable<Parameters<PluginContext['resolve']>[2]>['kind']

/** Returns undefined for an import that leads nowhere. `search.from` is the importing file. */
export function resolveScript(step: Step, source: string, search: Search & { from: string }): ResolveIdResult {
  const isWhole = source.includes('?') && step.exists(isAbsolute(source) ? source : join(dirname(search.from), source))
  const { path: name, query } = isWhole ? { path: source, query: '' } : parseId(source)
  const path = step.find(name, search)?.path
  if (!path) return isPublicFile(step, name, query) ? PUBLIC_URL + name : undefined
  if (path === EMPTY) return path
  // An entry's own files have absolute names, and must stay whatever their packages say of side effects.
  const { project } = step
  const home = isAbsolute(name) ? undefined : packageAround(project, path)
  const scope = home && project.scopeOf(path)
  if (!scope || !isInside(scope, home)) return path + query
  // Read here, since the bundler crashes on one that is damaged.
  project.packageJson(scope)
  return {
    id: path + query,
    // The nearest package.json has the `type`, and the bundler would look for `sideEffects` only there.
    packageJsonPath: join(scope, 'package.json'),
    moduleSideEffects:
      project.packageJson(home).sideEffects === false ? leadsToSideEffects(step, name, home) : undefined,
  }
}

/**
 * A package's `sideEffects: false` speaks for its own files, but the bundler would also skip what its entry re-exports.
 * That is how `d3` would lose `d3-transition`, which adds a method to selections and declares so.
 */
function leadsToSideEffects({ project }: Step, name: string, home: string): boolean {
  const { dependencies } = project.packageJson(home)
  if (isRelative(name) || splitPackage(name).subpath || !isRecord(dependencies)) return false
  return Object.keys(dependencies).some((dependency) => {
    const folder = project.packageAbove(home, dependency)
    const declared = [folder && project.packageJson(folder).sideEffects].flat()
    return declared.some((files) => files === true || /\.m?js$/.test(String(files)))
  })
}

/** The load path comes before packages. That is a surprise if the app depends on the package, and has a folder of its name. */
export function hiddenPackage(step: Step, source: string, search: Search): Problem | undefined {
  const { project } = step
  const { path: name } = parseId(source)
  const { packageName } = splitPackage(name)
  if (!dependencyNames(project.packageJson(project.config.root)).includes(packageName)) return undefined
  // Most names are not on the load path at all, and this question is the same for every importer.
  if (!step.find(name, { kind: 'import', places: ['loadPath'] })) return undefined
  const at = (place: Place): string | undefined => step.find(name, { ...search, places: [place] })?.path
  const own = at('loadPath')
  if (
    !own ||
    own !== step.find(name, search)?.path ||
    own === at('tsconfig') ||
    [own, undefined].includes(at('packages'))
  )
    return undefined
  return {
    message: `"${name}" is ${project.id(own)}, which hides the package of that name`,
    hint: `For the package, set "alias: { '${packageName}': '${packageName}' }" in the config. For the file, write a relative name.`,
  }
}

/** Nothing of ours applies to a relative import in an installed package, and the bundler follows thousands of them faster. */
export function isLeftToBundler({ project }: Step, source: string, importer: string): boolean {
  return isRelative(source) && project.isPackaged(importer) && !hasBrowserMap(project, importer)
}

/** As in Vite, a file in `public/` stands for its URL. Code there is not built, so only its URL can be asked for. */
function isPublicFile(step: Step, name: string, query: string): boolean {
  const { root, outDir } = step.project.config
  const path = join(root, 'public', name)
  const wantsUrl = query === '?url' || (query === '' && !/\.([cm]?js|css|json)$/i.test(name))
  return name.startsWith('/') && wantsUrl && !isInside(path, outDir) && step.exists(path)
}

/** A peer is meant to be shared. Two copies of Vue or React, say, do not see each other's state. */
export function warnOfDuplicatePeers(step: Step, ids: string[]): void {
  const { project } = step
  const files = new Map(ids.filter((id) => isAbsolute(id)).map((id) => [dirname(parseId(id).path), parseId(id).path]))
  const homes = [...new Set([...files.values()].flatMap((path) => packageAround(project, path) ?? []))].sort()
  const peers = new Set(homes.flatMap((home) => peersOf(project, home)))
  for (const name of [...peers].sort()) {
    const copies = homes.filter((home) => (packageOf(home)?.name ?? project.packageJson(home).name) === name)
    if (copies.length < 2) continue
    step.warn({
      kind: 'duplicate package',
      message: `"${name}" is bundled ${copies.length === 2 ? 'twice' : `${copies.length} times`}, although it is a peer dependency: ${copies.map((home) => project.id(home)).join(', ')}`,
      hint: `Set "dedupe: ['${name}']" in the config, and have it installed in the project, so that all use that copy.`,
    })
  }
}

/** The likely fix for an import that leads nowhere. */
export function explainImport(step: Step, source: string, importer: string): string {
  if (isBuiltin(source)) return `"${source}" is part of Node, and browsers lack it. Import a browser package instead.`
  if (source.includes('!')) return explainLoaders(source)
  if (source === 'vite/modulepreload-polyfill')
    return 'Remove this import: only Vite has it, and modules load without it.'
  if (/^react\/jsx-(dev-)?runtime$/.test(source))
    return 'JSX needs it: run "npm install react". For Preact or another library, set "jsxImportSource" in tsconfig.json.'
  if (importer.startsWith(ENTRY + ISLANDS))
    return `Islands are mounted with the app's own copy, also those of a package: run "npm install ${splitPackage(source).packageName}".`
  if (source.startsWith('/') && isMedia(source))
    return `It is neither in the project nor in public/. If a route serves it, write it as a string; in Vue, as :src="'${source}'".`
  const extension = /\.(?!js$)\w+$/.test(source) ? undefined : '.js'
  const hint = explainMiss(step, parseId(source).path, { from: importer, extension, kind: 'import' })
  return isRelative(source) || source.startsWith('#')
    ? hint
    : `${hint} To leave it to the import map, list it under "external".`
}

/** The query that does the job of each of webpack's loaders. Stylesheets and other languages need none. */
const LOADER_QUERIES: [RegExp, string][] = [
  [/^(raw|text|html|svg-inline)$/, '?raw'],
  [/^file$/, '?url'],
  [/^(url|to-string)$/, '?inline'],
  [/^worker$/, '?worker'],
  [/^(style|css|sass|less|postcss|babel|ts|coffee|json)$/, ''],
]

function explainLoaders(source: string): string {
  const parts = source.split('!').filter((part) => part && part !== '-')
  const file = parts.pop() ?? ''
  const loaders = parts.map((part) => part.replace(/(-loader)?(\?.*)?$/s, ''))
  const start = `A "!" names one of webpack's loaders, which do not run here.`
  if (loaders.some((loader) => /^(expose|imports|exports|script)$/.test(loader)))
    return `${start} Import "${file}" and assign it to "window". If it needs globals or only makes them, load it in a classic bundle.`
  const queries = loaders.map((loader) => LOADER_QUERIES.find(([names]) => names.test(loader))?.[1])
  if (queries.includes(undefined))
    return `${start} Write "${file}", and add a plugin that does the loader's job to "rolldown: { plugins }".`
  return `${start} Write "${file}${queries.find(Boolean) ?? ''}".`
}

const LISTED_EXPORTS = 8

/** Explains an import of an installed package that has `exports`. Returns undefined for any other import. */
export function explainExports(step: Step, source: string, importer: string): Problem | undefined {
  const { packageName, subpath } = splitPackage(parseId(source).path)
  const folder = isRelative(source) ? undefined : packageNamed(step.project, packageName, importer)
  const exports = folder && step.project.packageJson(folder).exports
  if (!exports) return undefined
  const conditions = step.resolver.conditionsOf({ kind: 'import' })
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
