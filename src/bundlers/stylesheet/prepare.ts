import type { AssetError } from '../../base/errors.ts'
import { settleAll } from '../../base/lists.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import type { Member } from '../../plugin-host/member.ts'
import { edit } from '../../source-maps/code.ts'
import { adoptLinkedMap, blankOut, keepLicences } from '../comments.ts'
import { splitExports } from './css-modules.ts'
import { readHeadRule } from './head.ts'
import { Linker } from './link.ts'
import { targetsWithout, warnOfNesting } from './lowering.ts'
import { MAX_WARNINGS, print, warnInvalid } from './print.ts'
import { faultOf, scan } from './scan.ts'
import type { Sheet } from './sheet.ts'

/** Links the references of one compiled stylesheet, and prints it for the targets. */
export async function prepareSheet(step: Step, member: Member, bundle: BundleConfig, folder: string): Promise<Sheet> {
  const compiled = member.scope ? splitExports(step, member.code).code : member.code
  const scanned = scan(compiled.code)
  const { head, references, comments, hacks, mistakes, nesting, hasRules } = scanned
  const linker = new Linker(step, compiled, folder, member.read)
  // Users cannot fix a package's file. The printer recovers as a browser would, and closes anything left open.
  const fault = faultOf(scanned, linker.tracer)
  if (fault && !step.project.isPackaged(member.file.path)) throw fault
  for (const { start, end } of mistakes.slice(0, MAX_WARNINGS)) {
    warnInvalid(step, 'this is no declaration', linker.tracer.positionOf(start, end - start))
  }
  if (nesting.cannotFlatten !== undefined) warnOfNesting(step, 'nesting', linker.tracer.atOffset(nesting.cannotFlatten))
  else if (nesting.needsIs !== undefined) warnOfNesting(step, 'is', linker.tracer.atOffset(nesting.needsIs))

  const errors: AssetError[] = []
  const rules = await settleAll(
    head.map((rule) => readHeadRule(step, compiled.code, rule, linker)),
    errors,
  )
  const links = await settleAll(
    references.map((reference) => linker.link(reference)),
    errors,
  )
  if (errors.length > 0) step.tracker.uncacheable = true
  const isFlattened = nesting.cannotFlatten === undefined && targetsWithout(step, 'nesting').length > 0
  const edits = [
    ...head.map(({ start, end }) => ({ start, end, text: '' })),
    ...hacks,
    ...links.filter((link) => link !== undefined),
    ...(isFlattened ? nesting.orderGuards : []),
  ]
  const text = blankOut(compiled.code, scanned.blanks)
  const linked = edit(adoptLinkedMap(step, { ...compiled, code: text }, comments), edits)
  const printed = await print(step, linked, scanned, Boolean(bundle.minify), member.scope)
  const body = keepLicences(printed, compiled.code, comments)
  return {
    head: rules.filter((rule) => rule !== undefined),
    body: { code: body.code, file: body.file, map: step.maps ? body.map : undefined, hasRules },
    errors,
  }
}
