import { throwAll } from '../base/errors.ts'
import type { BuildResult, Pipeline } from '../build/pipeline.ts'
import type { Schedule } from '../build/schedule.ts'

/** Runs a build, and throws if any asset failed. */
export async function completeBuild(pipeline: Pipeline, schedule?: Schedule): Promise<BuildResult> {
  const build = await pipeline.build(schedule)
  throwAll(build.errors.values())
  return build
}
