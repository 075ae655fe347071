import { AssetError } from '../base/errors.ts'
import { extensionOf } from '../base/file-names.ts'
import { isModule } from '../bundlers/module/detect.ts'
import type { Run } from '../cache/compilation.ts'
import type { Task } from '../cache/scheduler.ts'
import { TrackedJob } from '../cache/step.ts'
import { selectFiles } from '../files/select.ts'
import type { PlannedBundle } from './plan.ts'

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
