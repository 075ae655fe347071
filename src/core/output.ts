import type { ManifestEntry } from '../../helpers/manifest.ts'
import type { BuiltFile, Origin } from '../api/build.ts'
import type { SourceFile } from '../api/context.ts'
import type { Problem } from '../base/errors.ts'
import type { Sources } from '../resolve/resolver.ts'

/** How a step asked for another asset. Which asset that is depends on the plan, so each build resolves it again. */
export type AssetReference = { by: 'name'; name: string } | { by: 'file' | 'worker' | 'classic worker'; id: string }

/** One built asset. */
export interface Output {
  name: string
  entry: ManifestEntry
  files: Map<string, BuiltFile>
  origin: Origin
  /** The ids of the files that went into it, sorted. An entry has those of all the chunks that were bundled with it. */
  sources: string[]
  /** The assets that it refers to, which are published with it. */
  uses: AssetReference[]
  /** Assets that were built along with it, such as its chunks. They are published with it too. */
  extras?: Output[]
  warnings: Problem[]
}

export function referenceTo({ project }: Sources, asset: SourceFile | string): AssetReference {
  return typeof asset === 'string' ? { by: 'name', name: asset } : { by: 'file', id: project.id(asset.path) }
}

/** Returns a copy of an output and its extras, each changed in the same way. */
export function mapOutput(output: Output, change: (output: Output) => Output): Output {
  return { ...change(output), extras: output.extras?.map((extra) => mapOutput(extra, change)) }
}
