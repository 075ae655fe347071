import type { Step } from '../../core/step.ts'
import { memberKey } from '../../plugin-host/code-hooks.ts'
import { bundleKey } from '../format.ts'
import type { Entries, Graph, GraphOptions } from './graph.ts'

/** Bundles the entries with all that they import. The bundler is loaded only if the cache has no result. */
export function wholeGraph(step: Step, entries: Entries, options: GraphOptions): Promise<Graph> {
  const inputs = entries.map(({ bundle, members }) => [
    bundleKey(step, { ...bundle, files: [] }),
    members.map((member) => memberKey(step, member, bundle)),
  ])
  return step.cached(['modules', inputs, options, bundlerSettings(step)], async (inner) =>
    (await import('./bundle.ts')).bundleModules(inner, entries, options),
  )
}

/** What the config says to every run of the bundler, for a cache key. */
export function bundlerSettings({ compilation: { plugins }, project, maps, mode }: Step): unknown[] {
  const { targets, define, external, globals, missing, rolldownPlugins } = project.config
  const pluginKeys = plugins.all.map((plugin) => plugins.keyOf(plugin))
  return [pluginKeys, targets, define, external, globals, missing, rolldownPlugins.length, maps, mode]
}
