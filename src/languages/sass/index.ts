import { extname } from 'node:path'
import { pathToFileURL } from 'node:url'
import type * as Sass from 'sass'
import type { Compiler, Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { AssetError, type Problem } from '../../base/errors.ts'
import { sassDialect } from './dialect.ts'
import { SassEngine } from './engine.ts'
import { assetFunctions } from './functions.ts'
import { SassImports } from './importer.ts'
import { collectingLogger, explain } from './problems.ts'

export interface SassOptions {
  implementation?: string | object
  silenceDeprecations: string[]
  loadPaths: string[]
}

/** SCSS and the indented syntax. */
export function sass({ implementation, silenceDeprecations, loadPaths }: SassOptions): Plugin {
  const engine = new SassEngine(implementation)

  async function compile(source: Source, context: Context, syntax: Sass.Syntax): Promise<Result> {
    const api = await engine.implementation(context)
    const imports = new SassImports(context, source.path, loadPaths)
    const { importsOnlyNeighbours } = await import('./neighbours.ts')
    const quietDeps = importsOnlyNeighbours(source, context, sassDialect(context, loadPaths))
    // Sass starts again after each partial that is a template, because its callbacks cannot wait for the rendering.
    for (;;) {
      const warnings: Problem[] = []
      try {
        const { css, sourceMap } = await engine.compile(api, source.code, {
          syntax,
          url: pathToFileURL(source.path),
          importer: imports.importer,
          importers: [imports.importer],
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
        return { code: css, map: sourceMap && { ...sourceMap, version: 3 } }
      } catch (error) {
        if (error instanceof AssetError) throw error
        const path = imports.unrendered
        if (!path || imports.rendered.has(path)) return explain(error, imports, context)
        imports.rendered.set(path, await context.compile(context.read(path), extname(path), { path }))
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
