import type { Build } from '../api/build.ts'
import { AssetError, withStackOf } from '../base/errors.ts'
import type { Pipeline } from '../build/pipeline.ts'

/** Runs a build, and throws if any asset failed. */
export async function completeBuild(pipeline: Pipeline, only?: string[]): Promise<Build> {
  const build = await pipeline.build(only)
  // Deduplicate the errors: several assets often fail for the same reason, such as a shared file.
  const [first, ...others] = new Map([...build.errors.values()].map((error) => [error.message, error])).values()
  if (!first) return build
  if (others.length === 0) throw first
  const combined = new AssetError(first.problem.message, first.problem, { cause: first.cause })
  combined.message = [first, ...others].map(({ message }) => message).join('\n\nerror: ')
  throw withStackOf(first, combined)
}
