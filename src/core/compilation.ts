import { type Host, localPart } from '../../helpers/urls.ts'
import type { Build, Mode } from '../api/build.ts'
import type { ModuleLoader } from '../config/modules.ts'
import type { PluginSet } from '../files/plugin-set.ts'
import type { Sources } from '../resolve/resolver.ts'
import type { AssetReference, Output } from './output.ts'
import type { Scheduler, Waiter } from './scheduler.ts'
import type { Snapshot } from './snapshot.ts'
import type { Stored } from './trace.ts'

/** What all the steps of one build share. */
export interface Compilation extends Sources {
  mode: Mode
  /** Differs from build to build. */
  id: string
  /** When the build began, in milliseconds since 1970. */
  startedAt: number
  /** Records what the build reads. */
  snapshot: Snapshot
  /** The value of each dependency that a step has asked for, by the dependency's JSON. */
  values: Map<string, string>
  /** The same for the dependencies that the disk alone decides. After a mere edit, they come from the last build. */
  diskValues: Map<string, string>
  /** Runs the modules that plugins import through their context, once per build. */
  modules: ModuleLoader
  /** Changes with what the `plan` hooks of the user's plugins saw, which their other hooks may remember. */
  seenByPlanHooks: string
  results: Results
  scheduler: Scheduler
  plugins: PluginSet
  steps: Build['steps']
  /** Whether a name leads to an asset. */
  hasAsset(name: string): boolean
  /** Whether the plan has an asset of that name, which is then published whatever refers to it. */
  isPlanned(name: string): boolean
  /** The assets that the build starts from. */
  planned(): AssetReference[]
  /** The likely fix for a name that leads nowhere. */
  explainMiss(name: string): string
  /** Builds an asset, once per build. It is published only if a published asset uses it. */
  output(reference: AssetReference, waiter: Waiter): Promise<Output>
}

/** The results of earlier builds. Whoever gets one must still check its trace. */
export interface Results {
  /** Changes with this package and those that it builds with. */
  toolsKey: string
  /** The key for a step's input. It also changes with the tools, the load path and the languages. */
  keyOf(input: unknown[]): string
  get<T>(key: string): Stored<T> | undefined
  set(key: string, result: Stored<unknown>): void
  /** Marks these results as used by this build, so that they stay in the cache. */
  retain(keys: Iterable<string>): void
  /** Like `set`, for finished outputs. Their files are stored apart. */
  setOutputs(key: string, outputs: Stored<Output[]>): void
  /** Gives stored outputs their files. Returns undefined if one of the files is lost. */
  withFiles(key: string, outputs: Output[]): Output[] | undefined
}

export function needsMaps({ project, mode }: Compilation): boolean {
  return mode === 'development' || project.config.sourceMaps !== false
}

/** Development serves assets itself, so of `host` only the path applies there. */
export function hostOf({ project, mode }: Compilation): Host | undefined {
  return mode === 'development' ? localPart(project.config.host) : project.config.host
}
