import { existsSync } from 'node:fs'
import { isAbsolute, relative, resolve } from 'node:path'
import { isRecord, MANIFEST_VERSION, type Manifest } from '../../helpers/manifest.ts'
import { cleanPrefix, type Host } from '../../helpers/urls.ts'
import type { UserConfig } from '../api/config.ts'
import type { Plugin } from '../api/plugin.ts'
import { encodingNamed } from '../base/decode.ts'
import { AssetError } from '../base/errors.ts'
import { cleanName, isInside } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import { parseSize } from '../base/units.ts'
import { type BundleConfig, DEFAULTS, type Minify, resolveBundles, resolveMinify } from './bundles.ts'
import type { Locate } from './locate.ts'
import { resolveTargets, type Targets } from './targets.ts'

export type Encoding = 'br' | 'gzip'

/** The config with every default filled in and every path absolute. */
export interface Config {
  /** The config file's folder. */
  root: string
  file: string | undefined
  locate: Locate
  paths: string[]
  /** The packages whose assets join the app's. `loadConfig` fills it in for a build. */
  packages: AssetPackage[]
  /** A value is a path that starts with a dot at `root`, an absolute path, or a name. None ends in a slash, nor does a key. */
  alias: Record<string, string | false>
  dedupe: string[]
  conditions: string[]
  outDir: string
  cacheDir: string
  types: string | undefined
  prefix: string
  host: Host | undefined
  bundles: BundleConfig[]
  components: string[]
  static: { pattern: string; fingerprint: boolean }[]
  /** Whether the load path adds its own bundles and static files to those. */
  keepsDefaults: { bundles: boolean; static: boolean }
  groups: Record<string, string | string[]>
  integrity: 'sha256' | 'sha384' | 'sha512'
  salt: string
  /** In bytes, by name or glob. */
  budgets: Record<string, number>
  /** File names, by shape. */
  manifests: { sprockets?: string; flat?: string }
  minify: Minify | false
  sourceMaps: boolean | 'hidden'
  debugIds: boolean
  compress: Encoding[]
  brotliLevel: number
  delta: boolean
  targets: Targets
  /** The environment variables that start with one of these are public. */
  envPrefix: string[]
  /** Values are source text. */
  define: Record<string, string>
  /** What the import map says for each: a URL, an asset's name, or nothing. */
  external: Record<string, string>
  /** The externals that are globals of the page, each with the global's name. */
  globals: Record<string, string>
  missing: 'error' | 'warn'
  rewriteRootUrls: boolean
  encoding: string
  sass: { implementation?: string | object; silenceDeprecations: string[]; loadPaths: string[] }
  /** Less's own options. */
  less: Record<string, unknown>
  /** Values and functions for `.eta` sources. */
  data: Record<string, unknown>
  plugins: Plugin[]
  /** As Rollup takes them: lists may nest, and hold promises and falsy values. */
  rolldownPlugins: unknown[]
  /** Whether modules are compiled for hot replacement. Only the development server sets it. */
  hot?: boolean
}

/** A package that the config names under `packages`. It is plain data, since it is part of cache keys. */
export interface AssetPackage {
  name: string
  /** Its folder in `node_modules`. The build knows its files by this path, so a link and a copy give the same result. */
  folder: string
  /** That folder without symlinks, where Node's search for the package's dependencies starts. */
  realFolder: string
  /** Its load path, below `folder`. */
  paths: string[]
  /** What its own config returned, and that file's id and text. */
  settings: UserConfig
  source?: { file: string; text: string }
}

export const DEFAULT_CACHE_DIR = 'node_modules/.cache/assets'

