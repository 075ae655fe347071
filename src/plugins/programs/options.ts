import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import * as z from 'zod/mini'
import type { Context } from '../../api/plugin.ts'
import { type Optional, texts } from '../../base/schemas.ts'
import { recordOf } from '../check-options.ts'

export const argv = z.custom<string[]>(
  (value) => Array.isArray(value) && value[0] && value.every((item) => typeof item === 'string'),
  'must be a list of the program and its arguments, such as ["terser", "--compress"]',
)

/** The options that `command()` and `run()` share. */
export const programOptions = {
  /** Added to this process's environment. */
  env: recordOf(z.string(), z.string()),
  /** Seconds after which the program and its children are ended. Default: 60. */
  timeout: z.custom<number>((value) => typeof value === 'number' && value > 0, 'must be a number of seconds above 0'),
  /** Files and folders that the program reads, relative to the root. */
  dependsOn: texts,
  /** Hides the program's messages when it succeeds. */
  quiet: z.boolean(),
}

export type ProgramOptions = z.infer<z.ZodMiniObject<Optional<typeof programOptions>, z.core.$strict>>

export function declareInputs({ dependsOn = [] }: ProgramOptions, context: Context): void {
  for (const path of [dependsOn].flat()) {
    context.dependOn(path)
    if (!existsSync(resolve(context.root, path)))
      throw new Error(`cannot find "${path}". "dependsOn" takes files and folders, relative to the root, and no globs`)
  }
}
