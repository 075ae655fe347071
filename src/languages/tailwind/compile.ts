import { dirname, extname, join, resolve } from 'node:path'
import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec'
import type * as Tailwind from 'tailwindcss'
import { isUrl } from '../../../helpers/urls.ts'
import type { Context, Result, Source, SourceMap } from '../../api/plugin.ts'
import { AssetError, type Location, locationAt, messageOf } from '../../base/errors.ts'
import { isRelative, withPlainCss } from '../../base/file-names.ts'
import { REPEATED_IMPORTS } from '../../base/limits.ts'
import { splitPackage } from '../../base/packages.ts'
import { rebasing } from '../rebase.ts'
import { type Compiler, scanClasses } from './scan.ts'
import { findStylesheet, type TailwindUse } from './stylesheets.ts'

type Options = Required<NonNullable<Parameters<typeof Tailwind.compile>[1]>>

export async function compileTailwind(
  source: Source,
  context: Context,
  use: TailwindUse,
  builtFolders: string[],
): Promise<Result> {
  const { integration, location, runsCode } = use
  if (!integration) {
    return context.fail('this stylesheet needs Tailwind 4 and its scanner, which are not both installed', {
      location,
      hint: 'Run "npm install --save-dev tailwindcss @tailwindcss/cli". Tailwind 3 needs a PostCSS config that names it.',
    })
  }
  const loaded = await context.load<typeof Tailwind & { default: Partial<typeof Tailwind> }>('tailwindcss', integration)
  const compile = loaded.default.compile ?? loaded.compile
  /** The text of each stylesheet that went in, by its path. */
  const sheets = new Map([[source.path, source.code]])

  const run = async (): Promise<Result> => {
    const compiler = await compile(source.code, {
      base: dirname(source.path),
      from: source.path,
      loadStylesheet: stylesheetLoader(context, source, integration, sheets),
      loadModule: moduleLoader(context),
    })
    const code = compiler.build(await scanClasses(compiler, context, integration, builtFolders))
    return { code, map: mapOf(compiler) }
  }
  try {
    return await (runsCode ? context.track(run) : run())
  } catch (error) {
    if (error instanceof AssetError) throw error
    const [, file, line, column, message = ''] = /^(?:(.+?):(\d+):(\d+): )?(.*)/s.exec(messageOf(error)) ?? []
    const given = file && { file, line: Number(line), column: Number(column) }
    // Most of its errors have no place, but quote what is wrong.
    const quoted = /`([^`]+)`/.exec(message)?.[1]
    return context.fail(`Tailwind: ${message}`, { location: given || firstMention(sheets, quoted) || location })
  }
}

function stylesheetLoader(
  context: Context,
  entry: Source,
  integration: string,
  sheets: Map<string, string>,
): Options['loadStylesheet'] {
  let count = 0
  return async (name, base) => {
    // Tailwind does not notice a cycle of imports in time.
    if (++count > 10_000)
      context.fail('its imports expand to more than 10,000 files', { hint: REPEATED_IMPORTS, location: { line: 1 } })
    const from =
      [...sheets].find(([path, text]) => dirname(path) === base && text.includes(name))?.[0] ?? join(base, 'file')
    // Its stylesheets belong to the compiler's version, and pnpm may not show them to the project at all.
    const path = findStylesheet(context, name, /^tailwindcss($|\/)/.test(name) ? integration : from)
    if (!path && isUrl(name)) {
      const hint = `Write @import url("${name}"), which is left for the browser.`
      return context.fail(`Tailwind cannot import "${name}"`, { location: firstMention(sheets, name), hint })
    }
    if (!path) {
      const hint = context.explainMiss(name, { from, kind: 'css' })
      return context.fail(`cannot find "${name}"`, { location: firstMention(sheets, name), hint })
    }
    const text = context.read(path)
    sheets.set(path, text)
    const css = /\.css$/i.test(withPlainCss(path)) ? text : await context.compile(text, extname(path), { path })
    return { path, base: dirname(path), content: rebasing(context, entry.path, 'css')(css, path) }
  }
}

function moduleLoader(context: Context): Options['loadModule'] {
  type Loaded = Awaited<ReturnType<Options['loadModule']>>['module']
  return async (name, base) => {
    const path = resolve(base, name)
    // A plugin such as daisyUI holds rules that go into the stylesheet.
    const folder = !isRelative(name) && context.findPackage(splitPackage(name).packageName, join(base, 'file'))
    if (folder) context.dependOn(join(folder, 'package.json'))
    const exports = await (isRelative(name)
      ? context.importModule<{ default?: Loaded }>(path)
      : context.load<{ default?: Loaded }>(name, join(base, 'file')))
    return { path, base: isRelative(name) ? dirname(path) : base, module: exports.default ?? (exports as Loaded) }
  }
}

function firstMention(sheets: Map<string, string>, word: string | undefined): Location | undefined {
  const [file, text] = [...sheets].find(([, own]) => word && own.includes(word)) ?? []
  return file && text && word ? locationAt(file, text, text.indexOf(word), word.length) : undefined
}

/** Tailwind has source maps since 4.1.6. */
function mapOf(compiler: Compiler): SourceMap | undefined {
  const sources: string[] = []
  const lines: SourceMapSegment[][] = []
  for (const { originalPosition: from, generatedPosition: to } of compiler.buildSourceMap?.().mappings ?? []) {
    const url = from?.source?.url
    if (!url) continue
    if (!sources.includes(url)) sources.push(url)
    while (lines.length < to.line) lines.push([])
    lines[to.line - 1]?.push([to.column, sources.indexOf(url), from.line - 1, from.column])
  }
  return sources.length > 0 ? { version: 3, sources, names: [], mappings: encode(lines) } : undefined
}
