import type { ModuleInfo } from 'rolldown'
import type { Step } from '../../core/step.ts'
import type { AbsentModules } from './absent-modules.ts'
import type { ChunkNames } from './chunk-names.ts'
import type { Loader } from './loader.ts'
import type { Problems } from './problems.ts'

/** What the hooks of one run of the bundler share. */
export interface BundleContext {
  step: Step
  loader: Loader
  problems: Problems
  names: ChunkNames
  absent: AbsentModules
  /** The conditions of `exports` that the user's plugins need. */
  conditions: string[]
  /** The imports that are left to the import map. */
  externals: RegExp[]
  /** Empty until the bundler has loaded all modules. */
  modules: Map<string, ModuleInfo>
}
