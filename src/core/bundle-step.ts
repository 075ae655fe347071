import { digestValue } from '../base/digest.ts'
import { describeChange } from './dependencies.ts'
import { mapOutput, type Output } from './output.ts'
import type { Step } from './step.ts'
import { filesIn, findChange } from './tracker.ts'

/**
 * Builds bundles, unless their last outputs are still right, which makes an unchanged bundle a single hit. `settings` are
 * all that the config says of these bundles. The key holds nothing else, so that a miss can say what changed.
 */
export async function cachedBundles(step: Step, settings: unknown, work: () => Promise<Output[]>): Promise<Output[]> {
  const { compilation, tracker } = step
  const key = digestValue(['outputs', compilation.mode, settings])
  compilation.results.retain([key])
  const found = await findOutputs(step, key)
  if (typeof found !== 'string') return found
  for (const kind of ['tools', 'config', 'assets'] as const) tracker.add({ kind })
  const outputs = withExplanation(step, await work(), found)
  if (step.isCacheable()) compilation.results.setOutputs(key, { value: outputs, trace: tracker.trace })
  return outputs
}

/** Returns the last outputs, or why they cannot be reused. */
async function findOutputs(step: Step, key: string): Promise<Output[] | string> {
  const { compilation } = step
  const stored = compilation.results.get<Output[]>(key)
  if (!stored) return 'the cache has no build of it with these files and options'
  const change = await findChange(compilation, stored.trace, step)
  if (change) return describeChange(change)
  const outputs = compilation.results.withFiles(key, stored.value)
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
  const userCode = trace.userCode.size > 0 ? [...trace.userCode].sort() : undefined
  const files = step.compilation.mode === 'development' ? filesIn(trace) : undefined
  const explanation = { reason: userCode ? describeChange({ kind: 'thisBuild' }) : reason, userCode, files }
  return outputs.map((output) => mapOutput(output, (own) => ({ ...own, origin: { ...own.origin, ...explanation } })))
}
