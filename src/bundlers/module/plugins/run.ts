import { AsyncLocalStorage } from 'node:async_hooks'
import type { InputOptions, Plugin } from 'rolldown'
import { isRecord } from '../../../../helpers/manifest.ts'
import { AssetError } from '../../../base/errors.ts'
import { runConfigCode } from '../../../core/foreign/steps.ts'
import type { BundleContext } from '../context.ts'
import { forgetVueTypes, settingsFor } from './frameworks.ts'
import { handOver } from './hand-over.ts'
import { ROLLUP_HOOKS, wrapHooks } from './hooks.ts'
import { checkForVite } from './vite.ts'

/** Runs the bundler with the config's plugins. They are foreign code, so the step depends on all that they read. */
export async function withUserPlugins(
  run: BundleContext,
  settings: InputOptions,
  generate: (settings: InputOptions) => Promise<void>,
): Promise<void> {
  const { step } = run
  await runConfigCode(step, async () => {
    // The bundler calls hooks from its own threads, which would leave the recording.
    const inRecording = AsyncLocalStorage.snapshot()
    const plugins = await listPlugins(run, step.project.config.rolldownPlugins)
    for (const plugin of plugins) checkForVite(step, plugin)
    const wrapped = plugins.map((plugin) => {
      if (ROLLUP_HOOKS.some((hook) => hook in plugin)) return wrapHooks(run, plugin, inRecording)
      // Rolldown's own plugins are native, and what they read cannot be seen.
      step.tracker.uncacheable = true
      return plugin
    })
    const { before, after } = handOver(run)
    await generate({ ...settingsFor(step, plugins, settings), plugins: [before, ...wrapped, after, settings.plugins] })
    forgetVueTypes(step, plugins)
  })
}

/** Flattens the list as Rollup does, and sorts it as Vite does, since many plugins are written for both. */
async function listPlugins(run: BundleContext, options: unknown[]): Promise<Plugin[]> {
  const plugins: Plugin[] = []
  for (const option of await Promise.all(options)) {
    if (Array.isArray(option)) plugins.push(...(await listPlugins(run, option)))
    else if (isRecord(option)) plugins.push(option as unknown as Plugin)
    else if (option) {
      throw new AssetError(`"rolldown.plugins" holds a ${typeof option}, which is no plugin`, {
        location: run.step.project.config.locate(['rolldown', 'plugins']),
        hint: 'Import the plugin and call it, as in "vue()".',
      })
    }
  }
  const rank = (plugin: Plugin): number => ['pre', undefined, 'post'].indexOf(Reflect.get(plugin, 'enforce'))
  return plugins.sort((a, b) => rank(a) - rank(b))
}
