// Compiles modules alone. Each is an entry whose imports are all external, so its output depends only on itself and on
// where its imports lead. One run of the bundler takes many modules, since starting a run costs more than a module does.

import { posix } from 'node:path'
import type { OutputChunk, Plugin } from 'rolldown'
import type { ESTree } from 'rolldown/utils'
import { encodePath } from '../../../../helpers/urls.ts'
import { sha256 } from '../../../base/digest.ts'
import { reachable, remembered } from '../../../base/lists.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import { Step } from '../../../core/step.ts'
import { packageAround } from '../../../resolve/package-json.ts'
import { ABSENT } from '../absent-modules.ts'
import { createContext, runBundler } from '../bundle.ts'
import { codeOf, sourceFileOf } from '../chunks.ts'
import { ASKED_BY_PLUGIN, type BundleContext } from '../context.ts'
import type { Chunk, Entries, GraphOptions } from '../graph.ts'
import { isVirtual, parseId } from '../ids.ts'
import { Loader } from '../loader.ts'
import { Problems } from '../problems.ts'
import { frameworkPlugins } from './frameworks/index.ts'
import { hotContext } from './hot-context.ts'
import { type Compiled, type CompiledModule, type Import, NeedsWholeBundle, type Target } from './model.ts'
import { moduleName } from './names.ts'
import { scanModule } from './scan.ts'
import { stimulusPlugin } from './stimulus.ts'

/** Starts the external id that stands for an import until the module is linked. */
const LINK = 'module:'

export interface Job {
  /** The step that waits for the results. */
  step: Step
  entries: Entries
  options: GraphOptions
  loader: Loader
  /** Whether a module that one of the others imports is to be compiled in this run too. */
  needsCompiling(target: Target): Promise<boolean>
}

/** A module's result, and the step that knows what went into it. */
export type Results = Map<string, { target: Target; compiled: Compiled; step: Step }>

export function compileModules(job: Job, targets: Target[]): Promise<Results> {
  return new Compiler(job).run(targets)
}

class Compiler {
  readonly #job: Job
  readonly #context: BundleContext
  readonly #contexts = new Map<string, BundleContext>()
  /** The modules of this run, by id. */
  readonly #targets = new Map<string, Target>()
  /** The target of each import and the names by which it is written, by its external id. */
  readonly #links = new Map<string, { target: Target; sources: Set<string> }>()
  /** For each module, the names that it imports from each specifier. */
  readonly #importedNames = new Map<string, [source: string, names: string[]][]>()
  readonly #accepted = new Map<string, Record<string, string>>()
  readonly #bundled = new Set<string>()
  #pluginThatEmits: string | undefined

  constructor(job: Job) {
    this.#job = job
    const shared = this.#newStep()
    // Locating a problem reads files, which are no inputs of the other modules.
    const reporting = this.#newStep()
    this.#context = {
      ...createContext(shared, job.entries, job.options, job.loader),
      problems: new Problems(reporting, new Loader(reporting, job.entries, job.loader)),
      of: (id) => this.#contexts.get(id ?? '') ?? this.#context,
      onEmit: (plugin, id) => {
        if (id && this.#targets.has(id)) this.#bundled.add(id)
        else this.#pluginThatEmits = plugin
      },
    }
  }

