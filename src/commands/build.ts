import type { Build } from '../api/build.ts'
import { throwAll } from '../base/errors.ts'
import type { Pipeline } from '../build/pipeline.ts'

/** Runs a build, and throws if any asset failed. */
export async function completeBuild(pipeline: Pipeline, only?: string[]): Promise<Build> {
  const build = await pipeline.build(only)
  throwAll(build.errors.values())
  return build
}
