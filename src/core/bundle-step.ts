import { describeChange } from './dependencies.ts'
import { mapOutput, type Output } from './output.ts'
import type { Step } from './step.ts'
import { filesIn, findChange } from './tracker.ts'

/**
 * Builds bundles, unless their last outputs are still right. That makes an unchanged bundle a single hit, and tells what
 * changed for any other. `settings` are all that the config says of these bundles.
 */
export async function cachedBundles(
  step: Step,
  names: string[],
  settings: unknown,
  work: () => Promise<Output[]>,
): Promise<Output[]> {
  const { compilation, tracker } = step
  const found = await findOutputs(step, names, settings)
  if (typeof found !== 'string') return found
  const outputs = withExplanation(step, await work(), found)
  if (step.isCacheable()) compilation.results.setOutputs(names, settings, { value: outputs, trace: tracker.trace })
  return outputs
}

/** Returns the last outputs, or why they cannot be reused. */
async function findOutputs(step: Step, names: string[], settings: unknown): Promise<Output[] | string> {
  const { compilation } = step
  const stored = compilation.results.getOutputs(names, settings)
  if (typeof stored === 'string') return stored
  const change = await findChange(compilation, stored.trace, step)
  if (change) return describeChange(change)
  const outputs = compilation.results.withFiles(names, stored.value)
  if (!outputs) return 'one of its files is neither in outDir nor in the cache'
  step.reuse(stored.trace)
  compilation.steps.cached += stored.trace.innerKeys.size
  return outputs.map((output) =>
    mapOutput(output, (own) => ({ ...own, origin: { ...own.origin, cached: true, reason: undefined } })),
  )
}

/** Records why a step's assets were built, and what they were made from. */
export function withExplanation(step: Step, outputs: Output[], reason: string | undefined): Output[] {
  const { trace } = step.tracker
  const userCode = [...trace.userCode].sort()
  const files = step.compilation.mode === 'development' ? filesIn(trace) : undefined
  const explanation = { reason: userCode.length > 0 ? describeChange({ kind: 'thisBuild' }) : reason, userCode, files }
  return outputs.map((output) => mapOutput(output, (own) => ({ ...own, origin: { ...own.origin, ...explanation } })))
}
