import type MagicString from 'magic-string'
import type { ESTree } from 'rolldown/utils'
import type { Visitor } from '../../../base/ast.ts'
import type { Step } from '../../../core/step.ts'
import type { FileModules } from '../files/file-modules.ts'
import type { FreeName } from './free-names.ts'

export type Lang = 'js' | 'jsx' | 'ts' | 'tsx'

/** A parsed module, while the idioms in it that the bundler does not know are rewritten. */
export interface SourceModule {
  step: Step
  /** Its file. For a module that a plugin made up, a file in the project's root. */
  path: string
  isPackaged: boolean
  /** The code will be a classic script, which has no `import.meta`. */
  isClassic: boolean
  /** Whether an import is left to the import map. */
  isExternal(specifier: string): boolean
  /** Whether an import stands for a global. */
  isGlobal(specifier: string): boolean
  files: FileModules
  program: ESTree.Program
  /** Its references to the variables that other module systems supply, such as `require`. */
  free: FreeName[]
  text: MagicString
  visit(visitor: Visitor): void
  /** Adds an import above all others. `binding` is an export's name, or `*`. Returns the local name. */
  addImport(binding: string, specifier: string): string
  /** Reports an error, in a package too. */
  refuse(message: string, hint: string, node: ESTree.Node): void
  /** `error` and `warn` are silent for a package, which may have such code in a branch that no browser takes. */
  error(message: string, hint: string, node: ESTree.Node): void
  warn(message: string, hint: string, node: ESTree.Node, kind?: string): void
  /** For what is sure to fail if the package's file runs at all. */
  warnInPackage(message: string, hint: string, node: ESTree.Node): void
  /** Reports a file that is not there as an error or a warning, as the config's `missing` says. */
  missing(message: string, hint: string, node: ESTree.Node): void
}