export function resolveConfig(user: UserConfig, root: string, file: string | undefined, locate: Locate): Config {
  const folder = (written: string): string => {
    // The disk may spell an accent in another way than the config does.
    const forms = [written, written.normalize('NFC'), written.normalize('NFD')]
    return resolve(root, (forms.find((form) => existsSync(resolve(root, form))) ?? written).replaceAll('\\', '/'))
  }
  const paths = toList(user.paths ?? 'assets').map(folder)
  const outDir = folder(user.outDir ?? 'public/assets')
  const cacheDir = folder(user.cacheDir ?? DEFAULT_CACHE_DIR)
  for (const [key, path] of Object.entries({ outDir, cacheDir })) {
    if ([root, ...paths].some((source) => isInside(source, path))) {
      throw new AssetError(`"${key}" holds the sources`, {
        location: locate([key]),
        hint: 'Give it a folder of its own, so that built files never mix with yours.',
      })
    }
  }
  const encoding = encodingNamed(user.encoding ?? 'utf-8')
  if (!encoding) {
    throw new AssetError(`unknown encoding "${user.encoding}"`, {
      location: locate(['encoding']),
      hint: 'Use a name that browsers know, such as utf-8, windows-1252 or shift_jis.',
    })
  }
  const statics = toList(user.static ?? DEFAULTS).flatMap(staticPatterns)
  const { compress = true } = user
  const encodings: Encoding[] = compress === true ? ['br', 'gzip'] : [...new Set(toList(compress || undefined))]
  return {
    root,
    file,
    locate,
    paths,
    packages: [],
    alias: resolveAliases(user.alias ?? {}, root),
    dedupe: toList(user.dedupe),
    conditions: toList(user.conditions),
    outDir,
    cacheDir,
    types: user.types && folder(user.types),
    prefix: cleanPrefix(user.prefix ?? '/assets'),
    host: user.host,
    bundles: resolveBundles(user, locate),
    components: toList(user.components).map(cleanName),
    static: statics.filter(({ pattern }) => pattern !== DEFAULTS),
    keepsDefaults: {
      bundles: !user.bundles || Object.hasOwn(user.bundles, DEFAULTS),
      static: statics.some(({ pattern }) => pattern === DEFAULTS),
    },
    groups: user.groups ?? {},
    integrity: user.integrity ?? 'sha384',
    salt: String(user.salt ?? ''),
    budgets: Object.fromEntries(
      Object.entries(user.budgets ?? {}).map(([name, size]) => [cleanName(name), parseSize(size) ?? 0]),
    ),
    manifests: {
      // Rails looks for a name of this form.
      sprockets: named(user.manifests?.sprockets, `.sprockets-manifest-${'0'.repeat(32)}.json`),
      flat: named(user.manifests?.flat, 'rev-manifest.json'),
    },
    minify: resolveMinify(user.minify),
    sourceMaps: user.sourceMaps ?? false,
    debugIds: user.debugIds ?? false,
    compress: encodings,
    brotliLevel: user.brotliLevel ?? 11,
    delta: encodings.length > 0 && user.delta !== false,
    targets: resolveTargets(user.targets === undefined ? undefined : toList(user.targets), locate),
    envPrefix: toList(user.envPrefix ?? 'PUBLIC_'),
    define: Object.fromEntries(Object.entries(user.define ?? {}).map(([name, value]) => [name, asCode(value)])),
    ...resolveExternals(user.external),
    missing: user.missing ?? 'error',
    rewriteRootUrls: user.rewriteRootUrls ?? false,
    encoding,
    sass: {
      ...user.sass,
      silenceDeprecations: toList(user.sass?.silenceDeprecations),
      loadPaths: toList(user.sass?.loadPaths).map((path) => path.replaceAll('\\', '/')),
    },
    less: user.less ?? {},
    data: user.data ?? {},
    plugins: user.plugins ?? [],
    rolldownPlugins: user.rolldown?.plugins ?? [],
  }
}

/** A path in the project becomes relative, so that the cache holds in another checkout. */
function resolveAliases(alias: Config['alias'], root: string): Config['alias'] {
  const clean = (name: string): string => name.replaceAll('\\', '/').replace(/(?<=.)\/+$/, '')
  const portable = (target: string): string =>
    isAbsolute(target) && isInside(target, root) ? `./${relative(root, target)}` : target
  return Object.fromEntries(
    Object.entries(alias).map(([key, target]) => [clean(key), target && clean(portable(target))]),
  )
}

function resolveExternals(written: UserConfig['external']): Pick<Config, 'external' | 'globals'> {
  if (!isRecord(written))
    return { external: Object.fromEntries(toList(written).map((name) => [name, ''])), globals: {} }
  const resolved: Pick<Config, 'external' | 'globals'> = { external: {}, globals: {} }
  for (const [name, target] of Object.entries(written)) {
    if (typeof target === 'string') resolved.external[name] = target
    else resolved.globals[name] = target.global
  }
  return resolved
}

function staticPatterns(entry: string | { files: string | string[]; fingerprint?: boolean }): Config['static'] {
  const { files, fingerprint = true } = typeof entry === 'string' ? { files: entry } : entry
  return toList(files).map((pattern) => ({ pattern: cleanName(pattern), fingerprint }))
}

function named(choice: boolean | string | undefined, usual: string): string | undefined {
  return choice === true ? usual : choice || undefined
}

/** A string that is JSON already, such as `'"1.2"'` or `'false'`, is taken as code, the way other bundlers do. */
function asCode(value: unknown): string {
  if (typeof value === 'string' && /^(".*"|'.*'|true|false|null|undefined|\{.*\}|\[.*\])$/s.test(value)) return value
  return JSON.stringify(value) ?? 'undefined'
}

export function emptyManifest({ prefix, host, external }: Config): Manifest {
  const mapped = Object.entries(external).filter(([, target]) => target)
  return {
    version: MANIFEST_VERSION,
    prefix,
    ...(host && { host: typeof host === 'string' ? host : true }),
    assets: {},
    ...(mapped.length > 0 && { externals: Object.fromEntries(mapped) }),
  }
}
