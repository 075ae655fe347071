import type { Build } from '../api/build.ts'
import { throwAll } from '../base/errors.ts'
import type { Pipeline } from '../build/pipeline.ts'
import type { Schedule } from '../build/schedule.ts'

/** Runs a build, and throws if any asset failed. */
export async function completeBuild(pipeline: Pipeline, schedule?: Schedule): Promise<Build> {
  const build = await pipeline.build(schedule)
  throwAll(build.errors.values())
  return build
}
