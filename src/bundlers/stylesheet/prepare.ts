import { AssetError } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import type { Step } from '../../cache/step.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Member } from '../../plugin-host/member.ts'
import { edit } from '../../source-maps/code.ts'
import { adoptLinkedMap, keepLicences, licences } from '../comments.ts'
import { readHeadRule } from './head.ts'
import { Linker } from './link.ts'
import { MAX_WARNINGS, print, warnInvalid } from './print.ts'
import { scan } from './scan.ts'
import type { Sheet } from './sheet.ts'

/** Links the references of one compiled stylesheet, and prints it for the targets. */
export async function prepareSheet(step: Step, member: Member, bundle: BundleConfig, folder: string): Promise<Sheet> {
  const compiled = member.code
  const { head, references, comments, hacks, mistakes, hasRules, fault } = scan(compiled.code)
  const linker = new Linker(step, compiled, folder)
  // Users cannot fix a package's file. The printer recovers as a browser would, and closes anything left open.
  if (fault && (fault.fatal || !step.project.isPackaged(member.file.path))) {
    const hint = 'Look for a missing or extra bracket or quote.'
    throw new AssetError(fault.message, { location: linker.tracer.atOffset(fault.offset), hint })
  }
  for (const { start, end } of mistakes.slice(0, MAX_WARNINGS)) {
    warnInvalid(step, 'this is no declaration', linker.tracer.positionOf(start, end - start))
  }
  const rules = head.flatMap((rule) => readHeadRule(step, compiled.code, rule, linker) ?? [])
  const links = await allInOrder(references.map((reference) => linker.link(reference)))
  const removals = head.map(({ start, end }) => ({ start, end, text: '' }))
  const linked = edit(adoptLinkedMap(step, compiled, comments), [
    ...removals,
    ...hacks,
    ...links.filter((link) => link !== undefined),
  ])
  const body = keepLicences(await print(step, linked, Boolean(bundle.minify)), licences(compiled.code, comments))
  return { head: rules, body: { code: body.code, file: body.file, map: step.maps ? body.map : undefined, hasRules } }
}
