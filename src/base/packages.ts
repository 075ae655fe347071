import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { isRecord } from '../../helpers/manifest.ts'
import { AssetError, attempt, errorCode } from './errors.ts'
import { reachable } from './lists.ts'

/** Imports the project's copy of a package, or else the copy that this package can reach. */
export async function loadPackage<T>(name: string, root: string, file?: string): Promise<T> {
  // This also fails for an ES module that only `import` can find.
  const path = attempt(() => createRequire(join(root, 'package.json')).resolve(name))
  try {
    return (await import(path ? pathToFileURL(path).href : name)) as T
  } catch (error) {
    if (path || errorCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error
    throw new AssetError(`the package "${name}" is not installed`, {
      location: file ? { file } : undefined,
      hint: `Run "npm install --save-dev ${name}".`,
    })
  }
}

/** `@scope/name/a/b` is the package `@scope/name` and the path `a/b` in it. */
export function splitPackage(name: string): { packageName: string; subpath: string } {
  const segments = name.split('/')
  const length = name.startsWith('@') ? 2 : 1
  return { packageName: segments.slice(0, length).join('/'), subpath: segments.slice(length).join('/') }
}

/** The packages that a package.json lists in `fields`. By default those for production and for development. */
export function dependencyNames(
  manifest: Record<string, unknown>,
  fields = ['dependencies', 'devDependencies'],
): string[] {
  return fields
    .map((field) => manifest[field])
    .filter(isRecord)
    .flatMap(Object.keys)
}

/** The folders of a package and of all the installed packages that it depends on. */
export function withDependencies(
  top: string,
  manifestOf: (folder: string) => Record<string, unknown>,
  finder: { findPackage(name: string, from: string): string | undefined },
): string[] {
  const dependenciesOf = (folder: string): string[] => {
    const names = dependencyNames(manifestOf(folder), ['dependencies', 'optionalDependencies', 'peerDependencies'])
    return names.flatMap((name) => finder.findPackage(name, join(folder, 'package.json')) ?? [])
  }
  return [top, ...reachable(top, dependenciesOf)]
}

/** The installed package that a path is in, if any. */
export function packageOf(path: string): { name: string; folder: string } | undefined {
  const [folder, name] = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path) ?? []
  return folder && name ? { folder, name: name.replace('\\', '/') } : undefined
}

/** A path from its last `node_modules/` on, which hides how the package manager laid packages out. */
export function withoutPackageLayout(id: string): string {
  return id.slice(Math.max(0, id.lastIndexOf('node_modules/'))).normalize('NFC')
}
