import { isAbsolute } from 'node:path'
import { AssetError } from '../base/errors.ts'
import { extensionOf } from '../base/file-names.ts'
import { isModule } from '../bundlers/module/detect.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { selectFiles } from '../resolve/select.ts'

type Format = NonNullable<PlannedBundle['format']>

/** A bundle's `format`, as configured or else as its one file is written. */
export async function formatOf(step: Step, bundle: PlannedBundle): Promise<Format> {
  if (extensionOf(bundle.name) !== '.js') return 'classic'
  if (bundle.format) return bundle.format
  if (bundle.files.filter(({ pattern }) => !pattern.startsWith('!')).length > 1) return 'classic'
  return step.once(`format of ${bundle.name}`, async (inner) => {
    try {
      const [only, other] = selectFiles(inner, bundle.files, '.js').files
      return only && !other && (await isModule(inner, only, bundle)) ? 'module' : 'classic'
    } catch (error) {
      // Building it as a classic bundle reports the same error, without failing the other module entries.
      if (error instanceof AssetError) return 'classic'
      throw error
    }
  })
}

/** A bundle's settings in a form that is the same in every checkout, for a cache key. */
export function bundleKey({ project, compilation }: Step, bundle: PlannedBundle): object {
  const files = bundle.files.map(({ pattern, optional }) => [
    isAbsolute(pattern) ? project.id(pattern) : pattern,
    optional,
  ])
  return { ...bundle, files, plugins: bundle.plugins?.map((plugin) => compilation.plugins.keyOf(plugin)) }
}
