import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { LastWrite } from './last-write.ts'

export async function write(options: WriteOptions = {}): Promise<WriteResult> {
  const lastWrite = LastWrite.of(options)
  const repeated = lastWrite?.resultIfCurrent()
  if (repeated) return repeated
  // Loading the pipeline takes longer than finding that nothing has changed.
  const { livePipeline, writeWith } = await import('./build-and-write.ts')
  const live = livePipeline(options)
  return writeWith(live, options, lastWrite).finally(() => live.close())
}
