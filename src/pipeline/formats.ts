import { isModule } from '../bundlers/module/detect.ts'
import { AssetError } from '../errors.ts'
import { extensionOf } from '../sources/names.ts'
import { selectFiles } from '../sources/select.ts'
import { TrackedJob } from './job.ts'
import type { PlannedBundle } from './plan.ts'
import type { Run } from './run.ts'
import type { Task } from './tasks.ts'

type Format = NonNullable<PlannedBundle['format']>

/** A bundle's `format`, as configured or else as its one file is written. */
export async function formatOf(run: Run, bundle: PlannedBundle, waiter: Task): Promise<Format> {
  if (extensionOf(bundle.name) !== '.js') return 'classic'
  if (bundle.format) return bundle.format
  if (bundle.files.filter(({ pattern }) => !pattern.startsWith('!')).length > 1) return 'classic'
  return run.tasks.once(`format:${bundle.name}`, waiter, async (task) => {
    try {
      const [only, other] = selectFiles(run, bundle.files, '.js').files
      return only && !other && (await isModule(new TrackedJob(run, task), only, bundle)) ? 'module' : 'classic'
    } catch (error) {
      // Building it as a classic bundle reports the same error, and the other modules are spared it.
      if (error instanceof AssetError) return 'classic'
      throw error
    }
  })
}
