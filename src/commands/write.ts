import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { LivePipeline } from '../build/live.ts'
import { LastWrite } from './last-write.ts'
import { reporter } from './progress.ts'

export async function write(options: WriteOptions = {}): Promise<WriteResult> {
  const live = livePipeline(options)
  const lastWrite = LastWrite.of(await live.config(), options)
  const repeated = lastWrite?.resultIfCurrent()
  if (repeated) return repeated
  const { writeWith } = await import('./build-and-write.ts')
  return writeWith(live, options, lastWrite).finally(() => live.close())
}

export function livePipeline(options: WriteOptions, watching = false): LivePipeline {
  const onProgress = reporter(options, 'building')
  return new LivePipeline(options, { mode: 'production', watching, cache: options.cache, onProgress })
}
