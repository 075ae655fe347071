import type * as Sass from 'sass'
import { ASSET_SCHEME } from '../../api/plugin.ts'

const KINDS = ['asset', 'image', 'font', 'video', 'audio']

/** Rails' asset functions. They only mark a name; it is resolved once the stylesheet's own place is known. */
export function assetFunctions({ SassString }: typeof Sass): Record<string, Sass.CustomFunction<'sync'>> {
  const functions: Record<string, Sass.CustomFunction<'sync'>> = {}
  const define = (name: string, write: (path: string) => string, quotes = false): void => {
    // Rails 3 took the kind as a second argument, and later versions ignore it.
    functions[`${name}($path, $kind: null)`] = ([path]) =>
      new SassString(write((path as Sass.Value).assertString('path').text), { quotes })
  }
  for (const kind of KINDS) {
    const marked = (path: string): string => `${ASSET_SCHEME}${kind}:${path}`
    define(`${kind}-path`, marked, true)
    define(`${kind}-url`, (path) => `url(${JSON.stringify(marked(path))})`)
  }
  for (const name of ['asset-data-url', 'asset-data-uri']) define(name, (path) => `${name}(${JSON.stringify(path)})`)
  return functions
}
