import { type AssetError, collecting } from '../../base/errors.ts'
import { afterErrors, allInOrder, settleAll } from '../../base/lists.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import type { BundleConfig, PlannedBundle } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import type { Member } from '../../plugin-host/member.ts'
import { type Code, join } from '../../source-maps/code.ts'
import { withSource } from '../../source-maps/trace.ts'
import type { Bundled } from '../bundled.ts'
import { checkClashes } from './clashes.ts'
import { checkNodeGlobals } from './node-globals.ts'
import { analyseUses, prepareScript, type Script } from './prepare.ts'
import { checkUmdDependencies } from './umd-dependencies.ts'

// The first newline ends a line comment, the semicolon ends a statement, and the last lets a file start with `-->`.
const BETWEEN_FILES = '\n;\n'

/** Joins classic scripts so that the bundle behaves like the separate files run in order. */
export async function bundleScripts(
  step: Step,
  members: Member[],
  bundle: BundleConfig,
  planned: PlannedBundle[],
): Promise<Bundled> {
  const errors: AssetError[] = []
  const prepared = await settleAll(
    members.map(async (member) => ({ member, script: await prepareScript(step, member, bundle) })),
    errors,
  )
  const scripts = prepared.map(({ script }) => script)
  const mentionsGlobal = mentionTest(scripts)
  const mentionsOthers = (script: Script): boolean =>
    script.globals.length > 0
      ? mentionTest(scripts.filter((other) => other !== script))(script)
      : mentionsGlobal(script)
  const withUses = prepared.map(async ({ member, script }) =>
    script.hasUnknownUses && mentionsOthers(script)
      ? { ...script, ...(await analyseUses(step, member, bundle, script)) }
      : script,
  )
  const analysed = await settleAll(withUses, errors)
  collecting(errors, () => checkClashes(step, analysed))
  await afterErrors(errors, checkNodeGlobals(step, bundle, scripts, planned))
  await checkUmdDependencies(step, bundle, scripts, planned)

  const mixed = scripts.some(({ strict, blank }) => !strict && !blank)
  const parts = await allInOrder(
    prepared.map(async ({ member, script }) => ({
      file: member.file,
      blank: script.blank,
      code: mixed && script.strict ? await isolateStrict(step, member, bundle, script) : script.code,
    })),
  )
  // Blank files get no semicolon, because one before a leading "use strict" would disable it.
  const pieces = parts
    .filter(({ code }) => code.code.trim() !== '')
    .flatMap(({ code, blank }) => [code, blank ? '\n' : BETWEEN_FILES])
  return { whole: join(bundle.name, pieces.slice(0, -1)), parts }
}

/** Returns a test for whether a script mentions a global that these scripts declare or attach functions to. */
function mentionTest(scripts: Script[]): (script: Script) => boolean {
  if (scripts.every(({ globals }) => globals.length === 0)) return () => false
  const names = new Set(
    scripts.flatMap(({ globals, usesWhenCalled }) => [
      ...globals.map(({ name }) => name),
      ...usesWhenCalled.map(([path]) => path.split('.')[0] ?? ''),
    ]),
  )
  const pattern = new RegExp(`(?<![\\w$])(?:${[...names].map(escapeRegExp).join('|')})(?![\\w$])`)
  return ({ code }) => pattern.test(code.code)
}

/** "use strict" applies to a whole script or function, so a strict file among sloppy ones is wrapped in a function. */
async function isolateStrict(step: Step, member: Member, bundle: BundleConfig, script: Script): Promise<Code> {
  const { code, globals, strict } = script
  const [global] = globals
  if (!global) return join(code.file, ['(function(){\n', code, '\n}).call(this)'])
  step.warn({
    kind: 'script',
    message: `${code.file} runs in sloppy mode in "${bundle.name}"`,
    location: strict && withSource(step.project, strict),
    hint: `Keeping it strict would hide its global "${global.name}". Move "use strict" into its functions.`,
  })
  return (await prepareScript(step, member, bundle, true)).code
}
