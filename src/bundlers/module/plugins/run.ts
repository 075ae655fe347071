import type { InputOptions, Plugin } from 'rolldown'
import { isRecord } from '../../../../helpers/manifest.ts'
import { AssetError, type Location } from '../../../base/errors.ts'
import { explainWebpackPlugin } from '../../../config/foreign-plugins.ts'
import type { BundleContext } from '../context.ts'
import { withFrameworkSettings } from './frameworks.ts'
import { handOver } from './hand-over.ts'
import { hasRollupHooks, wrapHooks } from './hooks.ts'
import { checkForVite } from './vite.ts'

/** Runs the bundler with the config's plugins. They report their inputs with `addWatchFile`, but may read more. */
export async function withUserPlugins(
  context: BundleContext,
  settings: InputOptions,
  generate: (settings: InputOptions) => Promise<void>,
): Promise<void> {
  const { step } = context
  const plugins = await listPlugins(context, step.project.config.rolldownPlugins)
  for (const plugin of plugins) {
    checkForVite(step, plugin)
    step.runsUserCode(`Rolldown plugin "${plugin.name}"`, { reportsInputs: true })
  }
  // Rolldown's own plugins are native, and have no hooks to wrap.
  const wrapped = plugins.map((plugin) => (hasRollupHooks(plugin) ? wrapHooks(context, plugin) : plugin))
  const { before, after } = handOver(context)
  const ordered = [before, ...wrapped, after, settings.plugins]
  await withFrameworkSettings(context, plugins, { ...settings, plugins: ordered }, generate)
}

/** Flattens the list as Rollup does, and sorts it as Vite does, since many plugins are written for both. */
async function listPlugins(context: BundleContext, options: unknown[]): Promise<Plugin[]> {
  const plugins: Plugin[] = []
  const locate = (): Location | undefined => context.step.project.config.locate(['rolldown', 'plugins'])
  for (const option of await Promise.all(options)) {
    const forWebpack = isRecord(option) && explainWebpackPlugin(option)
    if (forWebpack) throw new AssetError(forWebpack.message, { hint: forWebpack.hint, location: locate() })
    if (Array.isArray(option)) plugins.push(...(await listPlugins(context, option)))
    else if (isRecord(option)) plugins.push(option as unknown as Plugin)
    else if (option) {
      throw new AssetError(`"rolldown.plugins" holds a ${typeof option}, which is no plugin`, {
        location: locate(),
        hint: 'Import the plugin and call it, as in "vue()".',
      })
    }
  }
  const rank = (plugin: Plugin): number => ['pre', undefined, 'post'].indexOf(Reflect.get(plugin, 'enforce'))
  return plugins.sort((a, b) => rank(a) - rank(b))
}
