import { type BuiltFile, bytesOf } from '../api/build.ts'
import type { SourceFile } from '../api/plugin.ts'
import { digestFile, sha256 } from '../base/digest.ts'
import { imageSize } from '../base/image-size.ts'
import { mediaType } from '../base/media-types.ts'
import type { Output } from '../cache/compilation.ts'
import type { Step } from '../cache/step.ts'
import { HELD_SIZE } from '../files/disk.ts'
import { type PlannedAsset, renderAsset, transformStatic } from '../plugin-host/asset-hooks.ts'
import { type Digests, digestsOf, nameFile, outputOf } from './naming.ts'
import { type OutputPattern, outputPattern } from './output-pattern.ts'

type Content = Exclude<BuiltFile['content'], () => Buffer>

const LARGEST_MEASURED = 64 * 1024 * 1024

/** Publishes a file byte for byte, unless a plugin changes it. */
export async function buildStatic(step: Step, { name, path }: SourceFile, fixed: boolean): Promise<Output> {
  const { disk } = step.project
  const pattern = outputPattern(step.compilation.mode, { name, fingerprint: !fixed })
  const changed = await transformStatic(step, { name, path })
  if (changed) return publishBytes(step, { name, pattern, content: changed, checksum: sha256(changed) }, path)
  const size = disk.size(path)
  const content = size > HELD_SIZE ? { path, size } : disk.bytes(path)
  return publishBytes(step, { name, pattern, content, checksum: disk.hash(path) }, path)
}

/** Publishes what a plugin renders. */
export async function buildAdded(step: Step, name: string, asset: PlannedAsset): Promise<Output> {
  const content = await renderAsset(step, name, asset)
  const pattern = outputPattern(step.compilation.mode, { name, file: asset.file })
  return publishBytes(step, { name, pattern, content, checksum: sha256(content) }, asset.source?.path)
}

async function publishBytes(
  step: Step,
  file: { name: string; pattern: OutputPattern; content: Content; checksum: string },
  source?: string,
): Promise<Output> {
  const { project } = step
  const { name, pattern, content, checksum } = file
  const algorithm = project.config.integrity
  const isImage = mediaType(name).startsWith('image/')
  const digests = await step.cached(['static', checksum, algorithm, isImage], async (): Promise<Digests> => {
    const size = Buffer.isBuffer(content) ? content.length : content.size
    const dimensions = isImage && size <= LARGEST_MEASURED ? await imageSize(bytesOf({ type: '', content })) : {}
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
  return outputOf(step, name, nameFile(step, pattern, content, digests), { kind: 'static', sources })
}
