import type { AddedBundle, Plugin } from '../../api/plugin.ts'
import {
  BOOLEAN,
  checkOptions,
  either,
  isPlainObject,
  isText,
  listOf,
  OBJECT,
  objectOf,
  oneOf,
  recordOf,
  rule,
  TEXT,
  TEXTS,
} from '../options.ts'

export interface LibraryBuild {
  /** Default: the bundle's setting. */
  minify?: AddedBundle['minify']
  /** Makes terser rename the properties that start with a single underscore, or that match the pattern. */
  manglePrivate?: boolean | RegExp
  /** Plugins that apply only to this build. */
  plugins?: Plugin[]
  /** Overrides the library's `file`. */
  file?: string
}

export interface LibraryOptions {
  /** Default: the version in the project's package.json. */
  version?: string
  /** Default: `src`, not minified, and `min`. */
  builds?: Record<string, LibraryBuild>
  /** A template of `[name]`, `[ext]`, `[hash]`, `[build]` and `[version]`. Default: `[name]-[version].[build].[ext]`. */
  file?: string
  /** Shorter versions to also write the release under. Default: `minor`, which is 1.6 for 1.6.1. */
  aliases?: ('major' | 'minor')[]
  /** Extra files to copy, selected like a bundle's `files`. */
  copy?: string | string[]
  /** The name template for copied files. Default: `[name].[ext]` in the folder of each build. */
  copyTo?: string
  /** The bundles to release. Default: all. */
  include?: string | string[]
}

const TEMPLATE = rule(
  'a file name whose placeholders are [name], [ext], [hash], [build] or [version]',
  (value) => isText(value) && !/\[(?!(name|ext|hash|build|version)\])/.test(value),
)
const ENGINE = oneOf('oxc', 'terser')
const BUILD_NAME = rule('a name of letters, digits, "." and "-"', (name) => /^\w[\w.-]*$/.test(String(name)))
const BUILD = objectOf<LibraryBuild>(
  {
    minify: either(
      'true, false, "oxc", "terser" or { engine, options }',
      BOOLEAN,
      ENGINE,
      objectOf({ engine: ENGINE, options: OBJECT }),
    ),
    manglePrivate: rule('true, false or a pattern', (value) => typeof value === 'boolean' || value instanceof RegExp),
    plugins: listOf(
      rule('a plugin. Is a call missing, as in "strip()"?', (value) => isPlainObject(value) && isText(value.name)),
    ),
    file: TEMPLATE,
  },
  conflictInBuild,
)

export function checkLibraryOptions(options: LibraryOptions): void {
  const rules = {
    version: TEXT,
    builds: recordOf(BUILD_NAME, BUILD),
    file: TEMPLATE,
    aliases: listOf(oneOf('major', 'minor')),
    copy: TEXTS,
    copyTo: TEMPLATE,
    include: TEXTS,
  }
  checkOptions('library', options, rules, ({ builds }) =>
    builds && Object.keys(builds).length === 0 ? 'needs at least one build in "builds"' : undefined,
  )
}

function conflictInBuild({ minify, manglePrivate }: LibraryBuild): string | undefined {
  const engine = typeof minify === 'object' ? minify.engine : minify
  const isOther = engine === false || engine === 'oxc'
  return manglePrivate && isOther ? `needs terser for "manglePrivate", but "minify" says ${engine}` : undefined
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
