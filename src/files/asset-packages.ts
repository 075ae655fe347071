// Where the files of the packages under the config's `packages` are, and what they are called.

import { join, sep } from 'node:path'
import { withForwardSlashes } from '../base/file-names.ts'
import { firstFound } from '../base/lists.ts'
import type { AssetPackage, Config } from '../config/resolve.ts'

/** A place on a package's load path, or in the app's folder of overrides for that package. */
export interface PackagePlace {
  home: AssetPackage
  subpath: string
}

/** The named package that a file or folder belongs to. The package's own `node_modules` does not. */
export function assetPackageOf({ packages }: Config, path: string): AssetPackage | undefined {
  return packages.find(({ folder }) => subpathIn(folder, path) !== undefined)
}

/** The folder at which the search for a file's tsconfig.json ends. */
export function rootOf(config: Config, path: string): string {
  return assetPackageOf(config, path)?.folder ?? config.root
}

/** Spells a path in a named package by way of `node_modules`, as the build knows it. Any other path stays. */
export function asInstalled({ packages, root }: Config, path: string): string {
  const installed = firstFound(packages, ({ folder, realFolder }) => {
    // An example app may lie inside the package.
    const isApps = subpathIn(realFolder, root) !== undefined && subpathIn(root, path) !== undefined
    const subpath = isApps ? undefined : subpathIn(realFolder, path)
    return subpath === undefined ? undefined : join(folder, subpath)
  })
  return installed ?? path
}

/** The reverse of `asInstalled`. */
export function asReal(config: Config, path: string): string {
  const home = assetPackageOf(config, path)
  return home ? home.realFolder + path.slice(home.folder.length) : path
}

export function onPackagePath(config: Config, path: string): PackagePlace | undefined {
  const home = assetPackageOf(config, path)
  const subpath = home && firstSubpath(home.paths, path)
  return home && subpath !== undefined ? { home, subpath } : undefined
}

/** For a path below `assets/@acme/admin` in the app. */
export function amongOverrides(config: Config, path: string): PackagePlace | undefined {
  return firstFound(config.packages, (home) => {
    const subpath = firstSubpath(overrideFolders(config, home), path)
    return subpath === undefined ? undefined : { home, subpath }
  })
}

export function overrideFolders({ paths }: Config, home: AssetPackage): string[] {
  // With `node_modules` on the load path, the folder of that name is the package itself.
  return paths.map((folder) => join(folder, home.name)).filter((path) => ![home.folder, home.realFolder].includes(path))
}

/** For a name such as `@acme/admin/panel.js`. */
export function namedInPackage({ packages }: Config, name: string): PackagePlace | undefined {
  const home = packages.find((other) => `${name}/`.startsWith(`${other.name}/`))
  return home && { home, subpath: name.slice(home.name.length + 1) }
}

function firstSubpath(folders: string[], path: string): string | undefined {
  return folders.map((folder) => subpathIn(folder, path)).find((subpath) => subpath !== undefined)
}

/** Empty for the folder itself. Undefined outside the folder, and in a `node_modules` below it. */
function subpathIn(folder: string, path: string): string | undefined {
  if (path !== folder && !path.startsWith(folder + sep)) return undefined
  const subpath = withForwardSlashes(path.slice(folder.length + 1))
  return /(^|\/)node_modules(\/|$)/.test(subpath) ? undefined : subpath
}
