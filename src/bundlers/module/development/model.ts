// The results from which development's graph is linked. They are plain data, so that they can be cached.

import type { PartialResolvedId } from 'rolldown'
import type { OriginSource } from '../../../api/build.ts'
import type { Span } from '../../../base/text-edits.ts'
import type { Code } from '../../../source-maps/code.ts'
import type { Chunk, Graph, ImportedSheet } from '../graph.ts'

/** Where an import leads. */
export type Target = PartialResolvedId

/** One of the app's modules, compiled without a look at any other. */
export interface CompiledModule {
  /** The name of its chunk, unless another module wants the same. */
  name: string
  code: Code
  /** The statements of `code` that import. The linker writes them anew. */
  statements: Span[]
  /** In the order in which they run. */
  imports: Import[]
  lazyImports: (Span & { target: Target })[]
  /** The names that it exports from its own variables. */
  exports: string[]
  hasTopLevelAwait: boolean
  /** Whether the default import of a CommonJS module is always its `module.exports`, as in Node. */
  importsAsNode: boolean
  /** The module that each name in a call of `import.meta.hot.accept` means. */
  accepted: Record<string, string>
  /** The chunks with the bundler's own functions that the code imports. */
  helpers: Chunk[]
  /** The built files of the other assets that it refers to. */
  assets: string[]
  /** Set if the module stands for a stylesheet. */
  sheet?: ImportedSheet
  source?: OriginSource
}

/** `bundled` is a module that only works in a bundle with what it imports, such as a CommonJS file. */
export type Compiled = CompiledModule | 'bundled'

/** All that a module takes from one other. */
export interface Import {
  target: Target
  /** The `with` clause of an import that is left to the import map. */
  attributes: string
  bindings: Binding[]
  /** The names that the source imports, including those that it does not use. */
  names: string[]
  /** Whether it is an `export *`. */
  exportsAll: boolean
}

export interface Binding {
  /** An export's name, or `*` for the namespace. */
  imported: string
  local: string
  references: Reference[]
  /** The names under which the module exports it again. */
  exportedAs: string[]
}

export interface Reference extends Span {
  /** It is both the key and the value of a property. */
  isShorthand?: boolean
  /** The property that is read from it. */
  member?: string
}

/**
 * The chunk through which the app's modules import a bundled one. It has that module's named exports, and its default
 * export is that module's namespace.
 */
export interface Facade {
  name: string
  target: Target
  asNode: boolean
  /** Nothing is taken from the module, so the bundler may drop it if it has no side effects. */
  isBare: boolean
}

/** The bundle of all the modules that are not compiled alone. */
export interface Packages {
  graph: Graph
  /** The modules in it. */
  ids: string[]
  /** By the facade's name. */
  exports: Record<string, FacadeExports>
}

export interface FacadeExports {
  /** The facade's named exports. */
  names: string[]
  hasDefault: boolean
  /** The module may have further names, which are known only once it has run, as those of CommonJS are. */
  isOpen: boolean
  hasTopLevelAwait: boolean
}

/** Says why the modules cannot be compiled one by one. They are then bundled together, as in production. */
export class NeedsWholeBundle extends Error {}

export function emptyChunk(name: string): Chunk {
  const lists = { imports: [], lazyImports: [], importCalls: [], styles: [], assets: [], sources: [] }
  return { name, pattern: name, code: generated(name, ''), ...lists }
}

/** Code that has no source. */
export function generated(file: string, code: string): Chunk['code'] {
  return { file, code, map: { version: 3, sources: [], names: [], mappings: '' } }
}
