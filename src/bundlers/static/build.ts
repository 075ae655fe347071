import { bytesOf } from '../../api/build.ts'
import { digestFile, sha256 } from '../../base/digest.ts'
import { imageSize } from '../../base/image-size.ts'
import { mediaType } from '../../base/media-types.ts'
import { type Output, referenceTo } from '../../core/output.ts'
import type { Step } from '../../core/step.ts'
import { type PlannedAsset, renderAsset } from '../../plugin-host/asset-hooks.ts'
import { type Digests, digestsOf, nameFile, outputOf } from '../naming.ts'
import { type OutputPattern, outputPattern } from '../output-pattern.ts'
import { type FindStatic, linkStatic, type StaticAsset } from './links.ts'
import type { Content } from './source.ts'

const LARGEST_MEASURED = 64 * 1024 * 1024

/** Publishes a file byte for byte, unless it names other assets or a plugin changes it. */
export async function buildStatic(step: Step, asset: StaticAsset, findStatic: FindStatic): Promise<Output> {
  const { file, pattern } = asset
  const { targets, ...linked } = await linkStatic(step, asset, findStatic)
  const output = await publishBytes(step, { name: file.name, pattern, ...linked }, file.path)
  if (targets.size === 0) return output
  const references = [...new Set([...(output.entry.references ?? []), ...targets.values()])].sort()
  const uses = [...output.uses, ...[...targets.keys()].map((name) => referenceTo(step, name))]
  return { ...output, uses, entry: { ...output.entry, references } }
}

/** Publishes what a plugin renders. */
export async function buildAdded(step: Step, name: string, asset: PlannedAsset): Promise<Output> {
  const content = await renderAsset(step, name, asset)
  const pattern = outputPattern(step.compilation.mode, { name, file: asset.file })
  return publishBytes(step, { name, pattern, content, checksum: sha256(content) }, asset.source?.path)
}

export async function publishBytes(
  step: Step,
  file: { name: string; pattern: OutputPattern; content: Content; checksum: string; seed?: string },
  source?: string,
): Promise<Output> {
  const { project } = step
  const { name, pattern, content, checksum, seed } = file
  const algorithm = project.config.integrity
  const isImage = mediaType(name).startsWith('image/')
  const digests = await step.cached(['static', checksum, algorithm, isImage], async (): Promise<Digests> => {
    const size = Buffer.isBuffer(content) ? content.length : content.size
    const dimensions = isImage && size <= LARGEST_MEASURED ? await imageSize(() => bytesOf({ type: '', content })) : {}
    if (Buffer.isBuffer(content)) return { ...digestsOf(step, content), ...dimensions }
    return {
      checksum,
      size,
      integrity: `${algorithm}-${digestFile(content.path, algorithm).toString('base64')}`,
      ...dimensions,
    }
  })
  const sources =
    source && project.disk.isFile(source) ? [{ file: project.id(source), size: project.disk.size(source) }] : []
  if (source && sources.length > 0) step.addSource(source)
  return outputOf(step, name, nameFile(step, pattern, content, digests, seed), { kind: 'static', sources })
}
