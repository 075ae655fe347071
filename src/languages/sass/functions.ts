import type * as Sass from 'sass'
import type { Context } from '../../api/context.ts'

const KINDS = ['asset', 'image', 'font', 'video', 'audio', 'javascript', 'stylesheet'] as const

/** Rails' asset functions. */
export function assetFunctions(
  { SassString }: typeof Sass,
  context: Context,
): Record<string, Sass.CustomFunction<'sync'>> {
  const functions: Record<string, Sass.CustomFunction<'sync'>> = {}
  const define = (name: string, write: (path: string) => string, quotes = false): void => {
    // Rails 3 took the kind as a second argument, and later versions ignore it.
    functions[`${name}($path, $kind: null)`] = ([path]) =>
      new SassString(write((path as Sass.Value).assertString('path').text), { quotes })
  }
  for (const kind of KINDS) {
    define(`${kind}-path`, (path) => context.cssReference(path, kind), true)
    define(`${kind}-url`, (path) => `url(${JSON.stringify(context.cssReference(path, kind))})`)
  }
  for (const name of ['asset-data-url', 'asset-data-uri']) define(name, (path) => `${name}(${JSON.stringify(path)})`)
  return functions
}
