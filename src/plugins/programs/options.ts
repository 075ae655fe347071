import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { BOOLEAN, isText, type Rules, rule, TEXT_BY_NAME, TEXTS } from '../options.ts'

/** The options that `command()` and `run()` share. */
export interface ProgramOptions {
  /** Added to this process's environment. */
  env?: Record<string, string>
  /** Seconds after which the program and its children are ended. Default: 60. */
  timeout?: number
  /** Files and folders that the program reads, relative to the root. */
  dependsOn?: string | string[]
  /** Hides the program's messages when it succeeds. */
  quiet?: boolean
}

export const ARGV = rule(
  'a list of the program and its arguments, such as ["terser", "--compress"]',
  (value) => Array.isArray(value) && isText(value[0]) && value.every((item) => typeof item === 'string'),
)

export const PROGRAM_RULES: Rules<ProgramOptions> = {
  env: TEXT_BY_NAME,
  timeout: rule('a number of seconds above 0', (value) => typeof value === 'number' && value > 0),
  dependsOn: TEXTS,
  quiet: BOOLEAN,
}

export function declareInputs({ dependsOn = [] }: ProgramOptions, context: Context): void {
  for (const path of [dependsOn].flat()) {
    context.dependOn(path)
    if (!existsSync(resolve(context.root, path)))
      throw new Error(`cannot find "${path}". "dependsOn" takes files and folders, relative to the root, and no globs`)
  }
}
