import type { Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { toList } from '../../base/lists.ts'
import type { Rebase } from '../rebase.ts'
import { LessFiles } from './files.ts'

/** Less, with the project's own `less` package. `options` are Less's own. */
export function less(options: Record<string, unknown>): Plugin {
  const compiler = { to: '.css', compile: (source: Source, context: Context) => compile(source, context, options) }
  return { name: 'less', cacheKey: options, compilers: { '.less': compiler } }
}

async function compile(source: Source, context: Context, given: Less.Options): Promise<Result> {
  const { path, code } = source
  const { default: engine } = await context.load<{ default: LessStatic }>('less')
  const { paths, plugins = [], ...options } = given
  const isVersion2 = engine.version[0] === 2
  const { rewriteUrls = 'off', relativeUrls, rootpath } = options as Record<string, unknown>
  // With these options, Less moves URLs itself.
  const movesUrls = rewriteUrls !== 'off' || relativeUrls || rootpath
  const rebase: Rebase = movesUrls ? (text) => text : (await import('../rebase.ts')).rebasing(context, path, 'less')
  const files = new LessFiles(context, path, toList(paths), rebase)
  // An empty base keeps the map's sources absolute.
  const sourceMap = { sourceMapBasepath: '', disableSourcemapAnnotation: true }
  try {
    // The last file manager is asked first, so the user's plugins can still serve files of their own.
    const all = [files.plugin(isVersion2), ...plugins]
    const { css, map } = await engine.render(rebase(code, path), {
      ...options,
      filename: path,
      plugins: all,
      sourceMap,
    })
    // Inline JavaScript could read anything. Before version 3 it is on by default.
    const runsJavaScript = options.javascriptEnabled ?? isVersion2
    if (runsJavaScript && (files.sawBacktick || code.includes('`'))) context.uncached()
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
  if (message.startsWith('Inline JavaScript is not enabled'))
    return 'Add "less: { javascriptEnabled: true }" to the config.'
  if (!message.endsWith('is undefined')) return undefined
  return 'Check the spelling, and that the file that defines it is imported. With "//= require", files share nothing.'
}
