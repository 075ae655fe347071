import * as z from 'zod/mini'
import { allOptional, texts } from '../../base/schemas.ts'
import { argv, type ProgramOptions, programOptions } from '../programs/options.ts'

interface SharedOptions extends ProgramOptions {
  /** The program and its arguments, which may hold `{input}`, `{output}`, `{map}`, `{source}` and `{folder}`. */
  run: string[]
  /** `true` promises that all inputs are declared, so results are stored. `false` runs the program in every build. */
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

const EXTENSION = 'must be an extension such as ".js"'
const extension = z.string(EXTENSION).check(z.regex(/^(\.[\w-]+)+$/))
const extensions = z.union(
  [extension, z.array(extension).check(z.minLength(1, 'must not be empty'))],
  `${EXTENSION}, or a list of them`,
)

const others = allOptional({
  compile: extensions,
  to: extension,
  minify: extensions,
  include: texts,
  cache: z.boolean(),
  ...programOptions,
})
export const schema = z.strictObject({ run: argv, ...others.shape }).check(
  z.refine(({ compile, minify }) => !compile !== !minify, 'needs either "compile" or "minify", with an extension'),
  z.refine(({ minify, to }) => !(minify && to), 'takes "to" only with "compile"'),
  z.refine(
    ({ compile, include }) => !(compile && include),
    'takes "include" only with "minify". A compiler goes by extension',
  ),
)
