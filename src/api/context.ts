import type { Assets } from '../../helpers/assets.ts'
import type { ManifestEntry } from '../../helpers/manifest.ts'
import type { Location, Problem } from '../base/errors.ts'
import type { Mode } from './build.ts'

/** A file on the load path, or in a package. */
export interface SourceFile {
  /** Absolute. */
  path: string
  /** The logical name: `styles/app.css` for `assets/styles/app.scss`. */
  name: string
}

export interface FindOptions {
  /** The file that holds the name. `./` and `../` start there, and other names are tried there last. */
  from?: string
  /** Added to a name that lacks it, such as `.js`. */
  extension?: string
  /**
   * The kind of reference whose rules apply: a `url()`, Sass's `@use` or `@import`, or an `@import` in Less or CSS.
   * Without it the name is a logical name, as in a directive.
   */
  kind?: 'url' | 'sass' | 'sass-import' | 'less' | 'css'
  /** Folders to try before the load path. */
  folders?: string[]
}

/** A file that went into some code, besides the code's own. */
export interface Input {
  path: string
  /** A `!import` comment inserted it, or a compiler read it, as Sass reads a partial, or an `@import` was inlined. */
  how: 'inserted' | 'compiled' | 'imported'
  /** For an imported file: the range of the code that it became. A file may be listed with several. */
  start?: number
  end?: number
}

export interface ReadOptions {
  /** False for a file that is no part of the result, such as a tool's settings. Any other is among a report's `sources`. */
  source?: boolean
}

/** A built asset. */
export interface Asset extends ManifestEntry {
  name: string
}

/** A hook's view of the build. All that is read through it is a declared input. Relative paths start at `root`. */
export interface Context {
  readonly root: string
  readonly mode: Mode
  /** The load path, as absolute folders. */
  readonly paths: readonly string[]
  /** A text file, decoded like a source. */
  read(path: string, options?: ReadOptions): string
  readBytes(path: string, options?: ReadOptions): Buffer
  /** Whether a file is there. */
  exists(path: string): boolean
  /** The files below a folder, relative to it and sorted, without dotfiles or `node_modules`. Depth 1 is the folder alone. */
  list(folder: string, options?: { depth?: number }): string[]
  /** In a compiler or `transformFile`: the other files that went into the code that the hook was given. */
  inputs(): readonly Input[]
  /** Declares a file, or all below a folder, that another tool read. */
  dependOn(path: string, options?: ReadOptions): void
  env(name: string): string | undefined
  find(name: string, options?: FindOptions): SourceFile | undefined
  /** The folders that a name stands for, such as the start of a glob. */
  findFolders(name: string, options?: FindOptions): string[]
  /** The hint for a name that `find` did not find: where it looked, and the likely fix. */
  explainMiss(name: string, options?: FindOptions): string
  /** The folder of an installed package, as seen from a file or from the project. */
  findPackage(name: string, from?: string): string | undefined
  /** Imports a package of the project's, or as seen from a file. Fails with the command that installs it. */
  load<T>(name: string, from?: string): Promise<T>
  /** Imports a module of the project's, such as a tool's config, anew in each build. It counts as in `track`. */
  importModule<T>(path: string): Promise<T>
  /**
   * Runs a tool's code that may read files by itself. The result is not stored. Development reuses it until a declared
   * input changes, or any project file other than a bundle's scripts and stylesheets.
   */
  track<T>(work: () => T): Promise<Awaited<T>>
  /** Runs one of the plugin's `functions`. */
  call(name: string, ...args: unknown[]): Promise<unknown>
  /** Builds and publishes another asset. */
  asset(file: SourceFile | string): Promise<Asset>
  /** The final bytes of another asset, which this does not publish. */
  bytes(file: SourceFile | string): Promise<Buffer>
  /** A placeholder for a stylesheet's `url()` or string, which becomes an asset's URL. Kind `font` also tries `fonts/`. */
  cssReference(url: string, kind?: 'asset' | 'image' | 'font' | 'video' | 'audio' | 'javascript' | 'stylesheet'): string
  /** Runs the compiler for an extension, such as `.ts`, on some code, as if it were the file `path` or the current one. */
  compile(code: string, extension: string, options?: { path?: string }): Promise<string>
  /** Calls `render` with the helpers, and again until all the assets that it names are built. */
  withHelpers<T>(render: (assets: Assets) => T): Promise<T>
  /** Makes the hook run in every build, because this result depends on something that cannot be declared. */
  uncached(): void
  warn(problem: Problem | string): void
  /** Stops with an error. A location without a `file` is a place in the code that the hook was given. */
  fail(message: string, details?: { location?: Partial<Location>; hint?: string }): never
}
