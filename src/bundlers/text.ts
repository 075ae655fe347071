import { allInOrder } from '../base/lists.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { compileMember } from '../plugin-host/code-hooks.ts'
import type { Member } from '../plugin-host/member.ts'
import { join } from '../source-maps/code.ts'
import type { Bundled } from './bundled.ts'

/** Joins text files that are neither scripts nor stylesheets. Each starts on a new line. */
export async function bundleText(step: Step, members: Member[], bundle: BundleConfig): Promise<Bundled> {
  const texts = (await allInOrder(members.map((member) => compileMember(step, member, bundle)))).filter(
    ({ code }) => code.trim() !== '',
  )
  const pieces = texts.flatMap((text, index) =>
    text.code.endsWith('\n') || index === texts.length - 1 ? [text] : [text, '\n'],
  )
  return { whole: join(bundle.name, pieces), parts: [] }
}
