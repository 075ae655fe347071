import type { ModuleInfo } from 'rolldown'
import type { Step } from '../../core/step.ts'
import type { AbsentModules } from './absent-modules.ts'
import type { ChunkNames } from './chunk-names.ts'
import type { Externals } from './externals.ts'
import type { Loader } from './loader.ts'
import type { Problems } from './problems.ts'

/** Marks a resolution that a plugin asks for, as opposed to that of an import. */
export const ASKED_BY_PLUGIN = { 'assets:asked-by-plugin': true }

export function isAskedByPlugin(custom: object = {}): boolean {
  return 'assets:asked-by-plugin' in custom
}

/** What the hooks of one run of the bundler share. */
export interface BundleContext {
  step: Step
  loader: Loader
  problems: Problems
  names: ChunkNames
  absent: AbsentModules
  /** The conditions of `exports` that the user's plugins need. */
  conditions: string[]
  externals: Externals
  /** Empty until the bundler has loaded all modules. */
  modules: Map<string, ModuleInfo>
  /** The context for the work on one module. Where each module's result is stored alone, it has its own step and loader. */
  of(id: string | undefined): BundleContext
  /** Called when one of the user's plugins emits a file, with the module that it was working on. */
  onEmit?(plugin: string, id: string | undefined): void
}
