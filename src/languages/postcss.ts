import { dirname, join, resolve } from 'node:path'
import type Browserslist from 'browserslist'
import type { CssSyntaxError, Message, default as Postcss, ProcessOptions, Processor } from 'postcss'
import type { Context, Plugin, Result, Source } from '../api/plugin.ts'
import { attempt, messageOf } from '../base/errors.ts'
import { CONFIG_FILES, loadPostcssConfig, type PostcssConfig } from './postcss-config.ts'
import { hintForImport, inlinesImports, tellOrigins } from './postcss-imports.ts'
import {
  declarePreflight,
  declareTailwindSources,
  hasTailwind,
  isolateTailwind,
  reportsSource,
} from './postcss-tailwind.ts'

type SetUp = PostcssConfig & { processor: Processor }

/** PostCSS on each compiled stylesheet, if the project has a config for it. A build writes to `builtFolders`. */
export function postcss(builtFolders: string[]): Plugin {
  const instances = new Map<string, unknown>()
  async function transformFile(source: Source, context: Context): Promise<Result | undefined> {
    if (!isStylesheet(source)) return undefined
    const { processor, options = {} } = (await setUpPostcss(context, instances)) ?? {}
    // With nothing to do, PostCSS gives a map of one line, which would lose where each url() was written.
    if (!processor || processor.plugins.length + Object.keys(options).length === 0) return undefined
    isolateTailwind(processor, builtFolders, context)
    tellOrigins(processor, source, context.inputs())
    return context.track(() => run(processor, options, source, context))
  }
  async function needsImports(context: Context): Promise<boolean> {
    const { plugins = [] } = (await setUpPostcss(context, instances)) ?? {}
    return plugins.length > 0 && !plugins.some(inlinesImports)
  }
  return {
    name: 'postcss',
    cacheKey: builtFolders,
    include: '**/*.css',
    buildStart: () => instances.clear(),
    needsImports,
    transformFile,
  }
}

/** A plugin's `include` cannot tell: `*.css` also matches `theme.css.js`, and the scripts of a package `animate.css`. */
export function isStylesheet({ name }: Source): boolean {
  return name.endsWith('.css')
}

export async function postcssHasTailwind(context: Context): Promise<boolean> {
  return (await setUpPostcss(context, new Map()))?.plugins.some(hasTailwind) ?? false
}

/** Returns undefined if the project has no config. */
async function setUpPostcss(context: Context, instances: Map<string, unknown>): Promise<SetUp | undefined> {
  const file = isInPackageJson(context) ? 'package.json' : CONFIG_FILES.find(context.exists)
  if (!file) return undefined
  const { default: createProcessor } = await context.load<{ default: typeof Postcss }>('postcss')
  try {
    await forgetBrowserslist(context)
    const config = await context.track(() => loadPostcssConfig(file, context, instances))
    return { ...config, processor: createProcessor(config.plugins) }
  } catch (error) {
    return context.fail(`cannot load the PostCSS config: ${messageOf(error).split('\n')[0]}`, {
      location: { file },
      hint: 'Check that it runs, and that every plugin that it names is installed.',
    })
  }
}

/** Autoprefixer's Browserslist keeps its config for the whole process, and would miss an edit. */
async function forgetBrowserslist(context: Context): Promise<void> {
  const folder = context.findPackage('autoprefixer')
  const from = folder && join(folder, 'package.json')
  if (!from || !context.findPackage('browserslist', from)) return
  const { default: browserslist } = await context.load<{ default: typeof Browserslist }>('browserslist', from)
  browserslist.clearCaches()
}

function isInPackageJson(context: Context): boolean {
  // A project needs no package.json.
  return Boolean(attempt(() => JSON.parse(context.read('package.json', { source: false })).postcss))
}

async function run(processor: Processor, options: ProcessOptions, source: Source, context: Context): Promise<Result> {
  const { path, code } = source
  const map = { inline: false, annotation: false, prev: false, absolute: true }
  try {
    const result = await processor.process(code, { ...options, from: path, to: path, map })
    for (const message of result.messages) declare(message, path, context)
    declareTailwindSources(result.messages, source, context)
    declarePreflight(result.css, context)
    for (const { text, plugin, line, column, node } of result.warnings()) {
      const location = { file: node?.source?.input.file ?? path, line, column }
      context.warn({ message: plugin ? `${plugin}: ${text}` : text, location })
    }
    return { code: result.css, map: result.map.toString() }
  } catch (error) {
    const { name, reason, plugin, file: named = path, source: text, line, column } = error as CssSyntaxError
    if (name !== 'CssSyntaxError') throw error
    // A rule from an imported file has that file's name, but its place in the joined text.
    const file = text === code ? path : named
    context.dependOn(file)
    const hint = hintForImport(plugin, reason)
    return context.fail(plugin ? `${plugin}: ${reason}` : reason, { location: { file, line, column }, hint })
  }
}

/** A relative path starts at the project's root, where most tools run. As in Vite, it may also start at the stylesheet. */
function declare(message: Message, from: string, context: Context): void {
  const { type, file, dir } = message
  const path: unknown = type === 'dir-dependency' ? dir : file
  if (!type.endsWith('dependency') || typeof path !== 'string') return
  for (const start of [context.root, dirname(from)])
    context.dependOn(resolve(start, path), { source: reportsSource(message) })
}
