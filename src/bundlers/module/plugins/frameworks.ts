// What Vite's versions of two plugins take from Vite's config. Their versions for Rollup leave it to the user.

import { readFileSync, realpathSync } from 'node:fs'
import { resolve } from 'node:path'
import type { InputOptions, Plugin } from 'rolldown'
import { fileSize } from '../../../base/digest.ts'
import type { Step } from '../../../core/step.ts'
import type { BundleContext } from '../context.ts'

/** How Vue's compiler reads the files from which it takes the types of props. */
interface VueFiles {
  fileExists(path: string): boolean
  readFile(path: string): string | undefined
  realpath?(path: string): string
}

/** A component's `<script>` and `<script setup>`, as Vue's compiler has joined them. */
export interface CompiledScript {
  content: string
  imports?: Record<string, { isUsedInTemplate: boolean }>
}

interface VueCompiler {
  parse(source: string, options: object): { descriptor: { filename: string } }
  compileScript(descriptor: { filename: string }, options: object): CompiledScript
  invalidateTypeCache?(path: string): void
}

interface VueOptions {
  compiler?: VueCompiler
  script?: { fs?: VueFiles }
  features: { optionsAPI?: boolean; prodDevtools?: boolean; prodHydrationMismatchDetails?: boolean }
}

const NODE_FILES: VueFiles = {
  fileExists: (path) => fileSize(path) !== undefined,
  readFile: (path) => (fileSize(path) === undefined ? undefined : readFileSync(path, 'utf8')),
  realpath: realpathSync,
}

/** The type files that each Vue plugin's compiler has read. */
const typeFiles = new WeakMap<object, Set<string>>()
/** The script that each Vue plugin compiled last for each component, by the component's path. */
const compiledScripts = new WeakMap<object, Map<string, CompiledScript>>()

/** Calls `generate` with the settings that the plugins for Vue and Svelte need. */
export async function withFrameworkSettings(
  { step, conditions, modules, of }: BundleContext,
  plugins: Plugin[],
  settings: InputOptions,
  generate: (settings: InputOptions) => Promise<void>,
): Promise<void> {
  const vue = vueAmong(plugins)
  // Libraries of Svelte components export their sources under this condition alone.
  if (plugins.some(({ name }) => name === 'svelte')) conditions.push('svelte')
  const read = vue ? typeFilesOf(vue) : new Set<string>()
  await generate({
    ...settings,
    // The plugin for Vue loads its compiler as the build starts.
    plugins: [settings.plugins, vue && { name: 'assets:vue', buildStart: () => void compiledScriptsOf(plugins) }],
    transform: { ...settings.transform, define: { ...(vue && setUpVue(step, vue)), ...settings.transform?.define } },
  })
  const components = [...modules.keys()].filter((id) => /\.vue($|\?)/.test(id))
  for (const path of read) {
    // The compiler reads a file only for the first component that needs it.
    for (const id of components) of(id).step.dependOn(resolve(path))
    // The compiler caches these files for the whole process, and would not see an edit.
    vue?.options.compiler?.invalidateTypeCache?.(path)
  }
}

function vueAmong(plugins: Plugin[]): { options: VueOptions } | undefined {
  return plugins.find(({ name }) => name === 'unplugin-vue')?.api
}

/** Gives the plugin for Vue a compiler that records its results. Returns undefined if there is no such plugin. */
export function compiledScriptsOf(plugins: Plugin[]): Map<string, CompiledScript> | undefined {
  const vue = vueAmong(plugins)
  const original = vue?.options.compiler
  if (!vue || !original) return undefined
  const known = compiledScripts.get(vue)
  if (known) return known
  const scripts = new Map<string, CompiledScript>()
  compiledScripts.set(vue, scripts)
  const compiler: VueCompiler = {
    ...original,
    parse(source, options) {
      const parsed = original.parse(source, options)
      scripts.set(parsed.descriptor.filename, { content: '' })
      // The same text gives the same descriptor, for which the plugin would reuse a script with outdated prop types.
      return { ...parsed, descriptor: { ...parsed.descriptor } }
    },
    compileScript(descriptor, options) {
      const script = original.compileScript(descriptor, options)
      scripts.set(descriptor.filename, script)
      return script
    },
  }
  vue.options = { ...vue.options, compiler }
  return scripts
}

function typeFilesOf(vue: { options: VueOptions }): Set<string> {
  const known = typeFiles.get(vue)
  if (known) return known
  const paths = new Set<string>()
  typeFiles.set(vue, paths)
  const { fs = NODE_FILES } = vue.options.script ?? {}
  const readFile: VueFiles['readFile'] = (path) => {
    paths.add(path)
    return fs.readFile(path)
  }
  vue.options = { ...vue.options, script: { ...vue.options.script, fs: { ...fs, readFile } } }
  return paths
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
