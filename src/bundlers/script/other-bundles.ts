import { extensionOf } from '../../base/file-names.ts'
import { settleAll } from '../../base/lists.ts'
import type { PlannedBundle } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { MemberResolver } from '../../graph/members.ts'
import { formatOf } from '../format.ts'
import { browserEntry } from './browser-builds.ts'
import { prepareScript, type Script } from './prepare.ts'

/** The scripts that a page may have loaded before this bundle: those of all the others. */
export async function otherBundles(
  step: Step,
  own: PlannedBundle,
  planned: PlannedBundle[],
): Promise<{ classic: Script[]; hasCommonJs: boolean }> {
  const classic: Script[] = []
  let hasCommonJs = false
  for (const other of planned.filter(({ name }) => name !== own.name && extensionOf(name) === '.js')) {
    const format = await formatOf(step, other)
    hasCommonJs ||= format === 'commonjs'
    if (format !== 'classic') continue
    classic.push(...(await step.once(`scripts of ${other.name}`, (inner) => scriptsOf(inner, other))))
    // That step's dependencies are not this one's.
    step.tracker.uncacheable = true
  }
  return { classic, hasCommonJs }
}

async function scriptsOf(step: Step, planned: PlannedBundle): Promise<Script[]> {
  const bundle = step.mode === 'development' ? { ...planned, minify: false as const } : planned
  // The other bundle reports its own mistakes.
  const resolver = new MemberResolver(step, bundle, (name, file) => browserEntry(step, name, file))
  const [membership] = await settleAll([resolver.resolve()], [])
  return settleAll(membership?.members.map((member) => prepareScript(step, member, bundle)) ?? [], [])
}
