import { toList } from '../../../base/lists.ts'
import { type Fields, Unknown, type Value, valueAt } from '../static-values.ts'
import type { Reading } from './reading.ts'

const GROUPS = /^(output|resolve|module)$/
const NEEDLESS =
  /^(name|mode|target|devtool|devServer|watch\w*|stats|cache|bail|performance|optimization|experiments|infrastructureLogging|resolve\.extensions|output\.(\w*[fF]ilename|clean|module|libraryTarget|pathinfo|hash\w+))$/
/** The build does their work by itself. */
const BUILT_IN_LOADERS =
  /^(style|css|sass|less|postcss|resolve-url|ts|babel|swc|esbuild|coffee|file|url|source-map|cache|thread)(-loader)?$|^mini-css-extract-plugin/

const SET_TARGETS = "for older browsers, set targets, at the lowest to 'es2015'"

const PLUGINS: [RegExp, string][] = [
  [/mini-css-extract|extract-text|clean-webpack|manifest|^assets-webpack|terser|uglify|minimizer|compression/, ''],
  [/^webpack\.(HotModuleReplacement|NoEmitOnErrors|Progress)Plugin|remove-empty-scripts|fix-style-only/, ''],
  [/^copy-webpack-plugin/, 'nothing copies these files now. Name them in static, or let the app serve their folder'],
  [/^html-webpack-plugin/, 'the helpers write the tags, so call them in the views that it made'],
  [/^webpack\.ProvidePlugin/, 'import each name where it is used, or see the guide'],
]

export function readWebpack(config: Fields, reading: Reading): void {
  const take = (path: string): Value => reading.take(config, path)
  const [context = ''] = reading.texts('context', take('context'))
  const entry = take('entry') ?? './src'
  for (const [name, value] of entry instanceof Map ? reading.pairs('entry', entry) : [['main', entry] as const])
    reading.addEntry(name, reading.texts(`the entry ${name}`, valueAt(value, 'import') ?? value), context)
  const runtime = valueAt(config, 'optimization.runtimeChunk')
  const hasDependOn = entry instanceof Map && [...entry.values()].some((value) => valueAt(value, 'dependOn'))
  reading.sharesModules ||= hasDependOn || runtime === 'single' || typeof valueAt(runtime, 'name') === 'string'

  // "vue$" matches only the whole name. Ours would also match "vue/x", which matters only if something imports that.
  for (const [key, target] of reading.pairs('resolve.alias', take('resolve.alias')))
    reading.addAlias(key.replace(/\$$/, ''), target)
  const modules = reading.texts('resolve.modules', take('resolve.modules')).map((folder) => reading.inProject(folder))
  reading.paths.push(...modules.filter((folder) => !folder.endsWith('node_modules')))

  const folder = take('output.path') ?? 'dist'
  const outDir = typeof folder === 'string' ? reading.inProject(folder) : undefined
  reading.setOutput('output.publicPath', take('output.publicPath'), outDir)
  if (config.get('devtool') === 'source-map') reading.settings.sourceMaps = true
  if (config.get('devtool') === 'hidden-source-map') reading.settings.sourceMaps = 'hidden'

  for (const target of toList(config.get('target')).filter((name) => /^(es\d+|browserslist)/.test(String(name))))
    reading.notCarried.add(`target ${target}: ${SET_TARGETS}. Modules cannot be built for ES5 or IE 11`)

  readExternals(take('externals'), reading)
  for (const rule of toList(take('module.rules'))) readRule(rule, reading)
  for (const plugin of toList(take('plugins'))) {
    if (plugin instanceof Unknown && plugin.name === 'webpack.DefinePlugin')
      reading.addConstants('DefinePlugin', plugin.args?.[0])
    else reading.reportPlugin(plugin, PLUGINS, "webpack's plugins do not run")
  }
  reading.reportRest(config, GROUPS, NEEDLESS)
}

function readExternals(externals: Value, reading: Reading): void {
  const globals: Record<string, { global: string }> = {}
  for (const [name, global] of toList(externals).flatMap((part) => reading.pairs('externals', part))) {
    if (typeof global === 'string' && /^[\w$]+$/.test(global)) globals[name] = { global }
    else reading.skip(`the external ${name}`, [global])
  }
  if (Object.keys(globals).length > 0) reading.settings.external = globals
}

/** Reads a rule, or one of the loaders that it uses: both may have `loader` and `options`. */
function readRule(rule: Value, reading: Reading): void {
  const loader = rule instanceof Map ? rule.get('loader') : rule
  const written = loader instanceof Unknown ? loader.name : loader
  if (loader && typeof written !== 'string') reading.skip('module.rules', [loader])
  // A loader may be a path from require.resolve, or several names with queries.
  const names = typeof written === 'string' ? written.replace(/.*node_modules.([^\\/]+).*/, '$1').split('!') : []
  for (const name of names.map((text) => text.replace(/\?.*/, ''))) {
    if (!BUILT_IN_LOADERS.test(name)) reading.notCarried.add(`${name}: webpack's loaders do not run`)
    readLoaderOptions(name, valueAt(rule, 'options'), reading)
  }
  for (const key of ['use', 'oneOf', 'rules']) for (const part of toList(valueAt(rule, key))) readRule(part, reading)
}

function readLoaderOptions(loader: string, options: Value, reading: Reading): void {
  const has = (path: string): boolean => valueAt(options, path) !== undefined
  const report = (text: string): unknown => reading.notCarried.add(`${loader}'s ${text}`)
  if (loader === 'sass-loader') {
    reading.addSassOptions('sassOptions', valueAt(options, 'sassOptions'))
    if (has('includePaths')) reading.addSassOptions(loader, options)
    if (has('additionalData')) report('additionalData: write a @use in each file')
  }
  if (loader === 'less-loader' && has('lessOptions')) report('lessOptions: see the key less')
  if (loader === 'postcss-loader' && (has('postcssOptions.plugins') || has('plugins')))
    report('plugins: move them to a postcss.config.js')
  if (/^(babel|swc)-loader$/.test(loader)) report(`browsers and polyfills: ${SET_TARGETS}, and import any polyfill`)
  if (loader === 'babel-loader' && has('plugins')) report('plugins: Babel does not run')
  if (loader === 'css-loader' && valueAt(options, 'url') === false)
    report('url: false: the build now looks for the file of each url(), and reports those that it cannot find')
}
