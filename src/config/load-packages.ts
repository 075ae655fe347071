import { existsSync, realpathSync } from 'node:fs'
import { join, relative } from 'node:path'
import type { UserConfig } from '../api/config.ts'
import { AssetError, attempt, collecting, throwAll } from '../base/errors.ts'
import { isInside, withForwardSlashes } from '../base/file-names.ts'
import { configAlone, packageFolders } from './asset-packages.ts'
import { configsIn } from './find.ts'
import type { ModuleLoader } from './modules.ts'
import type { AssetPackage, Config } from './resolve.ts'

type Installed = Pick<AssetPackage, 'name' | 'folder' | 'realFolder'> & { configFile: string | undefined }

/** Reads and checks the config file at a path. `file` is what messages call it. */
export type ReadConfig = (path: string, file: string) => Promise<{ settings: UserConfig; text: string }>

/** Finds the named packages, and reads their configs. */
export async function loadPackages(
  app: Config,
  names: string[],
  modules: ModuleLoader,
  read: ReadConfig,
): Promise<AssetPackage[]> {
  const errors: AssetError[] = []
  const installed = [...new Set(names)].flatMap((name) => collecting(errors, () => find(app, name, modules)) ?? [])
  throwAll(errors)
  const packages: AssetPackage[] = []
  for (const { configFile, ...place } of installed) {
    const found: AssetPackage = { ...place, paths: [], settings: {} }
    if (configFile) {
      const file = idOf(app, join(place.folder, relative(place.realFolder, configFile)))
      const { settings, text } = await read(configFile, file)
      Object.assign(found, { settings, source: { file, text } })
    }
    packages.push({ ...found, paths: loadPathOf(app, found) })
  }
  return packages
}

function find(app: Config, name: string, modules: ModuleLoader): Installed {
  const { folder, realFolder, configs } = modules.observe(() => {
    const folder = [...packageFolders(app.root, name)].find((path) => existsSync(path))
    const realFolder = folder && attempt(() => realpathSync(folder))
    return { folder, realFolder, configs: realFolder ? configsIn(realFolder) : [] }
  })
  const fail = (message: string, hint: string): never => {
    throw new AssetError(`the package "${name}" ${message}`, { location: app.locate(['packages', name]), hint })
  }
  if (!folder || !realFolder) return fail('is not installed', `Run "npm install --save-dev ${name}".`)
  if (realFolder === app.root) return fail('is this project', 'Remove it from "packages".')
  if (configs.length > 1)
    fail(`has more than one config: ${configs.map((path) => idOf(app, path)).join(' and ')}`, 'Remove all but one.')
  // An example app may lie inside the package.
  const isInApp = (path: string): boolean => isInside(app.root, realFolder) && isInside(path, app.root)
  const shared = app.paths.find((path) => isInside(path, folder) || (isInside(path, realFolder) && !isInApp(path)))
  if (shared) fail(`is also in "paths", as ${idOf(app, shared)}`, 'Keep one of the two, since a file has one name.')
  return { name, folder, realFolder, configFile: configs[0] }
}

function loadPathOf(app: Config, found: AssetPackage): string[] {
  const { paths, locate } = configAlone(app, found)
  return paths.map((path) => {
    const subpath = withForwardSlashes(relative(found.realFolder, path))
    if (isInside(path, found.realFolder) && !subpath.split('/').includes('node_modules'))
      return join(found.folder, subpath)
    throw new AssetError(`the package "${found.name}" has ${subpath} in "paths", which is not one of its own folders`, {
      location: locate(['paths', subpath]),
      hint: "An installed copy has no such folder. Move the files into the package, or refer to them by their package's name.",
    })
  })
}

function idOf({ root }: Config, path: string): string {
  return withForwardSlashes(relative(root, path))
}
