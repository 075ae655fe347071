import type { Plugin } from 'rolldown'
import type { BundleContext } from '../../context.ts'
import { islandElement } from './islands.ts'
import { refreshComponents } from './refresh.ts'
import { svelteComponents } from './svelte.ts'
import { vueComponents } from './vue.ts'

/** The plugins that make components replace themselves. They run after the user's, and may write `import.meta.hot`. */
export function frameworkPlugins(context: BundleContext): Plugin[] {
  const hasUserPlugins = context.step.project.config.rolldownPlugins.length > 0
  return [
    ...(hasUserPlugins ? [vueComponents(context), svelteComponents()] : []),
    refreshComponents(context),
    islandElement(),
  ]
}
