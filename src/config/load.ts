import { dirname, relative } from 'node:path'
import type { Mode } from '../api/build.ts'
import type { ProjectOptions } from '../api/commands.ts'
import type { UserConfig } from '../api/config.ts'
import { findConfigFile, isGivenInCode, projectRoot } from './find.ts'
import { parseConfig } from './formats.ts'
import { type Locate, locator } from './locate.ts'
import { ModuleLoader } from './modules.ts'
import { type Config, resolveConfig } from './resolve.ts'

const nowhere: Locate = () => undefined

/** Finds, runs and checks the config. `modules` then knows the files that it was made from. */
export async function loadConfig(
  options: ProjectOptions = {},
  mode: Mode = 'production',
  modules = new ModuleLoader(),
): Promise<Config> {
  const root = projectRoot(options)
  if (isGivenInCode(options.config)) {
    const given = typeof options.config === 'function' ? await options.config({ mode }) : options.config
    return resolveConfig(await validate(given, nowhere), root, undefined, nowhere)
  }
  const path = findConfigFile(options)
  if (!path) return resolveConfig({}, root, undefined, nowhere)

  const file = relative(root, path).replaceAll('\\', '/')
  const text = modules.read(path, file)
  const locate = locator(file, text)
  const config = await validate(await parseConfig({ path, file, text, mode }, modules), locate)
  return resolveConfig(config, dirname(path), path, locate)
}

async function validate(value: unknown, locate: Locate): Promise<UserConfig> {
  const { validateConfig } = await import('./validate.ts')
  return validateConfig(value, locate)
}
