import { type BuiltFile, bytesOf } from '../api/build.ts'
import type { SourceFile } from '../api/plugin.ts'
import { digestFile, sha256 } from '../base/digest.ts'
import { imageSize } from '../base/image-size.ts'
import { mediaType } from '../base/media-types.ts'
import type { PlannedAsset } from '../build/plan.ts'
import type { Output } from '../cache/compilation.ts'
import type { TrackedJob } from '../cache/step.ts'
import { HELD_SIZE } from '../files/disk.ts'
import { callHook } from '../plugin-host/context.ts'
import { type Digests, digestsOf, nameFile } from './naming.ts'
import { type Place, placeOf } from './output-pattern.ts'

type Content = Exclude<BuiltFile['content'], () => Buffer>

const LARGEST_MEASURED = 64 * 1024 * 1024

/** Publishes a file byte for byte, unless a plugin changes it. */
export async function buildStatic(
  job: TrackedJob,
  name: string,
  { path }: SourceFile,
  fixed: boolean,
): Promise<Output> {
  const { run, project } = job
  const size = project.disk.size(path)
  let checksum = project.disk.hash(path)
  let content: Content = size > HELD_SIZE ? { path, size } : project.disk.bytes(path)
  for (const plugin of run.plugins.having('transformStatic', { name, path })) {
    const file = { type: '', content }
    const changed = await job.cached(['static hook', name, checksum, run.plugins.keyOf(plugin)], (inner) =>
      callHook(inner, plugin, { code: '', file: project.id(path) }, (context) =>
        plugin.transformStatic?.({ name, path, bytes: bytesOf(file) }, context),
      ),
    )
    if (!changed) continue
    content = Buffer.from(changed)
    checksum = sha256(content)
  }
  return outputOf(job, { name, place: placeOf(run.mode, { name, fingerprint: !fixed }), content, checksum }, path)
}

/** Publishes what a plugin renders. */
export async function buildAdded(
  job: TrackedJob,
  name: string,
  { plugin, render, key, source, file }: PlannedAsset,
): Promise<Output> {
  const { run, project } = job
  const id = source ? project.id(source.path) : name
  const rendered = await job.cached(['render', name, id, key, run.plugins.keyOf(plugin)], (inner) =>
    callHook(inner, plugin, { code: '', file: id }, async (context) => Buffer.from(await render(context))),
  )
  const place = placeOf(run.mode, { name, file })
  const output = await outputOf(job, { name, place, content: rendered, checksum: sha256(rendered) }, source?.path)
  output.entry.references = await job.references()
  return output
}

async function outputOf(
  job: TrackedJob,
  file: { name: string; place: Place; content: Content; checksum: string },
  source?: string,
): Promise<Output> {
  const { run, project } = job
  const { name, place, content, checksum } = file
  const algorithm = project.config.integrity
  const isImage = mediaType(name).startsWith('image/')
  const digests = await job.cached(['static', checksum, algorithm, isImage], async (): Promise<Digests> => {
    const size = Buffer.isBuffer(content) ? content.length : content.size
    const dimensions = isImage && size <= LARGEST_MEASURED ? await imageSize(bytesOf({ type: '', content })) : {}
    if (Buffer.isBuffer(content)) return { ...digestsOf(run, content), ...dimensions }
    return {
      checksum,
      size,
      integrity: `${algorithm}-${digestFile(content.path, algorithm).toString('base64')}`,
      ...dimensions,
    }
  })
  const sources =
    source && project.disk.isFile(source) ? [{ file: project.id(source), size: project.disk.size(source) }] : []
  return {
    name,
    ...nameFile(run, place, content, digests),
    origin: { kind: 'static', sources, cached: !job.notes.compiled },
    uses: job.notes.uses,
    warnings: job.notes.warnings,
  }
}