  async run(targets: Target[]): Promise<Results> {
    const context = this.#context
    const input = Object.fromEntries(targets.map((target) => [this.#add(target), target.id]))
    const forHot = context.step.project.config.hot
      ? [...frameworkPlugins(context), stimulusPlugin(), hotContext(context, this.#accepted)]
      : []
    const output = await runBundler(context, this.#job.options, {
      input,
      plugins: { first: [this.#linksPlugin()], middle: forHot, last: [this.#importedNamesPlugin()] },
      output: {
        entryFileNames: ({ name }) => name,
        chunkFileNames: '_chunks/_helpers/[name]-[hash].js',
        // The bundler would put one of its helpers into a module that happens to be its only user in this run.
        codeSplitting: {
          groups: [{ name: (id) => (this.#targets.has(id) ? null : posix.basename(id, '.js')), debugName: 'helpers' }],
        },
        strictExecutionOrder: false,
        topLevelVar: false,
        keepNames: false,
        minify: false,
      },
    })
    if (this.#pluginThatEmits)
      throw new NeedsWholeBundle(`plugin "${this.#pluginThatEmits}" emits files for the bundle as a whole`)

    const chunks = new Map(output.flatMap((file) => (file.type === 'chunk' ? [[file.fileName, file]] : [])))
    const { parseSync } = await loadOxc()
    const results: Results = new Map()
    for (const [id, { step }] of this.#contexts) {
      const chunk = chunks.get(this.#fileNameOf(id)) as OutputChunk
      const isBundled = this.#bundled.has(id) || context.modules.get(id)?.inputFormat === 'cjs'
      const compiled = isBundled
        ? 'bundled'
        : this.#describe(id, chunk, parseSync('module.js', chunk.code).program, chunks)
      step.tracker.include(context.step.tracker)
      results.set(id, { target: this.#targets.get(id) as Target, compiled, step })
    }
    return results
  }

  #newStep(): Step {
    const step = new Step(this.#job.step.compilation)
    this.#job.step.waitsFor.add(step)
    return step
  }

  /** Takes a module into this run, and returns the name of its output. */
  #add(target: Target): string {
    const step = this.#newStep()
    const loader = new Loader(step, this.#job.entries, this.#job.loader)
    this.#targets.set(target.id, target)
    this.#contexts.set(target.id, { ...this.#context, step, loader })
    return this.#fileNameOf(target.id)
  }

  /** It is in the folder of the module's chunk, so that the relative URLs in the code are right. */
  #fileNameOf(id: string): string {
    return `${posix.dirname(moduleName(this.#job.step.compilation.project, id))}/${sha256(id).slice(0, 16)}.js`
  }

  /** Lets the other plugins resolve each import, notes where it leads, and makes it external. */
  #linksPlugin(): Plugin {
    const resolveId: Plugin['resolveId'] = {
      order: 'pre',
      handler: async function (source, importer, { kind, custom }) {
        if (!importer) return targets.get(source)
        if (!targets.has(importer) || Object.keys(ASKED_BY_PLUGIN).some((key) => custom?.[key])) return undefined
        const target = await this.resolve(source, importer, { kind, custom: ASKED_BY_PLUGIN })
        // `require` must run a module on demand. The other two are right only if the bundler sees what is used of them.
        if (kind === 'require-call' || target?.id.startsWith(ABSENT) || target?.id.endsWith('.wasm'))
          bundled.add(importer)
        if (!target || target.external) return target
        if (!bundled.has(importer) && (await needsCompiling(target)) && !targets.has(target.id))
          this.emitFile({ type: 'chunk', id: target.id, fileName: add(target), preserveSignature: 'strict' })
        // Modules that share an external would also share the names of their variables for it.
        const id = LINK + sha256(`${importer} ${target.id}`).slice(0, 16)
        remembered(links, id, () => ({ target, sources: new Set<string>() })).sources.add(source)
        return { id, external: true, moduleSideEffects: true }
      },
    }
    const [targets, links, bundled, { needsCompiling }] = [this.#targets, this.#links, this.#bundled, this.#job]
    const add = (target: Target): string => this.#add(target)
    return { name: 'assets:links', resolveId }
  }

  /** The bundler drops an import that is not used, but in JavaScript the name must exist all the same. */
  #importedNamesPlugin(): Plugin {
    return {
      name: 'assets:imported-names',
      transform: {
        filter: { code: /\bimport\b/, moduleType: ['js', 'jsx'] },
        handler: async (code, id) => {
          const { staticImports } = (await loadOxc()).parseSync('module.jsx', code, { sourceType: 'module' }).module
          const nameOf = ({ kind, name }: { kind: string; name: string | null }): string =>
            name ?? (kind === 'Default' ? 'default' : '*')
          this.#importedNames.set(
            id,
            staticImports.map(({ moduleRequest, entries }) => [
              moduleRequest.value,
              entries.map(({ importName }) => nameOf(importName)),
            ]),
          )
        },
      },
    }
  }

  #describe(id: string, chunk: OutputChunk, program: ESTree.Program, chunks: Map<string, OutputChunk>): CompiledModule {
    const { step, loader, modules } = this.#context.of(id)
    const name = moduleName(step.project, id)
    const scanned = scanModule(program, chunk.code)
    const importedChunks = ({ imports }: OutputChunk): OutputChunk[] =>
      imports.flatMap((file) => chunks.get(file) ?? [])
    const helpers = reachable(chunk, importedChunks).map((helper): Chunk => {
      const { fileName } = helper
      const imports = importedChunks(helper).map((other) => other.fileName)
      const empty = { lazyImports: [], importCalls: [], styles: [], assets: [], sources: [] }
      return { ...empty, name: fileName, pattern: fileName, code: codeOf(step, fileName, helper), imports }
    })

    const isHelper = (specifier: string): boolean => chunks.has(posix.join(posix.dirname(name), specifier))
    const statements = scanned.statements.filter(({ specifier }) => !isHelper(specifier))
    // The bundler moves the statements that have names in front of those that have none.
    const order = modules.get(id)?.importedIds ?? []
    const imports = new Map<string, Import>()
    for (const { specifier, attributes, bindings, exportsAll } of statements.toSorted(
      (a, b) => order.indexOf(a.specifier) - order.indexOf(b.specifier),
    )) {
      const { target = { id: specifier, external: true }, sources } = this.#links.get(specifier) ?? {}
      const written = this.#importedNames.get(id)?.flatMap(([source, names]) => (sources?.has(source) ? names : []))
      const merged = remembered(imports, specifier + attributes, () => ({
        target,
        attributes,
        bindings: [],
        names: written ?? [],
        exportsAll: false,
      }))
      merged.bindings.push(...bindings)
      merged.names = [...new Set([...merged.names, ...bindings.map(({ imported }) => imported)])]
      merged.exportsAll ||= exportsAll
    }

    const file = sourceFileOf(step, id)
    return {
      name,
      code: codeOf(step, name, chunk),
      statements: statements.map(({ start, end }) => ({ start, end })),
      imports: [...imports.values()],
      lazyImports: scanned.lazyImports.flatMap(({ start, end, specifier }) => {
        const { target } = this.#links.get(specifier) ?? {}
        return target ? { start, end, target } : []
      }),
      exports: scanned.exports,
      hasTopLevelAwait: scanned.hasTopLevelAwait,
      importsAsNode: importsAsNode(step, id),
      accepted: this.#accepted.get(id) ?? {},
      helpers,
      assets: [...loader.files.published].filter((built) => chunk.code.includes(encodePath(built))).sort(),
      sheet: loader.files.sheets.get(id),
      source: file ? { file: step.project.id(file), size: step.project.disk.size(file) } : undefined,
    }
  }
}

/** As the bundler decides it, which is given a package.json only for the files of a package. */
function importsAsNode({ project }: Step, id: string): boolean {
  const { path } = parseId(id)
  if (/\.m[jt]s$/.test(id)) return true
  const scope = !isVirtual(id) && packageAround(project, path) && project.scopeOf(path)
  return Boolean(scope && project.packageJson(scope).type === 'module')
}
