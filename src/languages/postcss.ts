import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { CssSyntaxError, Message, default as Postcss } from 'postcss'
import type { Result as Settings } from 'postcss-load-config'
import type { Context, Plugin, Result, Source } from '../api/plugin.ts'
import { messageOf } from '../base/errors.ts'

// In the order in which postcss-load-config tries them, after package.json.
const SCRIPTS = ['.ts', '.cts', '.mts', '.js', '.cjs', '.mjs']
const CONFIG_FILES = [
  ...['', '.json', '.yaml', '.yml', ...SCRIPTS].map((extension) => `.postcssrc${extension}`),
  ...SCRIPTS.map((extension) => `postcss.config${extension}`),
]

// A config does not tell which packages it loaded, so these stand for their versions.
const INSTALL_FILES = ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock']

/** PostCSS on each compiled stylesheet; no plugin at all for a project without a config for it. */
export function postcss(root: string): Plugin[] {
  if (!hasKey(join(root, 'package.json')) && !CONFIG_FILES.some((name) => existsSync(join(root, name)))) return []
  let loaded: { stamp: string; settings: Promise<Settings> } | undefined

  async function transformFile(source: Source, context: Context): Promise<Result | undefined> {
    for (const name of INSTALL_FILES) if (context.exists(name)) context.dependOn(name)
    const file = hasKey(join(root, 'package.json')) ? 'package.json' : CONFIG_FILES.find(context.exists)
    if (!file) return undefined
    const { default: processor } = await context.load<{ default: typeof Postcss }>('postcss')
    const stamp = JSON.stringify([file, context.read(file), context.mode, context.env('NODE_ENV')])
    if (loaded?.stamp !== stamp) loaded = { stamp, settings: loadSettings(root, file, context.mode) }
    const settings = await loaded.settings.catch((error: unknown) => {
      loaded = undefined
      return context.fail(`cannot load the PostCSS config: ${messageOf(error).split('\n')[0]}`, {
        location: { file },
        hint: 'Check that it runs, and that every plugin that it names is installed.',
      })
    })
    return run(processor, settings, source, context)
  }
  return [{ name: 'postcss', cacheKey: 1, include: '**/*.css', transformFile }]
}

function hasKey(packageJson: string): boolean {
  try {
    return Boolean(JSON.parse(readFileSync(packageJson, 'utf8')).postcss)
  } catch {
    // A project needs no package.json.
    return false
  }
}

async function loadSettings(root: string, file: string, env: string): Promise<Settings> {
  const { default: load } = await import('postcss-load-config')
  // Node would hand back a CommonJS config as it was before an edit.
  const require = createRequire(import.meta.url)
  delete require.cache[require.resolve(join(root, file))]
  return load({ cwd: root, env }, root, { searchPlaces: [file], stopDir: root })
}

async function run(processor: typeof Postcss, settings: Settings, source: Source, context: Context): Promise<Result> {
  const { path, code } = source
  const map = { inline: false, annotation: false, prev: false, absolute: true }
  try {
    const result = await processor(settings.plugins).process(code, { ...settings.options, from: path, to: path, map })
    for (const message of result.messages) track(message, context)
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
