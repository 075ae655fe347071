import type { ManifestEntry } from '../../helpers/manifest.ts'
import { type Host, localPart } from '../../helpers/urls.ts'
import type { Build, BuiltFile, Mode, Origin } from '../api/build.ts'
import type { SourceFile } from '../api/context.ts'
import type { Problem } from '../base/errors.ts'
import type { Cache } from '../cache/store.ts'
import type { Disk } from '../files/disk.ts'
import type { Sources } from '../files/globs.ts'
import type { PluginSet } from '../files/plugin-set.ts'
import type { ForeignCode } from './foreign/foreign-code.ts'
import type { Scheduler, Waiter } from './scheduler.ts'

/** What all the steps of one build share. */
export interface Compilation extends Sources {
  mode: Mode
  disk: Disk
  /** When the build began, in milliseconds since 1970. */
  startedAt: number
  /** Set when a file changed while a tool may have been reading it. */
  sawRace?: boolean
  /** Set when a result depends on something that only another build can check, or that nothing can. */
  isUnrepeatable?: boolean
  /** The value of each dependency that has been looked at, by its JSON. */
  values: Map<string, string>
  /** The environment variables among those. */
  env: Map<string, string | undefined>
  configCode: ForeignCode
  /** Changes with the config's code, and with what its `plan` hooks were shown. */
  configCodeKey: string
  /** The foreign code that each plugin runs through its context, by the plugin's name. */
  pluginCode: Map<string, ForeignCode>
  cache: Cache
  scheduler: Scheduler
  plugins: PluginSet
  /** Part of every cache key. */
  baseKey: string
  /** Part of the key of finished outputs. It stands for the mode, the config, the plugins and the plan. */
  outputsKey(): string
  steps: Build['steps']
  /** The cache entries that this build used, which `assets clean` keeps. */
  usedKeys: Set<string>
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

/** How a step asked for another asset. Which asset that is depends on the plan, so each build resolves it again. */
export type AssetReference = { by: 'name'; name: string } | { by: 'file' | 'worker' | 'classic worker'; id: string }

/** One built asset. */
export interface Output {
  name: string
  entry: ManifestEntry
  files: Map<string, BuiltFile>
  origin: Origin
  /** The assets that it refers to, which are published with it. */
  uses: AssetReference[]
  /** Assets that were built along with it, such as its chunks. They are published with it too. */
  extras?: Output[]
  warnings: Problem[]
}

export function referenceTo({ project }: Sources, asset: SourceFile | string): AssetReference {
  return typeof asset === 'string' ? { by: 'name', name: asset } : { by: 'file', id: project.id(asset.path) }
}

export function needsMaps({ project, mode }: Compilation): boolean {
  return mode === 'development' || project.config.sourceMaps !== false
}

/** Development serves assets itself, so of `host` only the path applies there. */
export function hostOf({ project, mode }: Compilation): Host | undefined {
  return mode === 'development' ? localPart(project.config.host) : project.config.host
}
