import type { Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { LessFiles } from './files.ts'

/** Less, with the project's own `less` package. */
export function less(): Plugin {
  return { name: 'less', cacheKey: 1, compilers: { '.less': { to: '.css', compile } } }
}

async function compile({ path, code }: Source, context: Context): Promise<Result> {
  const { default: engine } = await context.load<{ default: LessStatic }>('less')
  const files = new LessFiles(context, path)
  // An empty base keeps the map's sources absolute.
  const sourceMap = { sourceMapBasepath: '', disableSourcemapAnnotation: true }
  try {
    const { css, map } = await engine.render(code, { filename: path, plugins: [files.plugin()], sourceMap })
    return { code: css, map }
  } catch (error) {
    if (files.failure) throw files.failure
    const { message, filename, line, column } = error as Partial<Less.RenderError>
    if (!message || !filename) throw error
    const location = { file: filename, line: line ?? undefined, column: Math.max(0, column ?? 0) + 1 }
    return context.fail(message, { location, hint: files.hints.get(message)?.() ?? hintFor(message) })
  }
}

function hintFor(message: string): string | undefined {
  if (!message.endsWith('is undefined')) return undefined
  return 'Check the spelling, and that the file that defines it is imported. With "//= require", files share nothing.'
}
