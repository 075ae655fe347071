import { setTimeout as sleep } from 'node:timers/promises'
import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { LivePipeline } from '../build/live.ts'
import { writeWith } from './build-and-write.ts'

/** Writes now and after each change, until aborted. `report` gets each write's promise, and must not reject. */
export async function watch(
  options: WriteOptions,
  signal: AbortSignal,
  report: (write: Promise<WriteResult>) => Promise<void>,
): Promise<void> {
  const live = new LivePipeline(options, { mode: 'production', cache: options.cache, watching: true })
  const writeIfChanged = (settings: WriteOptions): Promise<void> =>
    live.update((pipeline) => report(pipeline.then(() => writeWith(live, settings))))
  await writeIfChanged(options)
  while (!signal.aborted) {
    const started = performance.now()
    if (live.hasChanged()) await writeIfChanged({ ...options, from: undefined, requireFrom: false })
    // Spend at most a tenth of the time checking for changes.
    else await sleep(Math.max(100, (performance.now() - started) * 10))
  }
  await live.close()
}
