import { AssetError, throwAll } from '../../base/errors.ts'
import { extensionOf } from '../../base/file-names.ts'
import { settleAll } from '../../base/lists.ts'
import type { Step } from '../../cache/step.ts'
import type { PlannedBundle } from '../../config/bundles.ts'
import { MemberResolver } from '../../graph/members.ts'
import { withSource } from '../../source-maps/trace.ts'
import { formatOf } from '../format.ts'
import { browserEntry, classicAlternative } from './browser-builds.ts'
import { definesGlobal } from './node-uses.ts'
import { prepareScript, type Script, scriptSettings } from './prepare.ts'

/** Throws for the scripts that need a global of Node's, unless a script in this bundle or another provides it. */
export async function checkNodeGlobals(
  step: Step,
  bundle: PlannedBundle,
  scripts: Script[],
  planned: PlannedBundle[],
): Promise<void> {
  const errors: AssetError[] = []
  const provided = new Map<string, boolean>()
  for (const { code, nodeUses } of scripts) {
    for (const { name, location } of nodeUses) {
      if (!provided.has(name))
        provided.set(name, provides(scripts, name) || (await othersProvide(step, bundle, planned, name)))
      if (provided.get(name)) continue
      const alternative = await classicAlternative(step, step.project.pathOf(code.file))
      const hint = [FIXES[name] ?? alternative, `If another script on the page defines it, write "window.${name}".`]
      const message = `${code.file} uses "${name}", which browsers lack, so "${bundle.name}" would stop there`
      errors.push(new AssetError(message, { location: withSource(step.project, location), hint: hint.join('\n') }))
      break
    }
  }
  throwAll(errors)
}

const FIXES: Record<string, string> = {
  process: `For process.env.NODE_ENV, add "define: { 'process.env.NODE_ENV': 'production' }" to the config.`,
  global: 'Write "globalThis", or put a file with "window.global = window" before it.',
}

function provides(scripts: Script[], name: string): boolean {
  return scripts.some(
    ({ code, globals }) => globals.some((global) => global.name === name) || definesGlobal(code.code, name),
  )
}

/** A page may load a bundle with a module loader first, and then one that uses it. */
async function othersProvide(step: Step, own: PlannedBundle, planned: PlannedBundle[], name: string): Promise<boolean> {
  for (const other of planned.filter((bundle) => bundle.name !== own.name && extensionOf(bundle.name) === '.js')) {
    const format = await formatOf(step, other)
    if (format === 'commonjs' && name === 'require') return true
    if (format !== 'classic') continue
    const scripts = await step.once(`scripts of ${other.name}`, (inner) => scriptsOf(inner, other))
    // That step's dependencies are not this one's.
    step.tracker.uncacheable = true
    if (provides(scripts, name)) return true
  }
  return false
}

async function scriptsOf(step: Step, planned: PlannedBundle): Promise<Script[]> {
  const bundle = step.mode === 'development' ? { ...planned, minify: false as const } : planned
  // The other bundle reports its own mistakes.
  const resolver = new MemberResolver(step, bundle, (name, file) => browserEntry(step, name, file))
  const [membership] = await settleAll([resolver.resolve()], [])
  const settings = scriptSettings(step, bundle)
  return settleAll(membership?.members.map((member) => prepareScript(step, member, bundle, settings)) ?? [], [])
}
