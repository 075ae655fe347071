import { isAbsolute } from 'node:path'
import type { AcceptedPlugin, ProcessOptions } from 'postcss'
import { isRecord } from '../../helpers/manifest.ts'
import type { Context } from '../api/plugin.ts'
import { isRelative } from '../base/file-names.ts'

// The usual names, in the order in which other tools try them after package.json.
const SCRIPTS = ['.ts', '.cts', '.mts', '.js', '.cjs', '.mjs']
export const CONFIG_FILES = [
  ...['', '.json', '.yaml', '.yml', ...SCRIPTS].map((extension) => `.postcssrc${extension}`),
  ...SCRIPTS.map((extension) => `postcss.config${extension}`),
]

export interface PostcssConfig {
  plugins: AcceptedPlugin[]
  options: ProcessOptions
}

/**
 * Loads a PostCSS config through the context, so that development sees an edit to it or its imports. `instances` holds the plugins
 * that were set up from their options in this build, which can be slow.
 */
export async function loadPostcssConfig(
  file: string,
  context: Context,
  instances: Map<string, unknown>,
): Promise<PostcssConfig> {
  const exported = await readConfig(file, context)
  const config: unknown = await (typeof exported === 'function'
    ? exported({ cwd: context.root, env: context.mode })
    : exported)
  const { plugins = [], ...options } = isRecord(config) ? config : {}
  for (const key of ['parser', 'syntax', 'stringifier']) {
    if (typeof options[key] === 'string') options[key] = await importNamed(options[key], context)
  }
  if (Array.isArray(plugins)) return { plugins: plugins.filter(Boolean).map(defaultExport).map(setUp), options }

  const named: unknown[] = []
  for (const [name, settings] of Object.entries(plugins ?? {})) {
    if (settings === false) continue
    const plugin = (await importNamed(name, context)) as (settings: unknown) => unknown
    if (!instances.has(name)) instances.set(name, Object.keys(settings ?? {}).length > 0 ? plugin(settings) : plugin)
    named.push(instances.get(name))
  }
  return { plugins: named.map(setUp), options }
}

/** PostCSS would call a plugin's creator itself, but only the result tells which plugin it is. */
function setUp(plugin: unknown): AcceptedPlugin {
  return (typeof plugin === 'function' && Reflect.get(plugin, 'postcss') === true ? plugin() : plugin) as AcceptedPlugin
}

async function readConfig(file: string, context: Context): Promise<unknown> {
  if (SCRIPTS.some((extension) => file.endsWith(extension))) return defaultExport(await context.importModule(file))
  const text = context.read(file, { source: false })
  if (file === 'package.json') return JSON.parse(text).postcss
  return file.endsWith('.json') ? JSON.parse(text) : (await import('yaml')).parse(text)
}

async function importNamed(name: string, context: Context): Promise<unknown> {
  const isPath = isRelative(name) || isAbsolute(name)
  return defaultExport(await (isPath ? context.importModule(name) : context.load(name)))
}

/** CommonJS that was compiled from an ES module has its default export one level deeper. */
function defaultExport(value: unknown): unknown {
  const inner = (value as { default?: unknown } | undefined)?.default
  return inner === undefined || inner === value || typeof value === 'function' ? value : defaultExport(inner)
}
