import { dirname, relative } from 'node:path'
import type { Mode } from '../api/build.ts'
import type { ProjectOptions } from '../api/commands.ts'
import type { UserConfig } from '../api/config.ts'
import { AssetError } from '../base/errors.ts'
import { toList } from '../base/lists.ts'
import { findConfigFile, isGivenInCode, projectRoot } from './find.ts'
import { parseConfig } from './formats.ts'
import { loadPackages, type ReadConfig } from './load-packages.ts'
import { type Locate, locator } from './locate.ts'
import { ModuleLoader } from './modules.ts'
import { type Config, resolveConfig } from './resolve.ts'

const nowhere: Locate = () => undefined

/**
 * Finds, runs and checks the config. A build passes `modules`, which then knows the files that the config was made from.
 * Only then are the named packages read, since a server in production need not have them.
 */
export async function loadConfig(
  options: ProjectOptions = {},
  mode: Mode = 'production',
  modules?: ModuleLoader,
): Promise<Config> {
  const loader = modules ?? new ModuleLoader()
  const read: ReadConfig = async (path, file) => {
    const text = loader.read(path, file)
    return {
      text,
      settings: await validate(await parseConfig({ path, file, text, mode }, loader), locator(file, text)),
    }
  }
  const complete = async (settings: UserConfig, root: string, path?: string, locate = nowhere): Promise<Config> => {
    const config = resolveConfig(settings, root, path, locate)
    // Development always has source maps.
    if (config.debugIds && !config.sourceMaps && mode === 'production') {
      throw new AssetError('"debugIds" needs source maps', {
        location: locate(['debugIds']),
        hint: `Set "sourceMaps" to 'hidden', which writes them without serving them, or to true.`,
      })
    }
    return modules
      ? { ...config, packages: await loadPackages(config, toList(settings.packages), modules, read) }
      : config
  }

  const root = projectRoot(options)
  if (isGivenInCode(options.config)) {
    const given = typeof options.config === 'function' ? await options.config({ mode }) : options.config
    return complete(await validate(given, nowhere), root)
  }
  const path = findConfigFile(options)
  if (!path) return complete({}, root)
  const file = relative(root, path).replaceAll('\\', '/')
  const { settings, text } = await read(path, file)
  return complete(settings, dirname(path), path, locator(file, text))
}

async function validate(value: unknown, locate: Locate): Promise<UserConfig> {
  const { validateConfig } = await import('./validate.ts')
  return validateConfig(value, locate)
}
