// The packages that the config names under `packages`, whose assets join the app's.

import { dirname, join } from 'node:path'
import { locator } from './locate.ts'
import { type AssetPackage, type Config, resolveConfig } from './resolve.ts'

/** The keys of a package's config that count. They say what its assets are; the app says how assets are built. */
export const PACKAGE_KEYS = ['paths', 'alias', 'bundles', 'static', 'components'] as const

/** The package's config as if it were built alone. */
export function configAlone(app: Config, { name, realFolder, settings, source }: AssetPackage): Config {
  const { minify, conditions, encoding } = app
  const locate = source ? locator(source.file, source.text) : () => app.locate(['packages', name])
  // Its `outDir` and `cacheDir` stay, so that what its own builds left there is not taken for sources.
  const user = { ...settings, minify, conditions, encoding }
  const packages = app.packages.filter((other) => other.name !== name)
  return { ...resolveConfig(user, realFolder, undefined, locate), packages }
}

/** The places where Node looks for a package, nearest first. */
export function* packageFolders(start: string, name: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield join(folder, 'node_modules', name)
    if (folder === dirname(folder)) return
  }
}
