import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { CssSyntaxError, Message, default as Postcss, ProcessOptions, Processor } from 'postcss'
import type { Context, Plugin, Result, Source } from '../api/plugin.ts'
import { messageOf } from '../base/errors.ts'
import { CONFIG_FILES, loadPostcssConfig } from './postcss-config.ts'
import { isolateTailwind, isTailwind, trackTailwindSources } from './postcss-tailwind.ts'

/**
 * PostCSS on each compiled stylesheet; no plugin at all for a project without a config for it. `builtFolders` are those
 * that a build writes.
 */
export function postcss(root: string, builtFolders: string[] = []): Plugin[] {
  if (!hasKey(join(root, 'package.json')) && !CONFIG_FILES.some((name) => existsSync(join(root, name)))) return []
  const instances = new Map<string, unknown>()
  const transformFile = (source: Source, context: Context): Promise<Result | undefined> =>
    withProcessor(context, instances, (processor, options) => {
      isolateTailwind(processor, builtFolders, context)
      return run(processor, options, source, context)
    })
  return [{ name: 'postcss', cacheKey: 1, include: '**/*.css', buildStart: () => instances.clear(), transformFile }]
}

export async function postcssHasTailwind(context: Context): Promise<boolean> {
  return Boolean(await withProcessor(context, new Map(), ({ plugins }) => plugins.some(isTailwind)))
}

/** Returns undefined if the project has no config. */
async function withProcessor<T>(
  context: Context,
  instances: Map<string, unknown>,
  work: (processor: Processor, options: ProcessOptions) => T | Promise<T>,
): Promise<T | undefined> {
  context.dependOn('package.json')
  const file = hasKey(join(context.root, 'package.json')) ? 'package.json' : CONFIG_FILES.find(context.exists)
  if (!file) return undefined
  const { default: createProcessor } = await context.load<{ default: typeof Postcss }>('postcss')
  const setUp = async (): Promise<{ processor: Processor; options: ProcessOptions }> => {
    try {
      const { plugins, options } = await loadPostcssConfig(file, context, instances)
      return { processor: createProcessor(plugins), options }
    } catch (error) {
      return context.fail(`cannot load the PostCSS config: ${messageOf(error).split('\n')[0]}`, {
        location: { file },
        hint: 'Check that it runs, and that every plugin that it names is installed.',
      })
    }
  }
  return context.track(async () => {
    const { processor, options } = await setUp()
    return work(processor, options)
  })
}

function hasKey(packageJson: string): boolean {
  try {
    return Boolean(JSON.parse(readFileSync(packageJson, 'utf8')).postcss)
  } catch {
    // A project needs no package.json.
    return false
  }
}

async function run(processor: Processor, options: ProcessOptions, source: Source, context: Context): Promise<Result> {
  const { path, code } = source
  const map = { inline: false, annotation: false, prev: false, absolute: true }
  try {
    const result = await processor.process(code, { ...options, from: path, to: path, map })
    for (const message of result.messages) track(message, context)
    trackTailwindSources(result.messages, source, context)
    for (const { text, plugin, line, column, node } of result.warnings()) {
      const location = { file: node?.source?.input.file ?? path, line, column }
      context.warn({ message: plugin ? `${plugin}: ${text}` : text, location })
    }
    return { code: result.css, map: result.map.toString() }
  } catch (error) {
    const { name, reason, plugin, file = path, line, column } = error as CssSyntaxError
    if (name !== 'CssSyntaxError') throw error
    context.dependOn(file)
    return context.fail(plugin ? `${plugin}: ${reason}` : reason, { location: { file, line, column } })
  }
}

function track({ type, file, dir }: Message, context: Context): void {
  const path: unknown = type === 'dir-dependency' ? dir : file
  if (type.endsWith('dependency') && typeof path === 'string') context.dependOn(path)
}
