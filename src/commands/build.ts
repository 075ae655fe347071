import type { Build } from '../api/build.ts'
import { AssetError } from '../base/errors.ts'
import type { Pipeline } from '../build/pipeline.ts'

/** A build in which every asset succeeded. */
export async function completeBuild(pipeline: Pipeline, only?: string[]): Promise<Build> {
  const build = await pipeline.build(only)
  // Several assets often fail for one reason, such as a file that they all hold.
  const [first, ...others] = new Map([...build.errors.values()].map((error) => [error.message, error])).values()
  if (!first) return build
  if (others.length === 0) throw first
  const combined = new AssetError(first.problem.message, first.problem)
  combined.message = [first, ...others].map(({ message }) => message).join('\n\nerror: ')
  throw combined
}
