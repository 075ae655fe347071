import { extensionOf } from '../base/file-names.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Compilation } from '../core/compilation.ts'
import type { Step } from '../core/step.ts'
import { codeKey, minifyByPlugin, transformBundle } from '../plugin-host/code-hooks.ts'
import type { Code } from '../source-maps/code.ts'
import { minifyScript, needsWholeBundle } from './script/minify.ts'

/** Whether minifying has to wait for the joined bundle. Otherwise it is done file by file, which is faster. */
export function minifiesLate({ plugins }: Compilation, bundle: BundleConfig): boolean {
  if (!bundle.minify) return false
  const file = plugins.fileOf(bundle.name)
  const hooked =
    plugins.having('transformBundle', file, bundle).length + plugins.having('minify', file, bundle).length > 0
  return hooked || (extensionOf(bundle.name) === '.js' && needsWholeBundle(bundle.minify))
}

/** A bundle or one of its chunks, with all its files in it. */
export interface Joined {
  name: string
  code: Code
  /** It is still to be minified. */
  unminified: boolean
  isModule?: boolean
}

/** The last changes to a bundle or chunk. Returns the same `code` object if there were none. */
export async function finishBundle(step: Step, bundle: BundleConfig, joined: Joined): Promise<Code> {
  const { name } = joined
  let code = await transformBundle(step, 'transformBundle', bundle, name, joined.code)
  if (joined.unminified) {
    code = (await minifyByPlugin(step, bundle, name, code)) ?? (await builtInMinify(step, bundle, { ...joined, code }))
  }
  return transformBundle(step, 'finishBundle', bundle, name, code)
}

async function builtInMinify(step: Step, { minify }: BundleConfig, { name, code, isModule }: Joined): Promise<Code> {
  const extension = extensionOf(name)
  if (!minify || (extension !== '.js' && extension !== '.css')) return code
  return step.cached(
    ['minify', extension, codeKey(code), minify, isModule, step.project.config.targets, step.maps],
    async (inner) => {
      if (extension === '.js') return minifyScript(inner, code, minify, isModule)
      return (await import('./stylesheet/print.ts')).minifySheet(inner, code)
    },
  )
}
