import { dirname, isAbsolute, join, resolve } from 'node:path'
import type { InputOptions, OutputOptions, Plugin, RolldownOutput } from 'rolldown'
import { AssetError } from '../../base/errors.ts'
import { isInside } from '../../base/file-names.ts'
import { remembered, toList } from '../../base/lists.ts'
import { packageOf } from '../../base/packages.ts'
import { loadRolldown } from '../../base/rolldown.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { SCRIPT_RULES } from '../../resolve/node-rules.ts'
import { AbsentModules } from './absent-modules.ts'
import { adapter } from './adapter.ts'
import { ChunkNames } from './chunk-names.ts'
import { describeGraph } from './chunks.ts'
import type { BundleContext } from './context.ts'
import { externalsOf, URL_IMPORT } from './externals.ts'
import { wasmInstances } from './files/wasm-instances.ts'
import type { Entries, Graph, GraphOptions } from './graph.ts'
import { parseId } from './ids.ts'
import { Loader } from './loader.ts'
import { Problems } from './problems.ts'
import { warnOfDuplicatePeers } from './resolve.ts'
import { explainSloppySyntax, sloppyMode } from './sloppy-mode.ts'

/** What differs between the runs of the bundler. */
export interface Run {
  input: Record<string, string>
  /** Further plugins: those that go before the user's, those between the user's and ours, and the last. */
  plugins: { first?: Plugin[]; middle?: Plugin[]; last?: Plugin[] }
  output: OutputOptions
}

/** Bundles entries in one run, so that a module which they share is in only one chunk. */
export async function bundleModules(step: Step, entries: Entries, options: GraphOptions): Promise<Graph> {
  const context = createContext(step, entries, options)
  const { loader, names, modules } = context
  const input = loader.inputs()
  const output = await runBundler(context, options, {
    input,
    plugins: { middle: [wasmInstances(context)] },
    output: names.options(options.split, (id) => loader.files.sheets.has(id)),
  })
  warnOfDuplicatePeers(step, [...modules.keys()])
  return describeGraph(context, input, output)
}

export function createContext(step: Step, entries: Entries, options: GraphOptions, main?: Loader): BundleContext {
  const { config } = step.project
  if (config.targets.es5) {
    throw new AssetError(`the modules of "${entries[0].bundle.name}" cannot be bundled for ES5`, {
      location: config.locate(['targets']),
      hint: 'Raise "targets" to es2015 or later.',
    })
  }
  const loader = new Loader(step, entries, main)
  const context: BundleContext = {
    step,
    loader,
    problems: new Problems(step, loader),
    names: new ChunkNames(step, options.patterns),
    externals: externalsOf(config, entries, options),
    absent: new AbsentModules(step),
    conditions: [],
    modules: new Map(),
    of: () => context,
  }
  return context
}

/** Throws all the errors of the run. */
export async function runBundler(context: BundleContext, options: GraphOptions, run: Run): Promise<BundlerOutput> {
  const { step, loader, problems, modules, absent } = context
  const { rolldown } = await loadRolldown()
  const { first = [], middle = [], last = [] } = run.plugins
  let output: BundlerOutput = []

  const generate = async (settings: InputOptions): Promise<void> => {
    try {
      const bundler = await rolldown({ ...settings, plugins: [first, settings.plugins] })
      try {
        output = (await bundler.generate({ ...outputOptions(step, loader.bundle, options), ...run.output })).output
      } finally {
        await bundler.close()
      }
    } catch (error) {
      problems.caught(await explainSloppySyntax(context, error))
    }
  }
  const settings: InputOptions = {
    ...inputOptions(context),
    input: run.input,
    plugins: [middle, adapter(context), sloppyMode(context), last],
    onLog: (_level, log) => problems.log(log),
  }
  if (step.project.config.rolldownPlugins.length === 0) await generate(settings)
  else await (await import('./plugins/run.ts')).withUserPlugins(context, settings, generate)
  trackModules(context)
  trackSources(context, output)
  if (loader.bundle.format === 'iife') refuseUrlImports(context)
  absent.report(output, modules, problems)
  problems.report((id) => context.of(id).step)
  return output
}

/** The bundler would drop such an import from a classic script, or read a global whose name it has guessed. */
function refuseUrlImports({ modules, problems }: BundleContext): void {
  for (const [id, { importedIds }] of modules) {
    for (const url of importedIds.filter((imported) => URL_IMPORT.test(imported))) {
      const hint = `Write "import('${url}')", or install the package and import that.`
      problems.atImport(url, id, { message: `a classic script cannot import "${url}"`, hint })
    }
  }
}

