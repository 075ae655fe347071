import { resolve } from 'node:path'
import type { Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { isStylesheet, postcssHasTailwind } from '../postcss.ts'

/**
 * Tailwind 4, for each stylesheet that uses it, unless PostCSS will run it. `builtFolders`, relative to the root, are
 * those that a build writes. Their files would keep every class alive for ever.
 */
export function tailwind(builtFolders: string[]): Plugin {
  async function transformFile(source: Source, context: Context): Promise<Result | undefined> {
    if (!isStylesheet(source)) return undefined
    const { usesTailwind } = await import('./stylesheets.ts')
    const use = usesTailwind(source, context)
    if (!use || (await postcssHasTailwind(context))) return undefined
    const { compileTailwind } = await import('./compile.ts')
    const excluded = builtFolders.map((folder) => resolve(context.root, folder))
    return compileTailwind(source, context, use, excluded)
  }
  return { name: 'tailwind', cacheKey: builtFolders, include: '**/*.css', transformFile }
}
