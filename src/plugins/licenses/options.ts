import * as z from 'zod/mini'
import { allOptional, type Optional, texts } from '../../base/schemas.ts'
import { recordOf } from '../check-options.ts'

const options = {
  /** Packages to list besides those that the build sees, such as an icon set that a bundler's plugin reads. */
  add: texts,
  /** By a package's name: its licence, in place of what its package.json says. */
  stated: recordOf(z.string(), z.string()),
  /** The name in `outDir`, where `[hash]` stands for the fingerprint. Without that, the name is fixed. */
  file: z.string(),
}

export const licensesSchema = allOptional(options)

export type LicensesOptions = z.infer<z.ZodMiniObject<Optional<typeof options>, z.core.$strict>>