/** Declares what the bundler read by itself: the files of packages, and the folders that it searched. */
function trackModules({ modules, of }: BundleContext): void {
  const listed = new Map<Step, Set<string>>()
  for (const withQuery of [...modules.keys()].filter(isAbsolute)) {
    const { step } = of(withQuery)
    const folders = remembered(listed, step, () => new Set())
    const id = fileOnDisk(step, withQuery)
    if (!id) continue
    step.dependOn(id)
    const home = packageOf(id)?.folder
    for (let folder = dirname(id); home && isInside(folder, home) && !folders.has(folder); folder = dirname(folder)) {
      folders.add(folder)
      // A new file here could take an import over, as `x.js` does from `x/index.js`.
      step.project.disk.list(folder)
      const manifest = join(folder, 'package.json')
      if (step.exists(manifest)) step.dependOn(manifest)
    }
  }
}

/** A module's file is a source only if tree shaking has left some of it, under any query. */
function trackSources({ modules, of }: BundleContext, output: BundlerOutput): void {
  const fileOf = (id: string): string[] => (isAbsolute(id) ? toList(fileOnDisk(of(id).step, id)) : [])
  for (const id of modules.keys()) {
    const { tracker, project } = of(id).step
    for (const path of fileOf(id)) tracker.trace.sources.delete(project.id(path))
  }
  for (const id of output.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []))) {
    for (const path of fileOf(id)) of(id).step.addSource(path)
  }
}

function fileOnDisk(step: Step, id: string): string | undefined {
  return [id, parseId(id).path].find((path) => step.exists(path))
}

type BundlerOutput = RolldownOutput['output'][number][]

function inputOptions({ step, loader, externals }: BundleContext): InputOptions {
  const { root, targets, define } = step.project.config
  // Packages that were written for Browserify or webpack rely on these globals.
  const nodeGlobals = {
    global: 'globalThis',
    'process.env': '(globalThis.process?.env ?? {})',
  }
  const nodeEnv = define['process.env.NODE_ENV'] ?? JSON.stringify(step.mode)
  const nodeEnvs = ['', 'global.', 'globalThis.'].map((holder) => [`${holder}process.env.NODE_ENV`, nodeEnv])
  return {
    cwd: root,
    platform: 'browser',
    resolve: { ...SCRIPT_RULES, conditionNames: [...step.project.config.conditions, 'browser', 'module', step.mode] },
    tsconfig: loader.bundlerReadsTsconfigs,
    external: externals.mapped,
    transform: { target: targets.script, define: { ...nodeGlobals, ...Object.fromEntries(nodeEnvs), ...define } },
    // No chunk imports from an entry, whose name changes with every chunk that it leads to.
    preserveEntrySignatures: 'strict',
    // Bundled modules wait for each other's top-level `await`, as separate ones do only when they are wrapped.
    experimental: { onDemandWrapping: step.mode === 'production', attachDebugInfo: 'none', lazyBarrel: true },
    // A debugger shows a constant only if it is left as it was written.
    optimization: step.mode === 'development' ? { inlineConst: false } : undefined,
    // A directive such as "use client" is for a server's framework, and means nothing in a browser.
    checks: { pluginTimings: false, moduleLevelDirective: false },
  }
}

function outputOptions(step: Step, bundle: BundleConfig, { minify, keepNames }: GraphOptions): OutputOptions {
  const { root, targets } = step.project.config
  return {
    dir: root,
    format: bundle.format === 'iife' ? 'iife' : 'es',
    name: bundle.global,
    strict: bundle.format === 'iife' || undefined,
    // Chunks differ between the modes; the order in which modules run must not.
    strictExecutionOrder: true,
    topLevelVar: true,
    keepNames,
    minify: minify ? { compress: { target: targets.script }, mangle: true, codegen: true } : 'dce-only',
    minifyInternalExports: step.mode === 'production',
    comments: minify ? { legal: true, annotation: false, jsdoc: false } : true,
    sourcemap: step.maps && 'hidden',
    sourcemapExcludeSources: true,
    sourcemapIgnoreList: false,
    sourcemapPathTransform: (source, map) => step.project.id(resolve(dirname(map), source)),
  }
}
