import { AssetError, throwAll } from '../../base/errors.ts'
import type { PlannedBundle } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { withSource } from '../../source-maps/trace.ts'
import { assignsGlobal, mayAssign } from './assigned-globals.ts'
import { classicAlternative } from './browser-builds.ts'
import { otherBundles } from './other-bundles.ts'
import { parseScript } from './parse.ts'
import type { Script } from './prepare.ts'

/** Throws for the scripts that need a global of Node's, unless a script in this bundle or another provides it. */
export async function checkNodeGlobals(
  step: Step,
  bundle: PlannedBundle,
  scripts: Script[],
  planned: PlannedBundle[],
): Promise<void> {
  const errors: AssetError[] = []
  const provided = new Set<string>()
  for (const { code, nodeUses } of scripts) {
    for (const { name, location } of nodeUses) {
      const isPackaged = step.project.isPackaged(step.project.pathOf(code.file))
      // A loader in another bundle serves the app's own modules. It cannot load the files of a CommonJS package.
      const others = isPackaged && name === 'require' ? [] : planned
      if (provided.has(name) || (await provides(step, scripts, name))) {
        provided.add(name)
        continue
      }
      if (await othersProvide(step, bundle, others, name)) continue
      const alternative = await classicAlternative(step, step.project.pathOf(code.file))
      // Users cannot edit a package's file.
      const hint = isPackaged
        ? [alternative, ...(name === 'process' && code.code.includes('process.env.NODE_ENV') ? [FIXES.process] : [])]
        : [FIXES[name] ?? alternative, `If another script on the page defines it, write "window.${name}".`]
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

async function provides(step: Step, scripts: Script[], name: string): Promise<boolean> {
  for (const { code, globals } of scripts) {
    if (globals.some((global) => global.name === name)) return true
    if (mayAssign(code.code, name) && assignsGlobal((await parseScript(step, code)).program, name)) return true
  }
  return false
}

/** A page may load a bundle with a module loader first, and then one that uses it. */
async function othersProvide(step: Step, own: PlannedBundle, planned: PlannedBundle[], name: string): Promise<boolean> {
  const { classic, hasCommonJs } = await otherBundles(step, own, planned)
  return (hasCommonJs && name === 'require') || provides(step, classic, name)
}
