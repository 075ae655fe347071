import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Context } from '../plugin.ts'
import { isPlainObject, isText, type Rule, TEXTS } from './option-rules.ts'
import type { ProgramOptions } from './program.ts'

export const ARGV: Rule = [
  'a list of the program and its arguments, such as ["terser", "--compress"]',
  (value) => Array.isArray(value) && isText(value[0]) && value.every((item) => typeof item === 'string'),
]

export const PROGRAM_RULES: Record<keyof ProgramOptions, Rule> = {
  env: [
    'an object of strings',
    (value) => isPlainObject(value) && Object.values(value).every((item) => typeof item === 'string'),
  ],
  timeout: ['a number of seconds above 0', (value) => typeof value === 'number' && value > 0],
  dependsOn: TEXTS,
  quiet: ['true or false', (value) => typeof value === 'boolean'],
}

export function declareInputs({ dependsOn = [] }: ProgramOptions, context: Context): void {
  for (const path of [dependsOn].flat()) {
    context.dependOn(path)
    if (!existsSync(resolve(context.root, path)))
      throw new Error(`cannot find "${path}". "dependsOn" takes files and folders, relative to the root, and no globs`)
  }
}
