import { digestFile } from '../digest.ts'
import type { SourceFile } from '../plugin.ts'
import { HELD_SIZE } from '../sources/disk.ts'
import type { TrackedJob } from './job.ts'
import { type Digests, digestsOf, nameFile } from './naming.ts'
import type { Output } from './run.ts'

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
  const digests = await job.cached(['static', checksum, config.integrity], async (): Promise<Digests> => {
    if (Buffer.isBuffer(content)) return digestsOf(job.run, content)
    return { checksum, size, integrity: `${config.integrity}-${digestFile(path, config.integrity).toString('base64')}` }
  })
  return {
    name,
    ...nameFile(job.run, { name, fixed }, content, digests),
    origin: { kind: 'static', sources: [{ file: job.project.id(path), size }], cached: !job.compiled },
    uses: [],
    warnings: job.warnings,
  }
}
