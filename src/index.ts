import type { FastifyPluginAsync } from 'fastify'
import type { Assets } from '../helpers/assets.ts'
import type {
  CleanOptions,
  CleanResult,
  VerifyOptions,
  VerifyResult,
  WriteOptions,
  WriteResult,
} from './api/commands.ts'
import type { ConfigFunction, UserConfig } from './api/config.ts'
import { asPlugin, type FastifyAssetsOptions, register } from './server/adapters/fastify/plugin.ts'
import { type LoadAssetsOptions, loadHelpers, releaseCatalog } from './server/load-assets.ts'
import { modeOf } from './server/options.ts'
import { startServer } from './server/start.ts'

export type { Assets } from '../helpers/assets.ts'
export type { UserConfig as Config } from './api/config.ts'
export type { Context, Plugin } from './api/plugin.ts'
export type { FastifyAssetsOptions, LoadAssetsOptions }

/**
 * Serves a project's assets, and gives templates the helpers.
 *
 * @example
 * await app.register(assets, { eta })
 */
const assets: FastifyPluginAsync<FastifyAssetsOptions> = asPlugin((app, options) => register(startServer, app, options))

export default assets

/**
 * Gives a mail or a job the helpers, without a server. They keep nothing open, so the process can exit.
 *
 * @example
 * const assets = await loadAssets({ origin: 'https://example.com' })
 */
export async function loadAssets(options: LoadAssetsOptions = {}): Promise<Assets> {
  if (modeOf(options) !== 'development') return loadHelpers(releaseCatalog(startServer), options)
  return loadHelpers((await import('./server/dev/standalone.ts')).standaloneCatalog, options)
}

/**
 * Gives a config its type.
 *
 * @example
 * export default defineConfig({ bundles: { 'app.js': ['jquery', 'app'] } })
 */
export function defineConfig(config: UserConfig): UserConfig
export function defineConfig(config: ConfigFunction): ConfigFunction
export function defineConfig(config: UserConfig | ConfigFunction): UserConfig | ConfigFunction {
  return config
}

// The commands load on first use, so that a production server never pays for them.

/** Does what `assets write` does, and returns what its `--json` prints. */
export async function write(options?: WriteOptions): Promise<WriteResult> {
  return (await import('./commands/write.ts')).write(options)
}

/** Does what `assets clean` does, and returns what its `--json` prints. */
export async function clean(options?: CleanOptions): Promise<CleanResult> {
  return (await import('./commands/clean.ts')).clean(options)
}

/** Does what `assets verify` does, and returns what its `--json` prints. Faults are in the result, and do not throw. */
export async function verify(options?: VerifyOptions): Promise<VerifyResult> {
  return (await import('./commands/verify.ts')).verify(options)
}
