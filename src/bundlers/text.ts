import { allInOrder } from '../base/lists.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { join } from '../source-maps/code.ts'
import type { Bundled, Job, Member } from './job.ts'

/** Joins files of any other text type, each starting on a line of its own. */
export async function bundleText(job: Job, members: Member[], bundle: BundleConfig): Promise<Bundled> {
  const texts = (await allInOrder(members.map((member) => job.compile(member, bundle)))).filter(
    ({ code }) => code.trim() !== '',
  )
  const pieces = texts.flatMap((text, index) =>
    text.code.endsWith('\n') || index === texts.length - 1 ? [text] : [text, '\n'],
  )
  return { whole: join(bundle.name, pieces), parts: [] }
}
