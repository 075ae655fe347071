import * as z from 'zod/mini'
import type { AddedBundle, Plugin } from '../../api/plugin.ts'
import { allOptional, text, texts } from '../../base/schemas.ts'
import { anyObject, isObject, objectOf, recordOf } from '../check-options.ts'

const template = text.check(
  z.refine(
    (value) => !/\[(?!(name|ext|hash|build|version)\])/.test(value),
    'must be a file name whose placeholders are [name], [ext], [hash], [build] or [version]',
  ),
)
const engine = z.enum(['oxc', 'terser'])
const plugin = z.custom<Plugin>(
  (value) => isObject(value) && typeof value.name === 'string' && value.name,
  'must be a plugin. Is a call missing, as in "strip()"?',
)
const buildName = z.string().check(z.regex(/^\w[\w.-]*$/, 'must be a name of letters, digits, "." and "-"'))

const build = objectOf({
  /** Default: the bundle's setting. */
  minify: z.union(
    [z.boolean(), engine, objectOf({ engine, options: anyObject })],
    'must be true, false, "oxc", "terser" or { engine, options }',
  ),
  /** Makes terser rename the properties that start with a single underscore, or that match the pattern. */
  manglePrivate: z.union([z.boolean(), z.instanceof(RegExp)], 'must be true, false or a pattern'),
  /** Plugins that apply only to this build. */
  plugins: z.array(plugin),
  /** Overrides the library's `file`. */
  file: template,
}).check(
  z.superRefine(({ minify, manglePrivate }, context) => {
    const chosen = typeof minify === 'object' ? minify.engine : minify
    if (manglePrivate && (chosen === false || chosen === 'oxc'))
      context.addIssue(`needs terser for "manglePrivate", but "minify" says ${chosen}`)
  }),
)

export const librarySchema = allOptional({
  /** Default: the version in the project's package.json. */
  version: text,
  /** Default: `src`, not minified, and `min`. */
  builds: recordOf(buildName, build),
  /** A template of `[name]`, `[ext]`, `[hash]`, `[build]` and `[version]`. Default: `[name]-[version].[build].[ext]`. */
  file: template,
  /** Shorter versions to also write the release under. Default: `minor`, which is 1.6 for 1.6.1. */
  aliases: z.array(z.enum(['major', 'minor'])),
  /** Extra files to copy, selected like a bundle's `files`. */
  copy: texts,
  /** The name template for copied files. Default: `[name].[ext]` in the folder of each build. */
  copyTo: template,
  /** The bundles to release. Default: all. */
  include: texts,
}).check(z.refine(({ builds }) => !builds || Object.keys(builds).length > 0, 'needs at least one build in "builds"'))

export type LibraryOptions = z.infer<typeof librarySchema>
export type LibraryBuild = z.infer<typeof build>

export function minifyOf({ minify, manglePrivate }: LibraryBuild): AddedBundle['minify'] {
  if (!manglePrivate) return minify
  const options = (typeof minify === 'object' && minify.options) || {}
  const mangle = isObject(options.mangle) ? options.mangle : {}
  const properties = {
    regex: manglePrivate === true ? /^_[^_]/ : new RegExp(manglePrivate, manglePrivate.flags.replace(/[gy]/g, '')),
    keep_quoted: true,
    ...(isObject(mangle.properties) && mangle.properties),
  }
  return { engine: 'terser', options: { ...options, mangle: { ...mangle, properties } } }
}
