import type { Member } from '../bundlers/job.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { digestValue, sha256 } from '../digest.ts'
import { AssetError } from '../errors.ts'
import type { BundleInfo, Context, Plugin, Result, SourceFile } from '../plugin.ts'
import { advance, type Code } from '../sources/code.ts'
import { callHook } from './context.ts'
import type { PluginJob } from './plugin-job.ts'
import type { Run } from './run.ts'

/** Runs a file through the compilers that its extensions call for, then through the plugins that transform files. */
export async function compile(
  job: PluginJob,
  { file, code: source, stamp, compiled }: Member,
  bundle: BundleConfig,
): Promise<Code> {
  if (compiled) return source
  let code = source
  for (const { plugin, compiler, extension } of job.project.languages.parse(file.path).chain) {
    code = await applyHook(job, plugin, code, [extension, file.name, stamp], async (text, context) => {
      return (
        (await compiler.compile({ ...file, code: text }, context)) ??
        context.fail(`plugin "${plugin.name}" returned no code`)
      )
    })
  }
  const info = infoOf(bundle)
  for (const plugin of transformers(job.run, file)) {
    code = await applyHook(job, plugin, code, ['file', file.name, stamp, info], (text, context) =>
      plugin.transformFile?.({ ...file, code: text, bundle: info }, context),
    )
  }
  return code
}

export function compileKey(run: Run, { file, code, stamp }: Member, bundle: BundleConfig): string {
  const compilers = run.project.languages.parse(file.path).chain.map(({ plugin }) => plugin)
  const transforms = transformers(run, file)
  const plugins = [...compilers, ...transforms].map((plugin) => run.pluginKeys.get(plugin))
  return [file.name, codeKey(code), stamp, ...plugins, transforms.length > 0 && digestValue(infoOf(bundle))].join(' ')
}

export function needsPlugins(run: Run, file: SourceFile): boolean {
  const [first, second] = run.project.languages.parse(file.path).chain
  const isNative = !first || (!second && first.plugin.name === 'typescript')
  return !isNative || transformers(run, file).length > 0
}

/** One hook on some code, as a cached step of its own. */
export async function applyHook(
  job: PluginJob,
  plugin: Plugin,
  code: Code,
  key: unknown[],
  hook: (text: string, context: Context) => Result | undefined | Promise<Result | undefined>,
): Promise<Code> {
  const changed = await job.cached([...key, job.run.pluginKeys.get(plugin), codeKey(code)], async (inner) => {
    const result = await callHook(inner, plugin, code, (context) => hook(code.code, context))
    if (result === undefined || result === null || result === code.code) return undefined
    if (typeof result === 'string' || typeof result.code === 'string') return advance(inner.project, code, result)
    throw new AssetError(`plugin "${plugin.name}" returned no code`, {
      location: { file: code.file },
      hint: 'The hook must return a string, or { code, map }.',
    })
  })
  return changed ?? code
}

export function infoOf({ name, meta = {} }: BundleConfig): BundleInfo {
  return { name, meta }
}

function transformers(run: Run, file: SourceFile): Plugin[] {
  return run.plugins.filter((plugin) => plugin.transformFile && run.includes(plugin, file))
}

function codeKey({ code, file, map }: Code): string {
  return `${file} ${sha256(code)} ${map ? sha256(map.mappings + map.sources.join()) : ''}`
}
