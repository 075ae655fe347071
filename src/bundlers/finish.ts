import type { Plugin } from '../api/plugin.ts'
import { extensionOf } from '../base/file-names.ts'
import type { Run } from '../cache/compilation.ts'
import type { PluginJob } from '../cache/plugin-job.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { applyHook, codeKey, infoOf } from '../plugin-host/files.ts'
import type { Code } from '../source-maps/code.ts'
import { minifyScript, needsWholeBundle } from './script/minify.ts'

/** Whether minifying has to wait for the whole. Otherwise it is done earlier and in pieces, which is faster. */
export function minifiesLate({ plugins }: Run, bundle: BundleConfig): boolean {
  if (!bundle.minify) return false
  const file = plugins.fileOf(bundle.name)
  const hooked =
    plugins.having('transformBundle', file, bundle).length + plugins.having('minify', file, bundle).length > 0
  return hooked || (extensionOf(bundle.name) === '.js' && needsWholeBundle(bundle.minify))
}

export interface Whole {
  /** Of the bundle, or of one of its chunks. */
  name: string
  code: Code
  /** It is still to be minified. */
  unminified: boolean
  isModule?: boolean
}

/** The last steps for a bundle or chunk. It gives the same object back when none of them changed anything. */
export async function finishBundle(job: PluginJob, bundle: BundleConfig, whole: Whole): Promise<Code> {
  const { plugins } = job.run
  const file = plugins.fileOf(whole.name)
  const info = infoOf(bundle)
  const apply = (hook: 'transformBundle' | 'minify' | 'finishBundle', plugin: Plugin, code: Code): Promise<Code> =>
    applyHook(job, plugin, code, [hook, file.name, info], (text, context) =>
      plugin[hook]?.({ ...file, code: text, bundle: info }, context),
    )

  const minify = async (code: Code): Promise<Code> => {
    for (const plugin of plugins.having('minify', file, bundle).reverse()) {
      const minified = await apply('minify', plugin, code)
      if (minified !== code) return minified
    }
    return builtInMinify(job, bundle, { ...whole, code })
  }

  let { code } = whole
  for (const plugin of plugins.having('transformBundle', file, bundle))
    code = await apply('transformBundle', plugin, code)
  if (whole.unminified) code = await minify(code)
  for (const plugin of plugins.having('finishBundle', file, bundle)) code = await apply('finishBundle', plugin, code)
  return code
}

async function builtInMinify(job: PluginJob, { minify }: BundleConfig, { name, code, isModule }: Whole): Promise<Code> {
  const extension = extensionOf(name)
  if (!minify || (extension !== '.js' && extension !== '.css')) return code
  return job.cached(
    ['minify', extension, codeKey(code), minify, isModule, job.project.config.targets, job.maps],
    async (inner) => {
      if (extension === '.js') return minifyScript(inner, code, minify, isModule)
      return (await import('./stylesheet/print.ts')).minifySheet(inner, code)
    },
  )
}
