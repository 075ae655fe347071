import type { AddedBundle, Plugin } from '../plugin.ts'
import { checkRules, isPlainObject, isText, listOf, type Rule, TEXT, TEXTS } from './option-rules.ts'

export interface LibraryBuild {
  /** Default: as the bundle says. */
  minify?: AddedBundle['minify']
  /** Has terser rename the properties that start with one underscore, or those that match. */
  manglePrivate?: boolean | RegExp
  /** Filters for this build alone. */
  plugins?: Plugin[]
  /** In place of the library's `file`. */
  file?: string
}

export interface LibraryOptions {
  /** Default: that of the project's package.json. */
  version?: string
  /** Default: `src`, not minified, and `min`. */
  builds?: Record<string, LibraryBuild>
  /** A template of `[name]`, `[ext]`, `[hash]`, `[build]` and `[version]`. Default: `[name]-[version].[build].[ext]`. */
  file?: string
  /** The short versions that a release is also written as. Default: `minor`, which is 1.6 for 1.6.1. */
  aliases?: ('major' | 'minor')[]
  /** Files to copy along, picked like a bundle's `files`. */
  copy?: string | string[]
  /** Their template. Default: `[name].[ext]` in the folder of each build. */
  copyTo?: string
  /** The bundles to release. Default: all. */
  include?: string | string[]
}

const TEMPLATE: Rule = [
  'a file name whose placeholders are [name], [ext], [hash], [build] or [version]',
  (value) => isText(value) && !/\[(?!(name|ext|hash|build|version)\])/.test(value),
]
const ENGINE: Rule = ['"oxc" or "terser"', (value) => value === 'oxc' || value === 'terser']

export function checkLibraryOptions(options: LibraryOptions): void {
  checkRules('library()', options, {
    version: TEXT,
    builds: ['an object with at least one build', (value) => isPlainObject(value) && Object.keys(value).length > 0],
    file: TEMPLATE,
    aliases: listOf('major', 'minor'),
    copy: TEXTS,
    copyTo: TEMPLATE,
    include: TEXTS,
  })
  for (const [name, build] of Object.entries(options.builds ?? {})) {
    const owner = `build "${name}" of library()`
    if (!/^\w[\w.-]*$/.test(name)) throw new TypeError(`${owner} needs a name of letters, digits, "." and "-"`)
    checkBuild(owner, build)
  }
}

function checkBuild(owner: string, build: LibraryBuild): void {
  checkRules(owner, build, {
    minify: [
      'true, false, "oxc", "terser" or { engine, options }',
      (value) => typeof value === 'boolean' || ENGINE[1](value) || isPlainObject(value),
    ],
    manglePrivate: ['true, false or a pattern', (value) => typeof value === 'boolean' || value instanceof RegExp],
    plugins: [
      'a list of plugins. Is a call missing, as in "strip()"?',
      (value) => Array.isArray(value) && value.every((plugin) => isPlainObject(plugin) && isText(plugin.name)),
    ],
    file: TEMPLATE,
  })
  const { minify, manglePrivate } = build
  if (typeof minify === 'object') {
    checkRules(`"minify" in ${owner}`, minify, { engine: ENGINE, options: ['an object', isPlainObject] })
  }
  const engine = typeof minify === 'object' ? minify.engine : minify
  if (manglePrivate && (engine === false || engine === 'oxc')) {
    throw new TypeError(`${owner}: "manglePrivate" needs terser, but "minify" says ${engine}`)
  }
}

export function minifyOf({ minify, manglePrivate }: LibraryBuild): AddedBundle['minify'] {
  if (!manglePrivate) return minify
  const options = (typeof minify === 'object' && minify.options) || {}
  const mangle = isPlainObject(options.mangle) ? options.mangle : {}
  const properties = {
    regex: manglePrivate === true ? /^_[^_]/ : new RegExp(manglePrivate, manglePrivate.flags.replace(/[gy]/g, '')),
    keep_quoted: true,
    ...(isPlainObject(mangle.properties) && mangle.properties),
  }
  return { engine: 'terser', options: { ...options, mangle: { ...mangle, properties } } }
}
