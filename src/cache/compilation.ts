import type { ManifestEntry } from '../../helpers/manifest.ts'
import type { Build, BuiltFile, Mode, Origin } from '../api/build.ts'
import type { SourceFile } from '../api/plugin.ts'
import type { Problem } from '../base/errors.ts'
import type { Sources } from '../files/globs.ts'
import type { Plugins } from '../files/plugin-set.ts'
import type { Task, Tasks } from './scheduler.ts'
import type { Cache } from './store.ts'

/** What the jobs of one build share. */
export interface Run extends Sources {
  mode: Mode
  cache: Cache
  tasks: Tasks
  plugins: Plugins
  /** Part of every cache key. */
  toolchain: string
  /** Stands in the key of a whole output for the mode, the config, the plugins and the plan. */
  settings(): string
  steps: Build['steps']
  /** The cache entries that this build stands on. */
  usedKeys: Set<string>
  /** How an asset is known in a build and in the cache: `bundle:<name>` or `file:<id>`. */
  keyOf(asset: SourceFile | string): string
  workerKey(file: SourceFile, classic: boolean): string
  /** Whether a name leads to an asset. */
  knows(name: string): boolean
  /** Builds an asset, once. Whether it is published depends on who ends up using it. */
  output(key: string, waiter: Task): Promise<Output>
}

/** One built asset. */
export interface Output {
  name: string
  entry: ManifestEntry
  files: Map<string, BuiltFile>
  origin: Origin
  /** The keys of the assets that are published with it. */
  uses: string[]
  /** Assets that were made along with it, and are published with it. */
  extras?: Output[]
  warnings: Problem[]
}
