import { extname } from 'node:path'
import type { ParseError } from 'jsonc-parser'
import type { Mode } from '../api/build.ts'
import { AssetError, type Location, locationAt, messageOf } from '../base/errors.ts'
import type { ModuleLoader } from './modules.ts'

export interface ConfigText {
  path: string
  /** What messages call it. */
  file: string
  text: string
  mode: Mode
}

export function isScript(path: string): boolean {
  return /\.[cm]?[jt]s$/i.test(path)
}

export async function parseConfig(config: ConfigText, modules: ModuleLoader): Promise<unknown> {
  const extension = extname(config.path).toLowerCase()
  if (/^\.jsonc?$/.test(extension)) return withinLimits(config, parseJson(config))
  if (/^\.ya?ml$/.test(extension)) return withinLimits(config, parseYaml(config))
  if (isScript(config.path)) return runScript(config, modules)
  throw new AssetError(`cannot read ${config.file} as a config`, {
    hint: 'Its name must end in .ts, .mjs, .js, .json, .yaml or .yml.',
  })
}

const MAX_DEPTH = 100

/** The parsers and all that handles the config later are recursive. */
async function withinLimits({ file }: ConfigText, parsing: Promise<unknown>): Promise<unknown> {
  try {
    const value = await parsing
    if (!isDeeperThan(MAX_DEPTH, value)) return value
  } catch (error) {
    // A stack overflow is a RangeError.
    if (!(error instanceof RangeError)) throw error
  }
  throw new AssetError(`the config is nested more than ${MAX_DEPTH} deep`, {
    location: { file },
    hint: 'Look for a run of brackets, or an alias that contains itself.',
  })
}

function isDeeperThan(limit: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return limit === 0 || Object.values(value).some((inner) => isDeeperThan(limit - 1, inner))
}

async function parseJson({ file, text }: ConfigText): Promise<unknown> {
  const { parse, printParseErrorCode } = await import('jsonc-parser')
  const errors: ParseError[] = []
  const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true })
  const [error] = errors
  if (!error) return value ?? {}
  const reason = printParseErrorCode(error.error).replace(/(?<=.)[A-Z]/g, ' $&')
  throw new AssetError(`invalid JSON: ${reason.toLowerCase()}`, {
    location: locationAt(file, text, error.offset, error.length),
    hint: 'Keys and strings take straight double quotes, items a comma between them, and paths "/" or "\\\\".',
  })
}

async function parseYaml({ file, text }: ConfigText): Promise<unknown> {
  const { parseDocument, visit } = await import('yaml')
  const document = parseDocument(text, { prettyErrors: false })
  const quoteIt = 'YAML gives a leading "*", "!", "&" or "@" a meaning of its own. Put the pattern in quotes.'
  // An unquoted `!lib/x` is only a warning to the parser, and would silently become an empty string.
  const [error] = [...document.errors, ...document.warnings]
  if (error?.code === 'RESOURCE_EXHAUSTION') throw new RangeError(error.message)
  if (error) {
    const location = locationAt(file, text, error.pos[0], error.pos[1] - error.pos[0])
    const line = location.source ?? ''
    const hint = /^ *\t/.test(line) ? 'Indent with spaces, not tabs.' : /[\s[,][*!&@]/.test(line) ? quoteIt : undefined
    throw new AssetError(`invalid YAML: ${error.message}`, { location, hint })
  }
  visit(document, {
    Alias(_key, alias) {
      if (alias.resolve(document)) return
      const location = locationAt(file, text, alias.range?.[0] ?? 0, alias.source.length + 1)
      throw new AssetError(`invalid YAML: "*${alias.source}" is read as an alias`, { location, hint: quoteIt })
    },
  })
  try {
    return document.toJS({ merge: true }) ?? {}
  } catch (error) {
    if (error instanceof RangeError) throw error
    const hint = error instanceof ReferenceError ? 'Its aliases multiply each other. Write the values out.' : undefined
    throw new AssetError(`invalid YAML: ${messageOf(error)}`, { location: { file }, hint })
  }
}

async function runScript(config: ConfigText, modules: ModuleLoader): Promise<unknown> {
  try {
    // A script exports its config, or a function of the mode that returns it.
    const exported = await (await modules.import(config.path)).default
    const value: unknown = typeof exported === 'function' ? await exported({ mode: config.mode }) : exported
    if (value !== undefined) return value
  } catch (error) {
    const message = `cannot load ${config.file}: ${messageOf(error).split('\n')[0]?.trim()}`
    throw new AssetError(message, { location: locationOf(error, config) }, { cause: error })
  }
  throw new AssetError(`${config.file} exports no config`, {
    hint: 'Give it with "export default defineConfig({ ... })".',
  })
}

function locationOf(error: unknown, { path, file, text }: ConfigText): Location {
  const name = path.split(/[\\/]/).at(-1) ?? ''
  const trace = error instanceof Error ? `${error.message}\n${error.stack}` : ''
  const mention = trace.split('\n').find((row) => row.includes(name) && /:\d+:\d+\)?\s*$/.test(row))
  const line = Number(/:(\d+):\d+\)?\s*$/.exec(mention ?? '')?.[1])
  return line ? { file, line, source: text.split('\n')[line - 1] } : { file }
}
