import { bytesOf } from '../build.ts'
import { digestFile } from '../digest.ts'
import { mediaType } from '../media-types.ts'
import type { SourceFile } from '../plugin.ts'
import { HELD_SIZE } from '../sources/disk.ts'
import { imageSize } from './image-size.ts'
import type { TrackedJob } from './job.ts'
import { type Digests, digestsOf, nameFile } from './naming.ts'
import type { Output } from './run.ts'

const LARGEST_MEASURED = 64 * 1024 * 1024

/** Publishes a file byte for byte. */
export async function buildStatic(
  job: TrackedJob,
  name: string,
  { path }: SourceFile,
  fixed: boolean,
): Promise<Output> {
  const { disk, config } = job.project
  const size = disk.size(path)
  const checksum = disk.hash(path)
  const content = size > HELD_SIZE ? { path, size } : disk.bytes(path)
  const isImage = mediaType(name).startsWith('image/')
  const digests = await job.cached(['static', checksum, config.integrity, isImage], async (): Promise<Digests> => {
    const dimensions = isImage && size <= LARGEST_MEASURED ? await imageSize(bytesOf({ type: '', content })) : {}
    if (Buffer.isBuffer(content)) return { ...digestsOf(job.run, content), ...dimensions }
    return {
      checksum,
      size,
      integrity: `${config.integrity}-${digestFile(path, config.integrity).toString('base64')}`,
      ...dimensions,
    }
  })
  return {
    name,
    ...nameFile(job.run, { name, fixed }, content, digests),
    origin: { kind: 'static', sources: [{ file: job.project.id(path), size }], cached: !job.compiled },
    uses: [],
    warnings: job.warnings,
  }
}
