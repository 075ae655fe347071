import * as z from 'zod'
import type { Host } from '../../helpers/urls.ts'
import { parseSize } from '../base/units.ts'
import type { Mode } from './build.ts'
import type { Plugin } from './plugin.ts'

const text = z.string().min(1, 'must not be empty')
const list = z.union([text, z.array(text)], 'must be a string or a list of strings')
const isFunction = (value: unknown): boolean => typeof value === 'function'

const minify = z.union(
  [
    z.boolean(),
    z.enum(['oxc', 'terser']),
    z.strictObject({
      engine: z.enum(['oxc', 'terser']).optional(),
      options: z.record(z.string(), z.unknown()).optional(),
    }),
  ],
  'must be true, false, "oxc", "terser" or { engine, options }',
)

const bundleOptions = z.strictObject({
  files: list.optional(),
  extends: list.optional(),
  directory: text.optional(),
  directives: z.boolean().optional(),
  variants: z.record(text, z.union([z.string(), z.array(z.string())], 'must be a list of suffixes')).optional(),
  meta: z.record(z.string(), z.unknown()).optional(),
  prefer: z.enum(['min']).optional(),
  minify: minify.optional(),
  format: z.enum(['classic', 'module', 'iife', 'commonjs']).optional(),
  fingerprint: z.boolean().optional(),
  global: text.optional(),
  dependencies: list.optional(),
  external: list.optional(),
})

const staticFiles = z.union([text, z.strictObject({ files: list, fingerprint: z.boolean().optional() })])

const SIZE = 'must be a size such as "120 kB"'
const size = z.union([z.string(), z.number()], SIZE).refine((value) => parseSize(value) !== undefined, SIZE)

const fileName = z.union(
  [z.boolean(), z.string().regex(/^[^/\\:]+\.json$/, 'must be the name of a .json file in outDir')],
  'must be true or a file name',
)

const plugin = z.custom<Plugin>(
  (value) => typeof value === 'object' && typeof (value as Plugin | null)?.name === 'string',
  'must be a plugin, an object with a name. Is a call missing, as in "rtl()"?',
)

const prefix = z.string().min(1, 'must not be empty, which would publish every secret')

const LEVEL = 'must be a whole number from 1 to 11'

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  paths: list.optional(),
  outDir: text.optional(),
  prefix: z
    .string()
    .refine((value) => !/:\/\/|[?#*:\s]/.test(value), 'must be a plain URL path. An origin belongs in "host"')
    .optional(),
  bundles: z
    .record(
      text,
      z.union([text, z.array(text), bundleOptions, z.literal(true)], 'must be a name, a list of names or { files }'),
    )
    .optional(),
  groups: z.record(text, list).optional(),
  static: z
    .union([staticFiles, z.array(staticFiles)], 'must be a list of globs, or of { files, fingerprint }')
    .optional(),
  integrity: z.enum(['sha256', 'sha384', 'sha512']).optional(),
  salt: z.union([z.string(), z.number()], 'must be a string or a number').optional(),
  budgets: z.record(text, size).optional(),
  manifests: z.strictObject({ sprockets: fileName.optional(), flat: fileName.optional() }).optional(),
  minify: minify.optional(),
  sourceMaps: z.union([z.boolean(), z.literal('hidden')], 'must be true, false or "hidden"').optional(),
  compress: z
    .union(
      [z.boolean(), z.enum(['br', 'gzip']), z.array(z.enum(['br', 'gzip']))],
      'must be false, or a list of "br" and "gzip"',
    )
    .optional(),
  brotliLevel: z.number().multipleOf(1, LEVEL).min(1, LEVEL).max(11, LEVEL).optional(),
  delta: z.boolean().optional(),
  targets: list.optional(),
  envPrefix: z
    .union([prefix, z.array(prefix)], 'must be a prefix such as "PUBLIC_", or a list of them. None may be empty')
    .optional(),
  define: z.record(text, z.unknown()).optional(),
  external: z.union([list, z.record(text, text)], 'must be a list of names, or names with their URLs').optional(),
  host: z.union([z.string(), z.custom<Exclude<Host, string>>(isFunction)], 'must be a string or a function').optional(),
  missing: z.enum(['error', 'warn']).optional(),
  rewriteRootUrls: z.boolean().optional(),
  encoding: text.optional(),
  types: z
    .string()
    .regex(/\.d\.[cm]?ts$/, 'must be a file such as "assets.d.ts"')
    .optional(),
  cacheDir: text.optional(),
  sass: z
    .strictObject({
      implementation: z.union([text, z.custom<object>((value) => typeof value === 'object')]).optional(),
      silenceDeprecations: list.optional(),
      loadPaths: list.optional(),
    })
    .optional(),
  less: z.record(z.string(), z.unknown()).optional(),
  data: z.record(z.string(), z.unknown()).optional(),
  plugins: z.array(plugin).optional(),
  rolldown: z.strictObject({ plugins: z.array(z.unknown()).optional() }).optional(),
})

/** The content of `assets.config.*`. */
export type UserConfig = z.infer<typeof configSchema>
export type BundleOptions = z.infer<typeof bundleOptions>

/** A config that depends on the mode. */
export type ConfigFunction = (context: { mode: Mode }) => UserConfig | Promise<UserConfig>
