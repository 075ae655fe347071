// Compiles modules alone. Each is an entry whose imports are all external, so its output depends only on itself and on
// where its imports lead. One run of the bundler takes many modules, since starting a run costs more than a module does.

import { posix } from 'node:path'
import type { OutputChunk, Plugin, PluginContext, ResolveIdResult } from 'rolldown'
import { sha256 } from '../../../base/digest.ts'
import { remembered } from '../../../base/lists.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import { Step } from '../../../core/step.ts'
import { ABSENT } from '../absent-modules.ts'
import { createContext, runBundler } from '../bundle.ts'
import { ASKED_BY_PLUGIN, type BundleContext, isAskedByPlugin } from '../context.ts'
import type { Entries, GraphOptions } from '../graph.ts'
import { Loader } from '../loader.ts'
import { Problems } from '../problems.ts'
import type { ImportKind } from '../resolve.ts'
import { describeModule, type Notes } from './describe.ts'
import { frameworkPlugins } from './frameworks/index.ts'
import { hotContext } from './hot-context.ts'
import { type Compiled, NeedsWholeBundle, type Target } from './model.ts'
import { moduleName } from './names.ts'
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

/** Each module's result, and the step that knows what went into it. */
export type Results = { target: Target; compiled: Compiled; step: Step }[]

export function compileModules(job: Job, targets: Target[]): Promise<Results> {
  return new Compiler(job).run(targets)
}

interface Module extends Notes {
  target: Target
  context: BundleContext
  /** The name of its output. */
  fileName: string
  isBundled?: boolean
}

class Compiler {
  readonly #job: Job
  readonly #context: BundleContext
  /** The modules of this run, by id. */
  readonly #modules = new Map<string, Module>()
  #pluginThatEmits: string | undefined

  constructor(job: Job) {
    this.#job = job
    const shared = this.#newStep()
    // Locating a problem reads files, which are no inputs of the other modules.
    const reporting = this.#newStep()
    this.#context = {
      ...createContext(shared, job.entries, job.options, job.loader),
      problems: new Problems(reporting, new Loader(reporting, job.entries, job.loader)),
      of: (id = '') => this.#modules.get(id)?.context ?? this.#context,
      onEmit: (plugin, id = '') => {
        const module = this.#modules.get(id)
        if (module) module.isBundled = true
        else this.#pluginThatEmits = plugin
      },
    }
  }

  async run(targets: Target[]): Promise<Results> {
    const context = this.#context
    const input = Object.fromEntries(targets.map((target) => [this.#add(target), target.id]))
    const forHot = context.step.project.config.hot
      ? [...frameworkPlugins(context), stimulusPlugin(), hotContext(context, (id) => this.#modules.get(id)?.accepted)]
      : []
    const output = await runBundler(context, this.#job.options, {
      input,
      plugins: { first: [this.#linksPlugin()], middle: forHot, last: [this.#importedNamesPlugin()] },
      output: {
        entryFileNames: ({ name }) => name,
        chunkFileNames: '_chunks/_helpers/[name]-[hash].js',
        // The bundler would put one of its helpers into a module that happens to be its only user in this run.
        codeSplitting: {
          groups: [{ name: (id) => (this.#modules.has(id) ? null : posix.basename(id, '.js')), debugName: 'helpers' }],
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
    const results: Results = []
    for (const [id, module] of this.#modules) {
      const { target, fileName, context: own } = module
      const isBundled = module.isBundled || context.modules.get(id)?.inputFormat === 'cjs'
      const chunk = chunks.get(fileName) as OutputChunk
      const compiled = isBundled ? 'bundled' : await describeModule(own, id, module, { chunk, chunks })
      own.step.tracker.include(context.step.tracker)
      results.push({ target, compiled, step: own.step })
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
    // It is in the folder of the module's chunk, so that the relative URLs in the code are right.
    const folder = posix.dirname(moduleName(step.compilation.project, loader, target.id))
    const fileName = posix.join(folder, `${sha256(target.id).slice(0, 16)}.js`)
    const context = { ...this.#context, step, loader }
    this.#modules.set(target.id, { target, context, fileName, links: new Map(), importedNames: [], accepted: {} })
    return fileName
  }

  /** Lets the other plugins resolve each import, notes where it leads, and makes it external. */
  async #link(bundler: PluginContext, source: string, importer: string, kind: ImportKind): Promise<ResolveIdResult> {
    const module = this.#modules.get(importer)
    if (!module) return undefined
    const target = await bundler.resolve(source, importer, { kind, custom: ASKED_BY_PLUGIN })
    // `require` must run a module on demand. The other two are right only if the bundler sees what is used of them.
    if (kind === 'require-call' || target?.id.startsWith(ABSENT) || target?.id.endsWith('.wasm'))
      module.isBundled = true
    if (!target || target.external) return target
    if (!module.isBundled && (await this.#job.needsCompiling(target)) && !this.#modules.has(target.id))
      bundler.emitFile({ type: 'chunk', id: target.id, fileName: this.#add(target), preserveSignature: 'strict' })
    // Modules that share an external would also share the names of their variables for it.
    const id = LINK + sha256(`${importer} ${target.id}`).slice(0, 16)
    remembered(module.links, id, () => ({ target, sources: new Set<string>() })).sources.add(source)
    return { id, external: true, moduleSideEffects: true }
  }

  #linksPlugin(): Plugin {
    const compiler = this
    return {
      name: 'assets:links',
      resolveId: {
        order: 'pre',
        handler(source, importer, { kind, custom }) {
          if (!importer) return compiler.#modules.get(source)?.target
          return isAskedByPlugin(custom) ? undefined : compiler.#link(this, source, importer, kind)
        },
      },
    }
  }

  /** The bundler drops an import that is not used, but in JavaScript the name must exist all the same. */
  #importedNamesPlugin(): Plugin {
    const nameOf = ({ kind, name }: { kind: string; name: string | null }): string =>
      name ?? (kind === 'Default' ? 'default' : '*')
    return {
      name: 'assets:imported-names',
      transform: {
        filter: { code: /\bimport\b/, moduleType: ['js', 'jsx'] },
        handler: async (code, id) => {
          const { staticImports } = (await loadOxc()).parseSync('module.jsx', code, { sourceType: 'module' }).module
          for (const { moduleRequest, entries } of staticImports) {
            const names = entries.map(({ importName }) => nameOf(importName))
            this.#modules.get(id)?.importedNames.push([moduleRequest.value, names])
          }
        },
      },
    }
  }
}
