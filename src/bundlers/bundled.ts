import type { SourceFile } from '../api/context.ts'
import type { Code } from '../source-maps/code.ts'

/** What a bundler makes of a bundle's members. */
export interface Bundled {
  whole: Code
  /** Each member alone, in order, behaving as it does in the whole. */
  parts: { file: SourceFile; code: Code }[]
}
