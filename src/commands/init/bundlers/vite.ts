import { isAbsolute, posix } from 'node:path'
import { isInside } from '../../../base/file-names.ts'
import { toList } from '../../../base/lists.ts'
import { type Fields, type Value, valueAt } from '../static-values.ts'
import type { Reading } from './reading.ts'

const GROUPS = /^(build|build\.(rollup|rolldown)Options(\.output)?|resolve|css|css\.preprocessorOptions)$/
const NEEDLESS =
  /^(server|preview|test|appType|clearScreen|logLevel|cacheDir|optimizeDeps|css\.devSourcemap|build\.(manifest|emptyOutDir|assetsDir|minify|cssMinify|watch|modulePreload|copyPublicDir|reportCompressedSize|chunkSizeWarningLimit|\w+\.output\.\w+FileNames))$/

const PLUGINS: [RegExp, string][] = [
  [/^(@vitejs\/plugin-react|@preact\/preset-vite|@tailwindcss\/vite|vite-tsconfig-paths|vite-plugin-full-reload)/, ''],
  [/vue|svelte/, 'see "Plugins" in docs/guides/components.md'],
]

export function readVite(config: Fields, reading: Reading): void {
  const take = (path: string): Value => reading.take(config, path)
  reading.sharesModules = true
  const root = reading.inProject(reading.texts('root', take('root'))[0] ?? '')
  // To Vite, "/src/main.js" is a path from its root.
  const fromRoot = (path: string): string =>
    isAbsolute(path) && isInside(path, reading.survey.root) ? path : `./${posix.join('.', path)}`

  const page = reading.survey.has(`${root}/index.html`) ? 'index.html' : []
  const input = take('build.rolldownOptions.input') ?? take('build.rollupOptions.input') ?? page
  const named = input instanceof Map ? reading.pairs('input', input) : reading.texts('input', input).map(withName)
  for (const [name, value] of named) {
    const files = reading.texts(`the entry ${name}`, value).map(fromRoot)
    // Vite looks from the working directory too.
    const isInRoot = files.every((file) => reading.survey.has(reading.inProject(file, root)))
    reading.addEntry(name, files, isInRoot ? root : '')
  }

  for (const [key, target] of aliases(take('resolve.alias'), reading)) {
    const isPath = typeof target === 'string' && target.startsWith('/')
    reading.addAlias(key, isPath ? `./${reading.inProject(fromRoot(target), root)}` : target)
  }
  for (const key of ['dedupe', 'conditions']) {
    const names = reading.texts(`resolve.${key}`, take(`resolve.${key}`))
    if (names.length > 0) reading.settings[key] = names
  }
  for (const syntax of ['scss', 'sass'].map((name) => `css.preprocessorOptions.${name}`))
    reading.addSassOptions(syntax, take(syntax))

  const folder = take('build.outDir') ?? 'dist'
  reading.setOutput('base', take('base'), typeof folder === 'string' ? reading.inProject(folder, root) : undefined)
  const maps = take('build.sourcemap')
  if (maps === true || maps === 'hidden') reading.settings.sourceMaps = maps
  reading.settings.envPrefix = reading.texts('envPrefix', take('envPrefix') ?? 'VITE_')
  reading.addConstants('define', take('define'))

  const publicDir = take('publicDir') ?? 'public'
  for (const path of reading.texts('publicDir', publicDir).map((path) => reading.inProject(path, root))) {
    if (reading.survey.below(path).length === 0) continue
    reading.notCarried.add(`publicDir: unless the app serves ${path} itself, add the server option public: '${path}'`)
  }
  for (const plugin of toList(take('plugins')).flat())
    reading.reportPlugin(plugin, PLUGINS, "add it to rolldown.plugins, unless it needs Vite's server")
  reading.reportRest(config, GROUPS, NEEDLESS)
}

function withName(file: string): [string, Value] {
  return [posix.parse(file.replaceAll('\\', '/')).name, file]
}

/** Vite takes an object, or a list of `{ find, replacement }`. */
function aliases(value: Value, reading: Reading): [string, Value][] {
  if (!Array.isArray(value)) return reading.pairs('resolve.alias', value)
  return value.flatMap((alias) =>
    reading
      .texts('resolve.alias', valueAt(alias, 'find') ?? alias)
      .map((find): [string, Value] => [find, valueAt(alias, 'replacement')]),
  )
}
