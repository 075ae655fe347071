import { BOOLEAN, checkOptions, rule, TEXTS } from '../options.ts'
import { ARGV, PROGRAM_RULES, type ProgramOptions } from '../programs/options.ts'

interface SharedOptions extends ProgramOptions {
  /** The program and its arguments, which may hold `{input}`, `{output}`, `{map}`, `{source}` and `{folder}`. */
  run: string[]
  /** `false` runs the program in every build, for one that reads what `dependsOn` cannot name. */
  cache?: boolean
}

interface CompilerOptions extends SharedOptions {
  /** The extensions of the files that it compiles. */
  compile: string | string[]
  /** The extension of the result. Without it the next extension to the left decides. */
  to?: string
  minify?: never
  include?: never
}

interface MinifierOptions extends SharedOptions {
  /** The extensions of the bundles that it minifies. */
  minify: string | string[]
  include?: string | string[]
  compile?: never
  to?: never
}

export type CommandOptions = CompilerOptions | MinifierOptions

const EXTENSION = rule(
  'an extension such as ".js"',
  (value) => typeof value === 'string' && /^(\.[\w-]+)+$/.test(value),
)
const EXTENSIONS = rule(
  `${EXTENSION.expected}, or a list of them`,
  (value) => [value].flat().length > 0 && [value].flat().every(EXTENSION.holds),
)

export function checkCommandOptions(options: CommandOptions): void {
  const rules = { run: ARGV, compile: EXTENSIONS, to: EXTENSION, minify: EXTENSIONS, include: TEXTS, cache: BOOLEAN }
  checkOptions('command', options, { ...rules, ...PROGRAM_RULES }, conflictIn)
}

function conflictIn({ run, compile, minify, to, include }: CommandOptions): string | undefined {
  if (!run) return `needs "run", ${ARGV.expected}`
  if (!compile === !minify) return 'needs either "compile" or "minify", with an extension'
  if (minify && to) return 'takes "to" only with "compile"'
  if (compile && include) return 'takes "include" only with "minify". A compiler goes by extension'
  return undefined
}
