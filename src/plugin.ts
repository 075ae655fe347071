import type { Assets } from '../helpers/assets.ts'
import type { ManifestEntry } from '../helpers/manifest.ts'
import type { Mode } from './build.ts'
import type { Location, Problem } from './errors.ts'

/**
 * In a stylesheet, a string or URL that starts with this names an asset, and becomes that asset's URL. It lets a
 * compiler refer to one without knowing where the stylesheet will be.
 */
export const ASSET_SCHEME = 'fastify-asset:'

type Awaitable<T> = T | Promise<T>

/** Extends the pipeline. The built-in languages are plugins too. */
export interface Plugin {
  /** Shown in errors. */
  name: string
  /**
   * All that the plugin's results depend on, beyond its input and what it reads through the context: its options, say.
   * Without one its results are not stored, and its hooks run in every build.
   */
  cacheKey?: unknown
  /** By extension, such as `.scss`. A file's extensions are compiled from right to left. */
  compilers?: Record<string, Compiler>
  /** Globs that limit the transforms to some files or bundles, by logical name or path. `!` excludes. */
  include?: string | string[]
  /** Changes each compiled file of a bundle. Returning nothing leaves it as it is. */
  transformFile?(source: BundledSource, context: Context): Awaitable<Result | undefined>
}

export interface Compiler {
  /** The extension of the result, such as `.css`. Without it the next extension to the left decides. */
  to?: string
  compile(source: Source, context: Context): Awaitable<Result>
}

/** A file on the load path, or in a package. */
export interface SourceFile {
  /** Absolute. */
  path: string
  /** The logical name: `styles/app.css` for `assets/styles/app.scss`. */
  name: string
}

/** A file's text, as the steps so far have left it. */
export interface Source extends SourceFile {
  code: string
}

export interface BundledSource extends Source {
  bundle: BundleInfo
}

export interface BundleInfo {
  name: string
  /** The bundle's `meta` from the config, which only plugins read. */
  meta: Record<string, unknown>
}

/** New code, with a map back to the code that was given. Without a map, lines are taken to be where they were. */
export type Result = string | { code: string; map?: SourceMap | string | null }

export interface SourceMap {
  version: number
  /** Absolute paths, file URLs, or paths relative to the file's folder. */
  sources: (string | null)[]
  sourcesContent?: (string | null)[]
  sourceRoot?: string
  names: string[]
  mappings: string
}

export interface FindOptions {
  /** The file that holds the name. `./` and `../` start there, and other names are tried there last. */
  from?: string
  /** Added to a name that lacks it, such as `.js`. */
  extension?: string
}

/** A built asset. */
export interface Asset extends ManifestEntry {
  name: string
}

/** A hook's view of the build. The cache tracks all that is read through it. Relative paths start at `root`. */
export interface Context {
  readonly root: string
  readonly mode: Mode
  /** The load path, as absolute folders. */
  readonly paths: readonly string[]
  /** A text file, decoded like a source. */
  read(path: string): string
  /** Whether a file is there. */
  exists(path: string): boolean
  /** Declares a file, or all below a folder, that another tool read. */
  dependOn(path: string): void
  env(name: string): string | undefined
  find(name: string, options?: FindOptions): SourceFile | undefined
  /** The folder of an installed package, as seen from a file or from the project. */
  findPackage(name: string, from?: string): string | undefined
  /** Imports a package of the project's, or fails with the command that installs it. */
  load<T>(name: string): Promise<T>
  /** Builds and publishes another asset. */
  asset(file: SourceFile | string): Promise<Asset>
  /** The final bytes of another asset, which this does not publish. */
  bytes(file: SourceFile | string): Promise<Buffer>
  /** Calls `render` with the helpers, and again until all the assets that it names are built. */
  withHelpers<T>(render: (assets: Assets) => T): Promise<T>
  /** Keeps this result out of the cache, because it depends on something that cannot be tracked. */
  uncached(): void
  warn(problem: Problem | string): void
  /** Stops with an error. A location without a `file` is a place in the code that the hook was given. */
  fail(message: string, details?: { location?: Partial<Location>; hint?: string }): never
}
