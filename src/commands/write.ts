import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { LivePipeline } from '../build/live.ts'
import { LastWrite } from './last-write.ts'
import { failOnWarnings } from './warnings.ts'

export async function write(options: WriteOptions = {}): Promise<WriteResult> {
  const live = new LivePipeline(options, { mode: 'production', cache: options.cache })
  const lastWrite = LastWrite.of(await live.config(), options)
  const repeated = lastWrite?.resultIfCurrent()
  if (repeated && options.strict) failOnWarnings(repeated.warnings)
  if (repeated) return repeated
  const { writeWith } = await import('./build-and-write.ts')
  return writeWith(live, options, lastWrite).finally(() => live.close())
}
