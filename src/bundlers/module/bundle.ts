import { basename, dirname, resolve } from 'node:path'
import type { InputOptions, OutputOptions, RolldownOutput } from 'rolldown'
import { AssetError } from '../../base/errors.ts'
import { toList } from '../../base/lists.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import { loadRolldown } from '../../base/rolldown.ts'
import type { Step } from '../../core/step.ts'
import { SCRIPT_RULES } from '../../resolve/node-rules.ts'
import { AbsentModules } from './absent-modules.ts'
import { adapter } from './adapter.ts'
import { ChunkNames } from './chunk-names.ts'
import { describeGraph } from './chunks.ts'
import type { BundleContext } from './context.ts'
import type { Graph, GraphOptions, ModuleEntry } from './graph.ts'
import { Loader } from './loader.ts'
import { Problems } from './problems.ts'
import { trackModules, warnOfDuplicatePeers } from './resolve.ts'
import { explainSloppySyntax, sloppyMode } from './sloppy-mode.ts'
import { wasmInstances } from './wasm-instances.ts'

export type Entries = [ModuleEntry, ...ModuleEntry[]]

/** Bundles entries in one run, so that a module which they share is in only one chunk. */
export async function bundleModules(step: Step, entries: Entries, options: GraphOptions): Promise<Graph> {
  const { config } = step.project
  if (config.targets.es5) {
    throw new AssetError(`the modules of "${entries[0].bundle.name}" cannot be bundled for ES5`, {
      location: config.locate(['targets']),
      hint: 'Raise "targets" to es2015 or later.',
    })
  }
  const { rolldown } = await loadRolldown()
  const loader = new Loader(step, entries, options.trial)
  const problems = new Problems(step, loader)
  const externals = externalsOf(step, entries, options)
  const names = new ChunkNames(step, options.patterns)
  const context: BundleContext = {
    step,
    loader,
    problems,
    names,
    externals,
    absent: new AbsentModules(step),
    conditions: [],
    modules: new Map(),
  }
  const naming = names.options(options.split, (id) => loader.files.sheets.has(id))
  let output: RolldownOutput['output'][number][] = []

  const generate = async (settings: InputOptions): Promise<void> => {
    try {
      const bundler = await rolldown(settings)
      try {
        output = (await bundler.generate({ ...outputOptions(step, entries[0], options), ...naming })).output
      } finally {
        await bundler.close()
      }
    } catch (error) {
      problems.caught(await explainSloppySyntax(context, error))
    }
    trackModules(step, [...context.modules.values()])
  }
  const settings: InputOptions = {
    ...inputOptions(context),
    plugins: [wasmInstances(context), adapter(context), sloppyMode(context)],
    onLog: (_level, log) => problems.log(log),
  }
  if (config.rolldownPlugins.length === 0) await generate(settings)
  else await (await import('./plugins/run.ts')).withUserPlugins(context, settings, generate)
  context.absent.report(output, context.modules, problems)
  warnAtImports(context)
  problems.report()
  warnOfDuplicatePeers(step, [...context.modules.keys()])
  return describeGraph(context, output)
}

function warnAtImports({ loader, modules, problems }: BundleContext): void {
  for (const [id, warning] of loader.importWarnings) {
    const { importers = [], dynamicImporters = [] } = modules.get(id) ?? {}
    const [importer] = [...importers, ...dynamicImporters].sort()
    const name = new RegExp(`[^"'\`\\s]*${escapeRegExp(basename(id))}(?=["'\`])`)
    problems.warnings.push({ ...warning, location: importer ? loader.tracer(importer).atMatch(name) : undefined })
  }
}

function externalsOf({ project }: Step, entries: Entries, { mapped, trial }: GraphOptions): RegExp[] {
  const names = [...Object.keys(project.config.external), ...entries.flatMap(({ bundle }) => toList(bundle.external))]
  return [
    ...(mapped ? names : []).map((name) => new RegExp(`^${escapeRegExp(name.replace(/\/$/, ''))}(/|$)`)),
    /^(https?:)?\/\//,
    ...toList(trial?.external),
  ]
}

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
    input: loader.inputs(),
    platform: 'browser',
    resolve: { ...SCRIPT_RULES, conditionNames: [...step.project.config.conditions, 'browser', 'module', step.mode] },
    tsconfig: loader.bundlerReadsTsconfigs,
    external: externals,
    transform: { target: targets.script, define: { ...nodeGlobals, ...Object.fromEntries(nodeEnvs), ...define } },
    // No chunk imports from an entry, whose name changes with every chunk that it leads to.
    preserveEntrySignatures: 'strict',
    // Bundled modules wait for each other's top-level `await`, as separate ones do only when they are wrapped.
    experimental: { onDemandWrapping: step.mode === 'production', attachDebugInfo: 'none', lazyBarrel: true },
    // Whether a value is constant depends on the whole graph, so no chunk could be rendered again alone.
    optimization: step.mode === 'development' ? { inlineConst: false } : undefined,
    // A directive such as "use client" is for a server's framework, and means nothing in a browser.
    checks: { pluginTimings: false, moduleLevelDirective: false },
  }
}

function outputOptions(step: Step, { bundle }: ModuleEntry, { minify, keepNames }: GraphOptions): OutputOptions {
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
