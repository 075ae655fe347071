import type { BundleInfo, Context, Plugin, Result, SourceFile } from '../api/plugin.ts'
import { digestValue, sha256 } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import type { Member } from '../bundlers/job.ts'
import type { Run } from '../cache/compilation.ts'
import type { PluginJob } from '../cache/plugin-job.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { advance, type Code } from '../source-maps/code.ts'
import { callHook } from './context.ts'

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
  for (const plugin of job.run.plugins.having('transformFile', file, bundle)) {
    code = await applyHook(job, plugin, code, ['file', file.name, stamp, info], (text, context) =>
      plugin.transformFile?.({ ...file, code: text, bundle: info }, context),
    )
  }
  return code
}

export function compileKey(run: Run, { file, code, stamp }: Member, bundle: BundleConfig): string {
  const compilers = run.project.languages.parse(file.path).chain.map(({ plugin }) => plugin)
  const transforms = run.plugins.having('transformFile', file, bundle)
  const plugins = [...compilers, ...transforms].map((plugin) => run.plugins.keyOf(plugin))
  return [file.name, codeKey(code), stamp, ...plugins, transforms.length > 0 && digestValue(infoOf(bundle))].join(' ')
}

export function needsPlugins(run: Run, file: SourceFile, bundle: BundleConfig): boolean {
  const [first, second] = run.project.languages.parse(file.path).chain
  const isNative = !first || (!second && first.plugin.name === 'typescript')
  return !isNative || run.plugins.having('transformFile', file, bundle).length > 0
}

/** One hook on some code, as a cached step of its own. */
export async function applyHook(
  job: PluginJob,
  plugin: Plugin,
  code: Code,
  key: unknown[],
  hook: (text: string, context: Context) => Result | undefined | Promise<Result | undefined>,
): Promise<Code> {
  const changed = await job.cached([...key, job.run.plugins.keyOf(plugin), codeKey(code)], async (inner) => {
    const result = await callHook(inner, plugin, code, (context) => hook(code.code, context))
    // A minifier that finds nothing to remove has still done its work.
    if (result === undefined || result === null || (result === code.code && key[0] !== 'minify')) return undefined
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

export function codeKey({ code, file, map }: Code): string {
  return `${file} ${sha256(code)} ${map ? sha256(map.mappings + map.sources.join()) : ''}`
}
