import { fileURLToPath, pathToFileURL } from 'node:url'
import type * as Sass from 'sass'
import type { Config } from '../../config/resolve.ts'
import type { Location } from '../../errors.ts'
import type { Compiler, Context, Plugin, Source } from '../../plugin.ts'
import { SassEngine } from './engine.ts'
import { loadPathImporter } from './importer.ts'

/** SCSS and the indented syntax. */
export function sass({ implementation, silenceDeprecations }: Config['sass']): Plugin {
  const engine = new SassEngine(implementation)

  const compiler = (syntax: Sass.Syntax): Compiler => ({
    to: '.css',
    async compile(source, context) {
      const api = await engine.implementation(context)
      try {
        const result = await engine.compile(api, source.code, {
          syntax,
          url: pathToFileURL(source.path),
          importers: [loadPathImporter(context, source.path)],
          sourceMap: true,
          charset: false,
          quietDeps: true,
          silenceDeprecations: silenceDeprecations as Sass.DeprecationOrId[],
          logger: { warn: (message, { span }) => context.warn({ message, location: span && placeOf(span, source) }) },
        })
        for (const url of result.loadedUrls) {
          if (url.protocol === 'file:' && fileURLToPath(url) !== source.path) context.dependOn(fileURLToPath(url))
        }
        return { code: result.css, map: result.sourceMap && { ...result.sourceMap, version: 3 } }
      } catch (error) {
        return explain(error, source, context)
      }
    },
  })

  const chosen = typeof implementation === 'object' ? (implementation as { info?: string }).info : implementation
  return {
    name: 'sass',
    cacheKey: [chosen, silenceDeprecations],
    compilers: { '.scss': compiler('scss'), '.sass': compiler('indented') },
  }
}

function explain(error: unknown, source: Source, context: Context): never {
  const { sassMessage, span } = error as Partial<Sass.Exception>
  if (!sassMessage || !span) throw error
  context.dependOn(placeOf(span, source).file)
  return context.fail(sassMessage, { location: placeOf(span, source) })
}

function placeOf({ url, start, text }: Sass.SourceSpan, source: Source): Location {
  const file = url?.protocol === 'file:' ? fileURLToPath(url) : source.path
  return { file, line: start.line + 1, column: start.column + 1, length: text.length }
}
