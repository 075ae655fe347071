import type { Manifest } from '../../helpers/manifest.ts'
import type { Mode } from './build.ts'
import type { Context, SourceFile } from './context.ts'

export type { Asset, Context, FindOptions, Input, SourceFile } from './context.ts'

type Awaitable<T> = T | Promise<T>

/** Extends the pipeline. The built-in languages are plugins too. */
export interface Plugin {
  /** Shown in errors. */
  name: string
  /**
   * A promise that the hooks read files and environment variables only through their `context`, and nothing else that
   * changes, such as the time. The results may then be stored. Without it the hooks run in every build.
   */
  declaresInputs?: boolean
  /** The plugin's options, and any other value that its stored results depend on. The config's code counts anyway. */
  cacheKey?: unknown
  /** Functions that hooks run through `context.call`. A plugin that has any runs in every build. */
  functions?: Record<string, (...args: never[]) => unknown>
  /** By extension, such as `.scss`. A file's extensions are compiled from right to left. */
  compilers?: Record<string, Compiler>
  /** By name, for `//= name arguments` in a file's header. Each returns the built-in directives that it stands for. */
  directives?: Record<string, CustomDirective>
  /**
   * Globs that limit the hooks below, by logical name or path. `!` excludes. A file's hook runs when the file or its
   * bundle matches.
   */
  include?: string | string[]
  /** Changes each compiled stylesheet before any `transformFile`, and so before Tailwind or PostCSS inline its imports. */
  prepareStylesheet?: Transform
  /**
   * Whether `transformFile` is to get stylesheets with their imports inlined, as PostCSS does. Later plugins get the result
   * file by file again.
   */
  needsImports?(context: Context): Awaitable<boolean>
  /** Changes each compiled file of a bundle. Returning nothing leaves it as it is, as with all transforms. */
  transformFile?: Transform
  /** Changes a whole bundle or chunk before it is minified. In development, a bundle that it changes is one file. */
  transformBundle?: Transform
  /** Takes the place of the built-in minifier for a bundle or chunk, unless it returns nothing. */
  minify?: Transform
  /** Like `transformBundle`, but after minifying. */
  finishBundle?: Transform
  /** Changes a file that is published on its own, such as an image. */
  transformStatic?(file: SourceFile & { bytes: Buffer }, context: Context): Awaitable<Uint8Array | undefined>
  /** Adds and removes assets, before any is built. It runs in every build, so leave the work to `render`. */
  plan?(plan: Plan, context: Context): Awaitable<void>
  /** Runs before each build reads any file. */
  buildStart?(session: Session): Awaitable<void>
  /** Runs for each file that a write added to `outDir`, once the release is current. */
  fileWritten?(file: { name: string; path: string }, session: Session): Awaitable<void>
  /** Runs after each build that succeeded. `outDir` is there when the build was written. */
  buildEnd?(build: { manifest: Manifest; outDir?: string }, session: Session): Awaitable<void>
  /** Runs when no more builds will follow. It ends what the plugin started. */
  close?(session: Session): Awaitable<void>
}

type Transform = (source: BundledSource, context: Context) => Awaitable<Result | undefined>

/** A directive is its name and then its arguments, such as `['require', 'lib/a']`. */
export type CustomDirective = (args: string[], context: Context, file: SourceFile) => Awaitable<string[][] | undefined>

export interface Session {
  root: string
  mode: Mode
  /** More builds follow as files change: this is a development server, or `assets write --watch`. */
  watching: boolean
}

/** What a build will make. */
export interface Plan {
  /** The bundles and static files that are planned so far, and that the plugin's `include` matches. */
  readonly bundles: BundleInfo[]
  readonly statics: SourceFile[]
  /** The files that names, globs and exclusions pick, as in a bundle's `files`. */
  select(patterns: string | string[]): SourceFile[]
  addBundle(name: string, bundle: AddedBundle): void
  addAsset(name: string, asset: AddedAsset): void
  /** Adds an asset that is made after all others, and describes them. So no other asset can refer to it. */
  addReport(name: string, report: AddedReport): void
  /** It is then built only if something refers to it. */
  remove(name: string): void
}

export interface AddedBundle {
  /** A planned bundle, whose files and options this one starts from. */
  from?: string
  files?: string[]
  format?: 'classic' | 'module' | 'iife' | 'commonjs'
  minify?: boolean | 'oxc' | 'terser' | { engine?: 'oxc' | 'terser'; options?: Record<string, unknown> }
  /** Merged into that of `from`. */
  meta?: Record<string, unknown>
  /** Further plugins, whose transforms and minifiers apply to this bundle alone. */
  plugins?: Plugin[]
  /** Its name in `outDir`, where `[hash]` stands for the fingerprint. Without that, the name is fixed. */
  file?: string
}

export interface AddedAsset {
  /** Gives the content. It is cached by the asset's name, `key`, the plugin's `cacheKey` and what it reads. */
  render(context: Context): Awaitable<string | Uint8Array>
  key?: unknown
  /** The file that it is made from, which errors and listings name. */
  source?: SourceFile
  /** As for a bundle. */
  file?: string
  /** The image for which `imageTag` and `pictureTag` offer it: by its `density` if it has one, else by its width. */
  versionOf?: string
  density?: number
}

export interface AddedReport extends Pick<AddedAsset, 'key' | 'file'> {
  /** `sources` are the files that went into the published assets, as sorted absolute paths. They count as a `key` does. */
  render(build: { sources: string[] }, context: Context): Awaitable<string | Uint8Array>
}

export interface Compiler {
  /** The extension of the result, such as `.css`. Without it the next extension to the left decides. */
  to?: string
  /** The module bundler reads this syntax itself, as it does TypeScript, so it may be given the file uncompiled. */
  skipInModules?: boolean
  compile(source: Source, context: Context): Awaitable<Result>
}

/** A file's text, as the steps so far have left it. */
export interface Source extends SourceFile {
  code: string
}

/** For a whole bundle, `name` is the bundle's or the chunk's, and `path` is where it would be below `root`. */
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
