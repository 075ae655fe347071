// How the build names the code in views/hot/, which replaces modules in the page.

import { shipped } from '../../../base/shipped.ts'

/** Starts the id of a file in views/hot/. */
export const RUNTIME_FILES = '\0hot:'
export const RUNTIME = `${RUNTIME_FILES}runtime.js`
/** The variable that holds a module's `import.meta.hot`. */
export const HOT_CONTEXT = '__assetsHot'
/** Follows each specifier of a module that can be replaced. The server adds to those how often the module has changed. */
export const HOT_MARK = '/*hot*/'

export function isRuntime(id: string): boolean {
  return id.startsWith(RUNTIME_FILES)
}

export function runtimeCode(id: string): string {
  const file = id.slice(RUNTIME_FILES.length)
  // The package's build bundles these two with the refresh runtimes that they import.
  return shipped(`${['react.js', 'preact.js'].includes(file) ? 'dist' : 'views'}/hot/${file}`)
}
