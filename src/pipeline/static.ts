import { digestFile } from '../digest.ts'
import type { SourceFile } from '../plugin.ts'
import { HELD_SIZE } from '../sources/disk.ts'
import type { TrackedJob } from './job.ts'
import { type Digests, digestsOf, nameFile } from './naming.ts'
import type { Output } from './run.ts'

/** Publishes a file byte for byte. */
export async function buildStatic(job: TrackedJob, name: string, { path }: SourceFile): Promise<Output> {
  const { disk } = job.project
  const size = disk.size(path)
  const checksum = disk.hash(path)
  const content = size > HELD_SIZE ? { path, size } : disk.bytes(path)
  const digests = await job.cached(['static', checksum], async (): Promise<Digests> => {
    if (Buffer.isBuffer(content)) return digestsOf(content)
    return { checksum, size, integrity: `sha384-${digestFile(path, 'sha384').toString('base64')}` }
  })
  return {
    name,
    ...nameFile(job.run, name, content, digests),
    origin: { kind: 'static', sources: [{ file: job.project.id(path), size }], cached: !job.compiled },
    uses: [],
    warnings: job.warnings,
  }
}
