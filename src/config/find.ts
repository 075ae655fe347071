import { existsSync, readdirSync, realpathSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import type { ProjectOptions } from '../api/commands.ts'
import type { ConfigFunction, UserConfig } from '../api/config.ts'
import { AssetError, attempt } from '../base/errors.ts'

// Notepad adds ".txt". Such a file gets an error, since it would otherwise be silently ignored.
const CONFIG_NAME = /^assets\.config\.([cm]?[jt]s|jsonc?|ya?ml)(\.txt)?$/i

export function isGivenInCode(config: ProjectOptions['config']): config is UserConfig | ConfigFunction {
  return typeof config === 'object' || typeof config === 'function'
}

export function findConfigFile(options: ProjectOptions): string | undefined {
  if (isGivenInCode(options.config)) return undefined
  const root = projectRoot(options)
  if (options.config !== undefined) {
    const path = resolve(root, options.config)
    if (existsSync(path)) return path
    throw new AssetError(`cannot find the config file ${options.config}`, { hint: `Looked in ${root}.` })
  }
  const found = configsIn(root)
  if (found.length < 2) return found[0]
  throw new AssetError(`more than one config: ${found.map((path) => relative(root, path)).join(' and ')}`, {
    hint: 'Remove all but one, or choose with --config.',
  })
}

export function projectRoot({ root, config }: ProjectOptions): string {
  if (root !== undefined) {
    if (!existsSync(root)) throw new AssetError(`cannot find the project folder ${root}`)
    return realpathSync(root)
  }
  const start = process.cwd()
  if (typeof config === 'string') return start
  let withSources: string | undefined
  for (let folder = start; ; folder = dirname(folder)) {
    if (configsIn(folder).length > 0 || existsSync(join(folder, 'package.json'))) return folder
    if (existsSync(join(folder, 'assets'))) withSources ??= folder
    if (folder === dirname(folder)) return withSources ?? start
  }
}

export function configsIn(folder: string): string[] {
  // A folder above the project need not be readable.
  const names = attempt(() => readdirSync(folder)) ?? []
  return names.flatMap((name) => (CONFIG_NAME.test(name) ? join(folder, name) : [])).sort()
}
