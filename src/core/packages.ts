import { createRequire } from 'node:module'
import { join } from 'node:path'
import { digestValue } from '../base/digest.ts'
import { attempt } from '../base/errors.ts'
import { packageOf, splitPackage, withDependencies } from '../base/packages.ts'
import { packageFolder } from '../base/shipped.ts'
import type { PackageImport } from '../config/modules.ts'
import type { Project } from '../files/project.ts'

/**
 * The version of each package when this process first loaded it. Node keeps a package's code whatever happens on disk,
 * and does so for all apps in the process, so this record is the process's too.
 */
const loadedVersions = new Map<string, string>()

/**
 * Changes with a package that the build runs, and with those that it depends on. An installed package counts by its
 * entry and its package.json. A linked one changes without a new version, so all its files count.
 */
export function packageVersion(project: Project, { specifier, from }: PackageImport): string {
  const top = project.findPackage(splitPackage(specifier).packageName, from)
  // Our own code is part of every cache key.
  if (!top || top === packageFolder()) return ''
  const files = withDependencies(top, (folder) => project.packageJson(folder), project).flatMap((folder) => {
    const manifest = join(folder, 'package.json')
    return packageOf(manifest) || folder === packageFolder() ? manifest : project.walk(folder).map(({ path }) => path)
  })
  // `require` cannot resolve a package that exports only to `import`.
  files.push(...(attempt(() => [createRequire(from).resolve(specifier)]) ?? []))
  return digestValue(files.filter((path) => project.disk.isFile(path)).map((path) => project.disk.hash(path)))
}

/** Call when a package is imported. Returns false if the process has loaded another version than the one on disk. */
export function isLoadedVersion(project: Project, imported: PackageImport, version: string): boolean {
  const folder = project.findPackage(splitPackage(imported.specifier).packageName, imported.from)
  if (!folder) return true
  // Node remembers both the code in a folder and where a name led, which an upgrade with pnpm changes.
  const keys = [folder, imported.from].map((place) => `${place} ${imported.specifier}`)
  for (const key of keys) if (!loadedVersions.has(key)) loadedVersions.set(key, version)
  return keys.every((key) => loadedVersions.get(key) === version)
}

/** Where `loadPackage` imports a package from: the project if it has the package, and else this package. */
export function importerOf(project: Project, specifier: string): string {
  const isInProject = project.findPackage(splitPackage(specifier).packageName) !== undefined
  return join(isInProject ? project.config.root : packageFolder(), 'package.json')
}
