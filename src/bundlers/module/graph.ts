import type { OriginSource } from '../../api/build.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Member } from '../../plugin-host/member.ts'
import type { Code } from '../../source-maps/code.ts'
import type { OutputPattern } from '../output-pattern.ts'

/** A bundle of modules. Its members are imported in order. */
export interface ModuleEntry {
  bundle: BundleConfig
  members: Member[]
}

export interface GraphOptions {
  /** Whether code may go into chunks. A worker and a classic tag need it all in one file. */
  split: boolean
  /** Whether it runs where there is an import map. A worker and a classic script have none. */
  mapped: boolean
  /** Where each entry goes, by its name. */
  patterns: Record<string, OutputPattern>
  /** Whether the bundler minifies. Otherwise that is left to a later step. */
  minify: boolean
}

/** One file of the bundler's output. */
export interface Chunk {
  /** The logical name. */
  name: string
  pattern: OutputPattern
  /** Stands for the fingerprint wherever code names this chunk, and is as long. A fixed name has none. */
  placeholder?: string
  code: Code
  /** The chunks that it imports, by name. */
  imports: string[]
  lazyImports: string[]
  /** The `import()` calls that must fetch stylesheets first. */
  styledImports: { start: number; end: number; specifier: string; target: string }[]
  /** The stylesheets that loading it calls for, as ids, in the order of their imports. */
  styles: string[]
  /** The files of the other assets that it names. */
  assets: string[]
  /** For an entry all that it leads to; for any other chunk what it holds. */
  sources: OriginSource[]
}

/** What is reachable from `start`, without `start` itself unless a cycle leads back. */
export function reachable<T>(start: T, next: (node: T) => T[]): T[] {
  const found = new Set(next(start))
  for (const node of found) for (const other of next(node)) found.add(other)
  return [...found]
}
