// What Vite's versions of two plugins take from Vite's config. Their versions for Rollup leave it to the user.

import type { InputOptions, Plugin } from 'rolldown'
import type { Step } from '../../../core/step.ts'

interface VueOptions {
  compiler?: { invalidateTypeCache?(path: string): void }
  features: { optionsAPI?: boolean; prodDevtools?: boolean; prodHydrationMismatchDetails?: boolean }
}

const isVue = ({ name }: Plugin): boolean => name === 'unplugin-vue'

export function settingsFor(step: Step, plugins: Plugin[], settings: InputOptions): InputOptions {
  const { resolve, transform } = settings
  const vue = plugins.find(isVue)
  // Libraries of Svelte components export their sources under this condition alone.
  const conditions = plugins.some(({ name }) => name === 'svelte') ? ['svelte'] : []
  return {
    ...settings,
    resolve: { ...resolve, conditionNames: [...conditions, ...(resolve?.conditionNames ?? [])] },
    transform: { ...transform, define: { ...(vue?.api && setUpVue(step, vue.api)), ...transform?.define } },
  }
}

/** Without this it goes by NODE_ENV, and would put each component's absolute path into a release. Returns Vue's flags. */
function setUpVue(step: Step, api: { options: VueOptions }): Record<string, string> {
  const { optionsAPI = true, prodDevtools = false, prodHydrationMismatchDetails = false } = api.options.features
  const isProduction = step.mode === 'production'
  const fromBuild = { root: step.project.config.root, isProduction, devToolsEnabled: prodDevtools || !isProduction }
  api.options = { ...api.options, ...fromBuild }
  return {
    __VUE_OPTIONS_API__: String(optionsAPI),
    __VUE_PROD_DEVTOOLS__: String(prodDevtools),
    __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: String(prodHydrationMismatchDetails),
  }
}

/** Vue's compiler keeps the files from which it took the types of props, and would not see an edit to one. */
export function forgetVueTypes({ compilation }: Step, plugins: Plugin[]): void {
  const options: VueOptions | undefined = plugins.find(isVue)?.api?.options
  if (!options) return
  for (const { what, name } of compilation.configCode.reads()) {
    if (what === 'file') options.compiler?.invalidateTypeCache?.(name)
  }
}
