import type { Context, Plugin, Source } from '../api/plugin.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { failAt, type Piece, splitTags } from './template-tags.ts'
import { helpersFor } from './template-urls.ts'

const CALL =
  /^(asset|image|font|video|audio|javascript|stylesheet)_(path|url|data_uri)\s*(\(\s*)?(?:'([^'\\]*)'|"([^"\\#]*(?:#(?!\{)[^"\\#]*)*)")(\s*\))?(\.to_json|\.inspect)?$/

const EXTENSIONS: Record<string, string> = { javascript: '.js', stylesheet: '.css' }

/** The ERB that most asset trees hold: calls of Rails' asset helpers with a literal name. No Ruby runs. */
export function erb(): Plugin {
  const compile = async (source: Source, context: Context): Promise<string> => {
    const texts: string[] = []
    for (const piece of splitTags(source.code, context)) texts.push(await evaluate(piece, source, context))
    return texts.join('')
  }
  return { name: 'erb', cacheKey: 1, compilers: { '.erb': { compile } } }
}

async function evaluate({ mark, text, offset }: Piece, source: Source, context: Context): Promise<string> {
  if (mark === 'text') return text
  // The lines below stay where they were.
  if (mark === '#') return text.replace(/[^\n]/g, '')
  const call = mark === '=' ? CALL.exec(text.trim()) : null
  const [, kind = '', form, open, single, double, close, quoted] = call ?? []
  if (!call || Boolean(open) !== Boolean(close)) {
    const hint = 'Only asset helpers with a literal name work in .erb. Rename the file to .eta, and write JavaScript.'
    return failAt(context, source.code, offset, 'Ruby cannot run here', hint)
  }
  const [, written = '', suffix = ''] = /^([^?#]*)(.*)$/s.exec(single ?? double ?? '') ?? []
  const extension = EXTENSIONS[kind] ?? ''
  const plain = written.endsWith(extension) ? written : written + extension
  // Rails puts each folder of app/assets on the load path.
  const folders = kind === 'asset' ? ['images', 'fonts'] : [`${kind}s`]
  const name = [plain, ...folders.map((folder) => `${folder}/${plain}`)].find((other) => context.find(other)) ?? plain
  try {
    const url = await context.withHelpers((assets) => {
      const helpers = helpersFor(source, assets, context)
      return form === 'data_uri' ? helpers.dataUri(name) : helpers.url(name) + suffix
    })
    return quoted ? JSON.stringify(url) : url
  } catch (error) {
    if (error instanceof AssetError && error.problem.location) throw error
    return failAt(context, source.code, offset, messageOf(error))
  }
}
