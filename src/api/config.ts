import * as z from 'zod/mini'
import type { Host } from '../../helpers/urls.ts'
import { allOptional, text, texts } from '../base/schemas.ts'
import { parseSize } from '../base/units.ts'
import type { Mode } from './build.ts'
import type { Plugin } from './plugin.ts'

const isFunction = (value: unknown): boolean => typeof value === 'function'
const anyObject = z.record(z.string(), z.unknown())

const engine = z.enum(['oxc', 'terser'])
const minify = z.union(
  [z.boolean(), engine, allOptional({ engine, options: anyObject })],
  'must be true, false, "oxc", "terser" or { engine, options }',
)

const GLOBAL_NAME = 'must be the name of a global, such as "jQuery"'
const asGlobal = z.strictObject({
  global: z.string(GLOBAL_NAME).check(z.regex(/^[a-z_$][\w$]*(\.[a-z_$][\w$]*)*$/i, GLOBAL_NAME)),
})

const bundleOptions = allOptional({
  files: texts,
  extends: texts,
  directory: text,
  directives: z.boolean(),
  variants: z.record(text, z.union([z.string(), z.array(z.string())], 'must be a list of suffixes')),
  meta: anyObject,
  prefer: z.enum(['min']),
  minify,
  format: z.enum(['classic', 'module', 'iife', 'commonjs']),
  fingerprint: z.boolean(),
  global: text,
  dependencies: texts,
  external: z.union(
    [
      texts,
      z.record(text, z.union([asGlobal, z.never()], 'must be { global }. A URL belongs in the top-level "external"')),
    ],
    'must be a list of names, or names with { global }',
  ),
})

const staticFiles = z.union(
  [text, z.strictObject({ files: texts, fingerprint: z.optional(z.boolean()) })],
  'must be a glob or { files, fingerprint }',
)

const SIZE = 'must be a size such as "120 kB"'
const size = z.union([z.string(), z.number()], SIZE).check(z.refine((value) => parseSize(value) !== undefined, SIZE))

const fileName = z.union(
  [z.boolean(), z.string().check(z.regex(/^[^/\\:]+\.json$/, 'must be the name of a .json file in outDir'))],
  'must be true or a file name',
)

const plugin = z.custom<Plugin>(
  (value) => typeof value === 'object' && typeof (value as Plugin | null)?.name === 'string',
  'must be a plugin, an object with a name. Is a call missing, as in "rtl()"?',
)

const prefix = z.string().check(z.minLength(1, 'must not be empty, which would publish every secret'))
const compression = z.enum(['br', 'gzip'])

const PACKAGE_NAMES = `must be a list of packages' names, as in ["@acme/admin"]. A folder belongs in "paths"`
const packageName = z.string().check(z.regex(/^(@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/, PACKAGE_NAMES))

const LEVEL = 'must be a whole number from 1 to 11'

export const configSchema = allOptional({
  $schema: z.string(),
  paths: texts,
  packages: z.union([packageName, z.array(packageName)], PACKAGE_NAMES),
  alias: z.record(
    text,
    z.union([text, z.literal(false)], "must be a path, a package's name or false"),
    'must be names with what they stand for, as in { "@": "./src" }. A list or a regular expression will not do',
  ),
  dedupe: texts,
  conditions: texts,
  outDir: text,
  prefix: z
    .string()
    .check(z.refine((value) => !/:\/\/|[?#*:\s]/.test(value), 'must be a plain URL path. An origin belongs in "host"')),
  bundles: z.record(
    text,
    z.union([text, z.array(text), bundleOptions, z.literal(true)], 'must be a name, a list of names or { files }'),
  ),
  components: texts,
  groups: z.record(text, texts),
  static: z.union([staticFiles, z.array(staticFiles)], 'must be a list of globs, or of { files, fingerprint }'),
  integrity: z.enum(['sha256', 'sha384', 'sha512']),
  salt: z.union([z.string(), z.number()], 'must be a string or a number'),
  budgets: z.record(text, size),
  manifests: allOptional({ sprockets: fileName, flat: fileName }),
  minify,
  sourceMaps: z.union([z.boolean(), z.literal('hidden')], 'must be true, false or "hidden"'),
  debugIds: z.boolean(),
  compress: z.union([z.boolean(), compression, z.array(compression)], 'must be false, or a list of "br" and "gzip"'),
  brotliLevel: z.number().check(z.multipleOf(1, LEVEL), z.gte(1, LEVEL), z.lte(11, LEVEL)),
  delta: z.boolean(),
  targets: texts,
  envPrefix: z.union(
    [prefix, z.array(prefix)],
    'must be a prefix such as "PUBLIC_", or a list of them. None may be empty',
  ),
  define: z.record(text, z.unknown()),
  external: z.union(
    [texts, z.record(text, z.union([text, asGlobal], 'must be a URL, the name of an asset or { global }'))],
    'must be a list of names, or names with their URLs or { global }',
  ),
  host: z.union([z.string(), z.custom<Exclude<Host, string>>(isFunction)], 'must be a string or a function'),
  missing: z.enum(['error', 'warn']),
  rewriteRootUrls: z.boolean(),
  encoding: text,
  types: z.string().check(z.regex(/\.d\.[cm]?ts$/, 'must be a file such as "assets.d.ts"')),
  cacheDir: text,
  sass: allOptional({
    implementation: z.union(
      [text, z.custom<object>((value) => typeof value === 'object')],
      "must be a package's name or the imported package",
    ),
    silenceDeprecations: texts,
    loadPaths: texts,
  }),
  less: anyObject,
  data: anyObject,
  plugins: z.array(plugin),
  rolldown: allOptional({ plugins: z.array(z.unknown()) }),
})

/** The content of `assets.config.*`. */
export type UserConfig = z.infer<typeof configSchema>
export type BundleOptions = z.infer<typeof bundleOptions>

/** A config that depends on the mode. */
export type ConfigFunction = (context: { mode: Mode }) => UserConfig | Promise<UserConfig>
