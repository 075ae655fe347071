// Which package a name or a file belongs to, and what its package.json declares.

import { posix } from 'node:path'
import { isRecord } from '../../helpers/manifest.ts'
import { isInside } from '../base/file-names.ts'
import { dependencyNames, packageOf } from '../base/packages.ts'
import { onPackagePath } from '../files/asset-packages.ts'
import type { Project } from '../files/project.ts'
import { exported } from './exports.ts'

/** The folder of the package that a name means in a file. As in Node, a package with `exports` can name itself. */
export function packageNamed(project: Project, name: string, from?: string): string | undefined {
  const deduped = isDeduped(project, name, from) ? project.findPackage(name) : undefined
  const installed = deduped ?? project.findPackage(name, from)
  if (installed) return installed
  const scope = project.scopeOf(from)
  const manifest = scope ? project.packageJson(scope) : {}
  return manifest.name === name && manifest.exports ? scope : undefined
}

/**
 * Whether the app's copy of a package comes first. So it does for the peers of a package under `packages`, which has copies of
 * its own only while it is linked.
 */
export function isDeduped(project: Project, name: string, from?: string): boolean {
  const { dedupe, packages } = project.config
  const isPeerOf = (folder: string): boolean =>
    from !== undefined && isInside(from, folder) && peersOf(project, folder).includes(name)
  return dedupe.includes(name) || packages.some(({ realFolder }) => isPeerOf(realFolder))
}

export function peersOf(project: Project, folder: string): string[] {
  return dependencyNames(project.packageJson(folder), ['peerDependencies'])
}

/** The table that gives `#name` its meaning in a file, and the folder at which its targets start. */
export function importsAround(project: Project, path?: string): { folder: string; imports: Record<string, unknown> } {
  const folder = project.scopeOf(path) ?? project.config.root
  const { imports } = project.packageJson(folder)
  return { folder, imports: isRecord(imports) ? imports : {} }
}

/** The folder of the installed or linked package that a file is in. Returns undefined for the app's files, and for assets that join them. */
export function packageAround(project: Project, path: string): string | undefined {
  if (project.isPackaged(path)) return packageOf(path)?.folder
  if (onPackagePath(project.config, path)) return undefined
  const { root, paths } = project.config
  // A package.json without a name only sets the `type` of a folder.
  for (let scope = project.scopeOf(path); scope && !isInside(root, scope); scope = project.scopeOf(scope)) {
    const { name } = project.packageJson(scope)
    if (typeof name !== 'string') continue
    // The app's own are a library that was copied to the load path, and a package's folder that was made part of it.
    const base = paths.find((folder) => isInside(path, folder))
    return base && (isInside(base, scope) || project.findPackage(name) !== scope) ? undefined : scope
  }
  return undefined
}

export function hasBrowserMap(project: Project, path: string): boolean {
  const folder = packageOf(path)?.folder ?? project.scopeOf(path)
  return folder !== undefined && isRecord(project.packageJson(folder).browser)
}

/** Lists the browser entry files that a folder's package.json or bower.json declares, best first. */
export function packageEntries(project: Project, folder: string, extension: string): string[] {
  const { main, browser, style, sass, less, unpkg, jsdelivr } = project.packageJson(folder)
  const own = extension === '.css' ? [style, sass, less] : [isRecord(browser) ? replacement(browser, main) : browser]
  return [...own, main, project.packageJson(folder, 'bower.json').main, unpkg, jsdelivr]
    .flat()
    .filter((entry) => typeof entry === 'string')
}

/** The files that a package's `exports` offer to browsers as its entry. Newer packages declare nothing else. */
export function exportedEntries(project: Project, folder: string, extension: string): string[] {
  return exported(project.packageJson(folder).exports, '', [...project.config.conditions, ...conditionsFor(extension)])
}

/** The conditions of a reference that takes a file as it is, rather than as a module, best first. */
export function conditionsFor(extension: string | undefined): string[] {
  return extension === '.css'
    ? ['style', 'sass', 'default', 'browser', 'import']
    : ['umd', 'script', 'browser', 'import', 'default']
}

/** The object form of `browser` maps files to their replacements in a browser. */
function replacement(browser: Record<string, unknown>, main: unknown): unknown {
  const plain = (path: string): string => posix.normalize(path).replace(/\.js$/, '')
  const wanted = plain(typeof main === 'string' ? main : 'index')
  return Object.entries(browser).find(([path]) => plain(path) === wanted)?.[1]
}
