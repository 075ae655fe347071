import { basename, dirname, resolve } from 'node:path'
import {
  type InputOptions,
  type ModuleInfo,
  type OutputChunk,
  type OutputOptions,
  type Plugin,
  type ResolveIdResult,
  rolldown,
} from 'rolldown'
import { and, exclude, importerId, id as moduleId, not } from 'rolldown/filter'
import { AssetError } from '../../base/errors.ts'
import { isRelative } from '../../base/file-names.ts'
import { toList } from '../../base/lists.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import { nearestTsconfig } from '../../base/tsconfig.ts'
import type { Step } from '../../cache/step.ts'
import { ChunkNames } from './chunk-names.ts'
import { describeChunks } from './chunks.ts'
import type { Chunk, GraphOptions, ModuleEntry } from './graph.ts'
import { inputOf, Loader } from './loader.ts'
import { Problems } from './problems.ts'
import { resolveOwn, trackModules } from './resolve.ts'
import { OUT_DIR, withoutMarks } from './urls.ts'

type Entries = [ModuleEntry, ...ModuleEntry[]]

const PACKAGE_FILE = /[\\/]node_modules[\\/].*\.([cm]?js|json)$/

/** Bundles entries in one run, so that what they share exists once. */
export async function bundleModules(step: Step, entries: Entries, options: GraphOptions): Promise<Chunk[]> {
  const { config } = step.project
  if (config.targets.es5) {
    throw new AssetError(`the modules of "${entries[0].bundle.name}" cannot be bundled for ES5`, {
      location: config.locate(['targets']),
      hint: 'Raise "targets" to es2015 or later.',
    })
  }
  const loader = new Loader(step, entries)
  const problems = new Problems(step, loader)
  const names = new ChunkNames(step, options.patterns)
  const modules = new Map<string, ModuleInfo>()
  const inputs = Object.fromEntries(entries.map((entry) => [entry.bundle.name, inputOf(entry)]))
  const plugins = [...step.compilation.project.config.plugins, ...(entries[0].bundle.plugins ?? [])]
  let output: OutputChunk[] = []
  try {
    const bundler = await rolldown({
      ...inputOptions(step, entries, options),
      input: inputs,
      plugins: [
        adapter(
          step,
          loader,
          problems,
          modules,
          plugins.some((plugin) => plugin.transformFile),
        ),
      ],
      onLog: (_level, log) => problems.log(log),
    })
    const generated = await bundler
      .generate({
        ...outputOptions(step, entries[0], options),
        ...names.options(options.split, (id) => loader.styles.has(id)),
      })
      .finally(() => bundler.close())
    output = generated.output.filter((file) => file.type === 'chunk')
  } catch (error) {
    problems.caught(error)
  }
  problems.report()
  trackModules(step, [...modules.values()])
  return describeChunks(step, { output, modules, inputs, names, loader })
}

function inputOptions(step: Step, entries: Entries, { mapped }: GraphOptions): InputOptions {
  const { root, targets, define, external } = step.project.config
  const externals = !mapped
    ? []
    : [...Object.keys(external), ...entries.flatMap(({ bundle }) => toList(bundle.external))]
  const files = entries.flatMap(({ members }) => members.map(({ file }) => file.path))
  return {
    cwd: root,
    platform: 'browser',
    resolve: { conditionNames: ['browser', 'module', step.mode] },
    tsconfig: files.some((path) => nearestTsconfig(path, root, step)),
    external: [
      ...externals.map((name) => new RegExp(`^${escapeRegExp(name.replace(/\/$/, ''))}(/|$)`)),
      /^(https?:)?\/\//,
    ],
    transform: { target: targets.script, define: { 'process.env.NODE_ENV': JSON.stringify(step.mode), ...define } },
    // No chunk imports from an entry, whose name changes with every chunk that it leads to.
    preserveEntrySignatures: 'strict',
    // Bundled modules wait for each other's top-level `await`, as separate ones do only when they are wrapped.
    experimental: { onDemandWrapping: step.mode === 'production', attachDebugInfo: 'none', lazyBarrel: true },
    checks: { pluginTimings: false },
  }
}

function outputOptions(step: Step, { bundle }: ModuleEntry, { minify }: GraphOptions): OutputOptions {
  const { root, targets } = step.project.config
  return {
    dir: root,
    format: bundle.format === 'iife' ? 'iife' : 'es',
    name: bundle.global,
    strict: bundle.format === 'iife' || undefined,
    // Chunks differ between the modes; the order in which modules run must not.
    strictExecutionOrder: true,
    topLevelVar: true,
    minify: minify ? { compress: { target: targets.script }, mangle: true, codegen: true } : 'dce-only',
    minifyInternalExports: step.mode === 'production',
    comments: minify ? { legal: true, annotation: false, jsdoc: false } : true,
    sourcemap: step.maps && 'hidden',
    sourcemapExcludeSources: true,
    sourcemapIgnoreList: false,
    sourcemapPathTransform: (source, map) => step.project.id(resolve(dirname(map), source)),
  }
}

/** Our load path, languages and assets, as a plugin of the bundler's. Its filters keep most package files native. */
function adapter(
  step: Step,
  loader: Loader,
  problems: Problems,
  modules: Map<string, ModuleInfo>,
  transformsPackages: boolean,
): Plugin {
  const resolved = new Map<string, Promise<ResolveIdResult>>()
  return {
    name: 'assets',
    resolveId: {
      filter: [exclude(and(importerId(/[\\/]node_modules[\\/]/), not(moduleId(/^\0/))))],
      async handler(source, importer, { kind }) {
        if (!importer) return source
        const tsconfig = await loader.tsconfigOf(importer)
        // The files of one folder get the same answer, except one that could be the answer itself.
        const asker = basename(importer).startsWith(basename(source).split('.')[0] ?? '') ? importer : dirname(importer)
        const key = [asker, source, kind].join('\0')
        if (!resolved.has(key))
          resolved.set(key, problems.guard(resolveOwn(step, this, { source, importer, kind, tsconfig })))
        const found = await resolved.get(key)
        if (found || kind !== 'import-statement' || !isRelative(source)) return found
        // The bundler would give up on this module's other imports, and so hide the mistakes in them.
        problems.missingImport(source, importer)
        return { id: source, external: true }
      },
    },
    load: (id) => problems.guard(transformsPackages || !PACKAGE_FILE.test(id) ? loader.load(id) : loader.checkOnly(id)),
    transform: {
      filter: { code: /import\s*(\.\s*meta\s*\.\s*(url|resolve|glob)|\(\s*(`\.[^`]*\$|["']\.[^"']*["']\s*\+))/ },
      handler: (code, id) => problems.guard(loader.rewriteUrls(code, id)),
    },
    buildEnd() {
      for (const id of this.getModuleIds()) {
        const info = this.getModuleInfo(id)
        if (info) modules.set(id, info)
      }
    },
    renderChunk: {
      filter: { code: OUT_DIR },
      handler(code, { fileName }) {
        const text = withoutMarks(code, fileName)
        return { code: text.toString(), map: step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null }
      },
    },
  }
}
