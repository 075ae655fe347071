import type { Plugin } from 'rolldown'
import { AssetError } from '../../../base/errors.ts'
import type { Step } from '../../../core/step.ts'
import { hasRollupHooks } from './hooks.ts'

const VITE_HOOKS = ['config', 'configResolved', 'configureServer', 'transformIndexHtml', 'handleHotUpdate', 'hotUpdate']

const INSTEAD: [name: RegExp, hint: string][] = [
  [/^@tailwindcss\/vite/, 'Remove it: a stylesheet that imports Tailwind is compiled without a plugin.'],
  [/^unocss:/, 'Use "@unocss/postcss" in a PostCSS config, and write "@unocss;" in a stylesheet.'],
  [/^vite:vue$/, 'Use "unplugin-vue/rolldown".'],
  [/^vite-plugin-svelte/, 'Use "rollup-plugin-svelte".'],
  [/^vite-plugin-pwa/, 'Write a service worker that imports its URLs from "assets:release".'],
  [/^(vite:(react|preact)|preact:|prefresh)/, 'Remove it: JSX is compiled without a plugin, as tsconfig.json says.'],
]

const MADE_FOR_BOTH = ['@mdx-js/rollup']

/** Refuses a plugin that cannot work without Vite, and warns of one that may not. */
export function checkForVite(step: Step, plugin: Plugin): void {
  const hooks = VITE_HOOKS.filter((hook) => Reflect.get(plugin, hook))
  const isForServer = Reflect.get(plugin, 'apply') === 'serve'
  if ((hooks.length === 0 && !isForServer) || MADE_FOR_BOTH.includes(plugin.name)) return
  const known = INSTEAD.find(([name]) => name.test(plugin.name))?.[1]
  const details = {
    location: step.project.config.locate(['rolldown', 'plugins']),
    hint: known ?? 'Use its version for Rolldown or Rollup. An unplugin has one at "<package>/rolldown".',
  }
  if (known || isForServer || !hasRollupHooks(plugin))
    throw new AssetError(
      `plugin "${plugin.name}" needs Vite's own server or config, and Vite does not run here`,
      details,
    )
  step.warn({
    kind: 'Rollup plugin',
    ...details,
    hint: `${details.hint} If it works as it is, leave those hooks out: { ...plugin(), ${hooks.map((hook) => `${hook}: null`).join(', ')} }.`,
    message: `plugin "${plugin.name}" has hooks that need Vite's own server or config, and never run here: ${hooks.join(', ')}`,
  })
}
