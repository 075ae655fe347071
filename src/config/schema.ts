import * as z from 'zod'
import type { Host } from '../../helpers/urls.ts'
import type { Plugin } from '../plugin.ts'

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
  global: text.optional(),
  dependencies: list.optional(),
  external: list.optional(),
})

const plugin = z.custom<Plugin>(
  (value) => typeof value === 'object' && typeof (value as Plugin | null)?.name === 'string',
  'must be a plugin, an object with a name. Is a call missing, as in "rtl()"?',
)

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  paths: list.optional(),
  outDir: text.optional(),
  prefix: z
    .string()
    .refine((value) => !/:\/\/|[?#*:\s]/.test(value), 'must be a plain URL path. An origin belongs in "host"')
    .optional(),
  bundles: z
    .record(text, z.union([text, z.array(text), bundleOptions], 'must be a name, a list of names or { files }'))
    .optional(),
  static: list.optional(),
  minify: minify.optional(),
  sourceMaps: z.union([z.boolean(), z.literal('hidden')], 'must be true, false or "hidden"').optional(),
  compress: z
    .union(
      [z.boolean(), z.enum(['br', 'gzip']), z.array(z.enum(['br', 'gzip']))],
      'must be false, or a list of "br" and "gzip"',
    )
    .optional(),
  targets: list.optional(),
  define: z.record(text, z.unknown()).optional(),
  external: z.union([list, z.record(text, text)], 'must be a list of names, or names with their URLs').optional(),
  host: z.union([z.string(), z.custom<Exclude<Host, string>>(isFunction)], 'must be a string or a function').optional(),
  missing: z.enum(['error', 'warn']).optional(),
  encoding: text.optional(),
  cacheDir: text.optional(),
  sass: z
    .strictObject({
      implementation: z.union([text, z.custom<object>((value) => typeof value === 'object')]).optional(),
      silenceDeprecations: list.optional(),
    })
    .optional(),
  data: z.record(z.string(), z.unknown()).optional(),
  plugins: z.array(plugin).optional(),
})

/** The content of `assets.config.*`. */
export type UserConfig = z.infer<typeof configSchema>
export type BundleOptions = z.infer<typeof bundleOptions>
