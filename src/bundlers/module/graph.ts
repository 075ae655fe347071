import type { Origin, OriginSource } from '../../api/build.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { AssetReference } from '../../core/output.ts'
import type { Member } from '../../plugin-host/member.ts'
import type { Code } from '../../source-maps/code.ts'
import type { OutputPattern } from '../output-pattern.ts'

/** A bundle of modules. Its members are imported in order. */
export interface ModuleEntry {
  bundle: BundleConfig
  members: Member[]
}

export type Entries = [ModuleEntry, ...ModuleEntry[]]

export interface GraphOptions {
  /** Whether code may be split into chunks. Workers and classic scripts must be a single file. */
  split: boolean
  /** Whether an import map applies where the code runs. Workers and classic scripts have none. */
  mapped: boolean
  /** The output pattern of each entry, by entry name. */
  patterns: Record<string, OutputPattern>
  /** Whether the bundler minifies. Otherwise minifying is left to a later step. */
  minify: boolean
  /** Whether functions and classes keep their `name`, also where the bundler renames their variables. */
  keepNames: boolean
}

/** The bundler's output, as plain data that can be cached. */
export interface Graph {
  chunks: Chunk[]
  /** By the ids in each chunk's `styles`. */
  sheets: Record<string, ImportedSheet>
  emitted: EmittedFile[]
  /** The scripts that a worker names by URL, by the file name that stands in for each in its code. */
  scripts: Record<string, AssetReference>
}

/** A stylesheet that a module imports, in a form that can be cached. */
export interface ImportedSheet {
  /** The id of its file, which need not exist if there is `code`. */
  file: string
  /** The compiled CSS, if a plugin made or changed it. */
  code?: Code
  /** For a CSS Module: what its class names start with. */
  scope?: string
  /** The ids of the other files that went into `code`. */
  read?: string[]
}

/** A file that a plugin emitted. */
export interface EmittedFile extends Pick<Chunk, 'name' | 'pattern'> {
  /** The name by which chunks refer to the file until its fingerprint is known. */
  draftName: string
  content: Uint8Array
}

/** One script of the bundler's output. */
export interface Chunk {
  /** The logical name. */
  name: string
  pattern: OutputPattern
  /** A stand-in of the same length as the fingerprint, used where code refers to this chunk. Fixed names have none. */
  placeholder?: string
  code: Code
  /** The chunks that it imports, by name. */
  imports: string[]
  lazyImports: string[]
  /** The `import()` calls that may have to wait for integrity checks or stylesheets. */
  importCalls: { start: number; end: number; target: string }[]
  /** The ids of the stylesheets that must load with this chunk, in import order. */
  styles: string[]
  /** The built files of the other assets that this chunk refers to. */
  assets: string[]
  /** For an entry, every source that it imports, directly or not. For any other chunk, the sources it contains. */
  sources: OriginSource[]
  hot?: Origin['hot']
}
