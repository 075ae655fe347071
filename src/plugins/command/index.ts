import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, readFile, realpath, rm, writeFile } from 'node:fs/promises'
import { availableParallelism, tmpdir } from 'node:os'
import { dirname, extname, join, parse, relative } from 'node:path'
import type { Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { checkOptions } from '../check-options.ts'
import { execute, fillIn, mentions } from '../programs/launch.ts'
import { declareInputs } from '../programs/options.ts'
import { declareProgram } from './inputs.ts'
import { type Scratch, withMap } from './maps.ts'
import { type CommandOptions, schema } from './options.ts'

/**
 * Makes a program a compiler or a minifier.
 *
 * @example command({ minify: '.js', run: ['terser', '{input}', '--compress', '--output', '{output}'] })
 */
export function command(options: CommandOptions): Plugin {
  checkOptions('command', options, schema)
  const { run, compile, minify, to, include } = options
  const withSlot = concurrencyLimit(availableParallelism())
  const convert = (source: Source, context: Context, from: string): Promise<Result> => {
    const work = (): Promise<Result> =>
      withSlot(() => inScratch((folder) => runProgram(source, context, options, folder, from)))
    const { isUserCode } = declareProgram(run, options, context)
    declareInputs(options, context)
    if (options.cache === false) context.uncached()
    // A program can read anything, so only the user can declare its inputs.
    const isDeclared = options.cache ?? (options.dependsOn !== undefined && !isUserCode)
    return isDeclared ? work() : context.track(work)
  }
  const plugin = { name: `command(${run[0]})`, cacheKey: options }

  if (compile !== undefined) {
    const compilers = [compile]
      .flat()
      .map((from) => [from, { to, compile: (source: Source, context: Context) => convert(source, context, from) }])
    return builtIn({ ...plugin, compilers: Object.fromEntries(compilers) })
  }
  return builtIn<Plugin>({
    ...plugin,
    include,
    minify(source, context) {
      const from = [minify].flat().find((extension) => source.name.endsWith(extension))
      return from === undefined ? undefined : convert(source, context, from)
    },
  })
}

/** Hands some code to the program, and takes its result. */
async function runProgram(
  source: Source,
  context: Context,
  options: CommandOptions,
  scratch: string,
  from: string,
): Promise<Result> {
  const { run, env, timeout, to = extname(source.name) } = options
  const { root } = context
  const files = scratchFiles(scratch, parse(source.name).name, from, to)
  await Promise.all([files.input, files.output].map((path) => mkdir(dirname(path))))
  const readsFile = mentions(run, 'input')
  if (readsFile) await writeFile(files.input, source.code)
  // A temporary name would mean nothing in a message, and in code would change the fingerprint in every build.
  const named = (text: string): string => text.replaceAll(files.input, () => relative(root, source.path))
  const argv = fillIn(run, { ...files, source: source.path, folder: dirname(source.path) })
  const { stdout, stderr } = await execute({ argv, root, env, timeout, scratch }, readsFile ? '' : source.code).catch(
    (error: Error) => Promise.reject(new Error(named(error.message))),
  )
  if (stderr && !options.quiet) context.warn(`${run[0]}: ${named(stderr)}`)

  const writesFile = mentions(run, 'output')
  if (writesFile && !existsSync(files.output)) throw new Error(`"${run[0]}" succeeded, but did not write {output}`)
  const output = writesFile ? await readFile(files.output) : stdout
  return withMap(named(new TextDecoder().decode(output)), files, source.path, root)
}

/** Programs go by extension, and some put the file's name in their output. */
function scratchFiles(folder: string, stem: string, from: string, to: string): Scratch {
  const output = join(folder, 'out', stem + to)
  return { input: join(folder, 'in', stem + from), output, map: `${output}.map` }
}

async function inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(await realpath(tmpdir()), 'assets-command-'))
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }))
}

/** A bundle's files are compiled side by side, and hundreds of programs at once would run into their time limit. */
function concurrencyLimit(slots: number): <T>(work: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = []
  let free = slots
  return async (work) => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve))
    return work().finally(() => {
      free++
      waiting.shift()?.()
    })
  }
}
