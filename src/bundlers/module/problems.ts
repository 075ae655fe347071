import { basename } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import type { RolldownLog } from 'rolldown'
import { bytewise } from '../../base/digest.ts'
import { AssetError, type Location, type Problem, throwAll } from '../../base/errors.ts'
import { NativeToolError } from '../../base/native-tools.ts'
import { describeOxcError } from '../../base/oxc-errors.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import type { Step } from '../../core/step.ts'
import { Tracer } from '../../source-maps/trace.ts'
import type { Loader } from './loader.ts'
import { explainExports, explainImport } from './resolve.ts'

type Level = 'error' | 'warning'

/** Collects the bundler's errors and warnings, rewords them, and maps their locations to the user's sources. */
export class Problems {
  readonly errors: AssetError[] = []
  /** `id` is the module that the warning is about. */
  readonly #warnings: { warning: Problem; id?: string }[] = []
  readonly #step: Step
  readonly #loader: Loader
  readonly #unplaced: { id: string; error: AssetError }[] = []
  /** An import of each module, by the module's id. */
  readonly #imports = new Map<string, { source: string; importer: string }>()
  readonly #once = new Map<string, { importer: string; problem: Problem; level?: Level }>()

  constructor(step: Step, loader: Loader) {
    this.#step = step
    this.#loader = loader
  }

  /** Records an `AssetError` that a hook throws, before the bundler flattens it into text. `id` is the module at fault. */
  async guard<T>(work: Promise<T>, id = ''): Promise<T> {
    try {
      return await work
    } catch (error) {
      if (error instanceof NativeToolError) this.errors.push(error)
      else if (error instanceof AssetError && !error.problem.location && id) this.#unplaced.push({ id, error })
      else if (error instanceof AssetError) this.errors.push(error)
      throw error
    }
  }

  /** A module that cannot be loaded is reported at its first importer by name, so the report does not depend on timing. */
  noteImport(id: string, source: string, importer: string): void {
    const known = this.#imports.get(id)
    if (!known || importer < known.importer) this.#imports.set(id, { source, importer })
  }

  /** A problem with a name is reported once, at its first importer by name. */
  noteOnce(source: string, importer: string, problem: Problem, level?: Level): void {
    const known = this.#once.get(source)
    if (!known || importer < known.importer) this.#once.set(source, { importer, problem, level })
  }

  log(log: RolldownLog): void {
    // The bundler only warns about an unresolved import, which would then fail in the browser.
    if (log.code === 'UNRESOLVED_IMPORT') this.#fail(log)
    else if (log.id && !this.#step.project.isPackaged(log.id)) this.warn(this.#describe(log), log.id)
  }

  warn(warning: Problem, id?: string): void {
    this.#warnings.push({ warning, id })
  }

  atImport(source: string, importer: string, { message, hint }: Problem, level: Level = 'error'): void {
    const written = escapeRegExp(source.replace(/\?css-module$/, ''))
    const statement = new RegExp(`(?<=\\b(?:from|import|require)\\s*\\(?\\s*)["'\`]${written}["'\`]`)
    const inCode = this.#loader.tracer(importer).atMatch(statement)
    // A component may name the file in an attribute.
    const location = inCode.line ? inCode : (this.#findInFile(importer, source) ?? inCode)
    if (level === 'error') this.errors.push(new AssetError(message, { location, hint }))
    else this.warn({ message, location, hint }, importer)
  }

  caught(thrown: unknown): void {
    const { errors = [] } = thrown as { errors?: RolldownLog[] }
    for (const { id, error } of this.#unplaced) {
      const place = this.#imports.get(id)
      if (place) this.atImport(place.source, place.importer, error.problem)
      else this.errors.push(error)
    }
    // What our own hooks threw was recorded by `guard`.
    const hasOwn = this.errors.length > 0
    for (const log of errors)
      if (!hasOwn || !/^(PLUGIN_ERROR|UNLOADABLE_DEPENDENCY)$/.test(log.code ?? '')) this.#fail(log)
    if (this.errors.length === 0) throw thrown
  }

  /** Modules load in any order, so problems are sorted: the same sources always give the same report. */
  report(stepOf: (id: string | undefined) => Step): void {
    for (const [id, warning] of this.#loader.importWarnings) this.warn({ ...warning, location: this.#importOf(id) }, id)
    // A failed build shows no warnings, and an import that hides a package is the likely cause of a missing export.
    const usual = this.errors.some(({ message }) => message.includes('is not exported')) ? 'error' : 'warning'
    for (const [source, { importer, problem, level = usual }] of this.#once)
      this.atImport(source, importer, problem, level)
    const place = ({ location }: Problem): string =>
      `${location?.file} ${[location?.line, location?.column].map((n) => String(n).padStart(9))}`
    throwAll(this.errors.sort((a, b) => bytewise(place(a.problem), place(b.problem))))
    this.#warnings.sort((a, b) => bytewise(place(a.warning), place(b.warning)))
    for (const { warning, id } of this.#warnings) stepOf(id).warn({ kind: 'module', ...warning })
  }

  #importOf(id: string): Location | undefined {
    const { importer } = this.#imports.get(id) ?? {}
    const name = new RegExp(`[^"'\`\\s]*${escapeRegExp(basename(id))}(?=["'\`])`)
    return importer ? this.#loader.tracer(importer).atMatch(name) : undefined
  }

  /** The bundler's position is in the code that the plugins returned, which may have no source map. */
  #findInFile(id: string, specifier: string): Location | undefined {
    const { project } = this.#step
    if (project.config.rolldownPlugins.length === 0) return undefined
    const quoted = new RegExp(`["'\`]${escapeRegExp(specifier)}["'\`#]`)
    const location = new Tracer(project, this.#loader.asWritten(id)).atMatch(quoted)
    return location.line ? location : undefined
  }

  #fail(log: RolldownLog): void {
    const problem = this.#describe(log)
    this.errors.push(new AssetError(problem.message, problem))
  }

  #describe(log: RolldownLog): Problem {
    const { id = log.loc?.file, loc, code } = log
    const text = stripVTControlCharacters(log.message)
    const source = code === 'UNRESOLVED_IMPORT' ? (log.exporter ?? /resolve '(.*)' in/.exec(text)?.[1]) : undefined
    const length = source && source.length + 2
    const location = id && loc ? this.#loader.tracer(id).at(loc.line, loc.column + 1, length || undefined) : undefined
    // Code that a transform has added, such as the import for JSX, has no position.
    const locationOrFile = location ?? (id ? { file: this.#step.project.id(id) } : undefined)
    if (source && id) {
      const place = this.#findInFile(id, source) ?? locationOrFile
      return { message: `cannot find "${source}"`, location: place, hint: explainImport(this.#step, source, id) }
    }
    const isRefused = code === 'RESOLVE_ERROR' && text.includes('not defined by exports')
    const refusal = isRefused && id && log.exporter && explainExports(this.#step, log.exporter, id)
    if (refusal) return { ...refusal, location }
    const { message, hint } = describeOxcError(log, '')
    const helps = code === 'PARSE_ERROR' || text.includes('Help: ')
    return { message, location: locationOrFile, hint: helps ? hint : undefined }
  }
}
