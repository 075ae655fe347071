import { dirname, extname } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type * as Sass from 'sass'
import type { Compiler, Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { AssetError, type Problem } from '../../base/errors.ts'
import { isPackaged } from '../paths.ts'
import { SassEngine } from './engine.ts'
import { assetFunctions } from './functions.ts'
import { SassImports } from './importer.ts'
import { collectingLogger, explain, failedInPackage } from './problems.ts'

export interface SassOptions {
  implementation?: string | object
  silenceDeprecations: string[]
  loadPaths: string[]
}

/** SCSS and the indented syntax. `packageFolders` are those of the packages whose assets join the app's. */
export function sass(
  { implementation, silenceDeprecations, loadPaths }: SassOptions,
  packageFolders: string[],
): Plugin {
  const engine = new SassEngine(implementation)

  async function compile(source: Source, context: Context, syntax: Sass.Syntax): Promise<Result> {
    const api = await engine.implementation(context)
    const rebase = (await import('../rebase.ts')).rebasing(context, source.path, 'sass')
    const imports = new SassImports(context, source.path, loadPaths, packageFolders, rebase)
    const { importsOnlyNeighbours } = await import('./neighbours.ts')
    const quietDeps = importsOnlyNeighbours(source, context, imports)
    for (;;) {
      const warnings: Problem[] = []
      try {
        const { css, sourceMap, loadedUrls } = await engine.compile(api, rebase(source.code, source.path), {
          syntax,
          url: pathToFileURL(source.path),
          importer: imports.importer,
          importers: [imports.importer, imports.packages],
          functions: assetFunctions(api, context),
          sourceMap: true,
          charset: false,
          // Without this, packages would use up the app's share of warnings.
          verbose: true,
          quietDeps,
          silenceDeprecations: silenceDeprecations as Sass.DeprecationOrId[],
          logger: collectingLogger(context, warnings),
        })
        for (const warning of warnings) context.warn(warning)
        trackPackages(loadedUrls, source, context)
        return { code: css, map: sourceMap && { ...sourceMap, version: 3 } }
      } catch (error) {
        if (error instanceof AssetError) throw error
        const path = imports.unrendered
        if (path && !imports.rendered.has(path))
          imports.rendered.set(path, await context.compile(context.read(path), extname(path), { path }))
        else if (imports.leavesPackages && failedInPackage(error, context)) imports.leavesPackages = false
        else return explain(error, imports, context)
      }
    }
  }

  const compiler = (syntax: Sass.Syntax): Compiler => ({
    to: '.css',
    compile: (source, context) => compile(source, context, syntax),
  })
  const chosen = typeof implementation === 'object' ? (implementation as { info?: string }).info : implementation
  return {
    name: 'sass',
    cacheKey: [chosen, silenceDeprecations, loadPaths],
    compilers: { '.scss': compiler('scss'), '.sass': compiler('indented') },
  }
}

/** Sass finds and reads the files of packages by itself. */
function trackPackages(loadedUrls: URL[], source: Source, context: Context): void {
  const paths = loadedUrls.filter(({ protocol }) => protocol === 'file:').map((url) => fileURLToPath(url))
  const folders = new Set<string>()
  for (const path of paths.filter((other) => other !== source.path)) {
    context.dependOn(path)
    // A new file beside it could take its import over, as `_x.scss` does from `x/_index.scss`.
    if (isPackaged(context, path)) folders.add(dirname(path.replace(/[\\/]_?index\.\w+$/, '')))
  }
  for (const folder of folders) context.list(folder, { depth: 1 })
}
