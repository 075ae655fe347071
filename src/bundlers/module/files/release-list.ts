import { WORKERS } from '../../../../helpers/manifest.ts'
import { address } from '../../../../helpers/urls.ts'
import { digestValue } from '../../../base/digest.ts'
import { AssetError } from '../../../base/errors.ts'
import { allInOrder, uniqueBy } from '../../../base/lists.ts'
import type { PlannedBundle } from '../../../config/bundles.ts'
import { hostOf } from '../../../core/compilation.ts'
import type { Output } from '../../../core/output.ts'
import type { Step } from '../../../core/step.ts'
import { filter } from '../../../files/patterns.ts'

/** Returns the module that lists the release's URLs for a service worker. `query` is a list of globs, joined by `&`. */
export async function listRelease(step: Step, own: PlannedBundle, query: string): Promise<string> {
  const { project, compilation, tracker } = step
  if (own.format !== 'iife' || own.name.startsWith(WORKERS)) {
    throw new AssetError('a script that lists the release must be built after all others, as a bundle of its own', {
      hint: `Add it to the config: bundles: { "...": true, "sw.js": { files: "sw", format: "iife", fingerprint: false } }`,
    })
  }
  const isWanted = filter(project, query.slice(1).split('&').filter(Boolean))
  const entries = (await otherOutputs(step, own.name))
    .filter(({ name }) => isWanted(compilation.plugins.fileOf(name)))
    .map(({ entry }) => entry)
  const files = [...new Set(entries.flatMap(({ file, parts }) => parts ?? file))].sort()
  const urls = files.map((file) => {
    tracker.add({ kind: 'url', name: file })
    return address(file, project.config.prefix, hostOf(compilation)).url
  })
  // A fixed name stays the same when its content changes, and so does every name in development.
  const version = digestValue([urls, entries.map(({ checksum }) => checksum).sort()]).slice(0, 16)
  return `export const urls = ${JSON.stringify(urls)}, version = "${version}"; export default urls`
}

/** Everything that the build publishes: the planned assets, and the assets that they use. */
async function otherOutputs(step: Step, ownName: string): Promise<Output[]> {
  step.tracker.add({ kind: 'plan' })
  const seen = new Set([JSON.stringify({ by: 'name', name: ownName })])
  const outputs: Output[] = []
  for (let references = step.compilation.planned(); references.length > 0; ) {
    const fresh = references.filter((reference) => !seen.has(JSON.stringify(reference)))
    for (const reference of fresh) seen.add(JSON.stringify(reference))
    const built = await allInOrder(fresh.map((reference) => step.publish(reference)))
    outputs.push(...built.flatMap((output) => [output, ...(output.extras ?? [])]))
    references = built.flatMap(({ uses }) => uses)
  }
  return uniqueBy(outputs, ({ name }) => name)
}
