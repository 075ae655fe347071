// Tailwind 4 scans the project in native code and keeps what it found, so the usual PostCSS messages do not cover it.

import { basename, dirname, join, resolve } from 'node:path'
import type { AtRule, Message, Plugin, Processor } from 'postcss'
import type { Context, Source } from '../api/plugin.ts'
import { isInside, withForwardSlashes } from '../base/file-names.ts'
import { packageOf } from '../base/packages.ts'

const PACKAGE = '@tailwindcss/postcss'

/** Whether a plugin is Tailwind of any version, or a preset that holds it. */
export function hasTailwind(plugin: unknown): boolean {
  const { plugins } = Object(plugin)
  return isTailwind(plugin) || (Array.isArray(plugins) && plugins.some(hasTailwind))
}

/** A processor lists a plugin's parts in the plugin's place. There, only the main part of Tailwind 4 has this name. */
function isTailwind(plugin: unknown): boolean {
  return Object(plugin).postcssPlugin === 'tailwindcss'
}

/** Makes Tailwind 4, if it is among the plugins, start from nothing and keep out of the folders that a build writes. */
export function isolateTailwind(processor: Processor, builtFolders: string[], context: Context): void {
  const index = processor.plugins.findIndex(isTailwind)
  if (index < 0) return
  const folder = context.findPackage(PACKAGE)
  // `@source not` came with 4.1.
  const canExclude =
    !folder || !/"version":\s*"4\.0\./.test(context.read(join(folder, 'package.json'), { source: false }))
  let from = ''
  let exclusions: AtRule[] = []
  const before: Plugin = {
    postcssPlugin: 'assets',
    Once(root, { result, atRule }) {
      from = result.opts.from ?? ''
      // For a file that is on disk, it would add to the classes of its last run.
      result.opts.from = join(dirname(from), `unsaved~${basename(from)}`)
      const excluding = (path: string): AtRule =>
        atRule({ name: 'source', params: `not ${JSON.stringify(withForwardSlashes(path))}` })
      exclusions = canExclude ? builtFolders.map((folder) => excluding(resolve(context.root, folder))) : []
      root.append(exclusions)
    },
  }
  const after: Plugin = {
    postcssPlugin: 'assets',
    Once(_root, { result }) {
      result.opts.from = from
      // They are still there in a stylesheet that does not use Tailwind.
      for (const rule of exclusions) rule.remove()
    },
  }
  processor.plugins.splice(index, 1, before, processor.plugins[index] as Plugin, after)
}

/** Tailwind reports its config's modules and the files that it scanned along with the stylesheets that it inlined. */
export function reportsSource({ plugin, file }: Message): boolean {
  return ![PACKAGE, 'tailwindcss'].includes(plugin ?? '') || /\.css$/i.test(file)
}

/** Tailwind 3 does not report the file of its base styles, which start with this comment. */
export function declarePreflight(css: string, context: Context): void {
  const folder = css.includes('! tailwindcss v3') && context.findPackage('tailwindcss')
  if (folder) context.dependOn(join(folder, 'package.json'))
}

/** Tailwind reports the files and folders that it scanned, but not the folder in which a new one may appear. */
export function declareTailwindSources(messages: Message[], { path, code }: Source, context: Context): void {
  const scanned = messages.filter(({ plugin }) => plugin === PACKAGE).map(({ file, dir }) => String(dir ?? file))
  if (scanned.length === 0) return
  const written = [...code.matchAll(/\bsource\s*\(?\s*["']([^"'*{]+)/g)].map(([, base = '']) =>
    resolve(dirname(path), base),
  )
  // Without a `base` it starts from the working directory.
  const scansCwd = scanned.some(
    (other) => !packageOf(other) && !isInside(other, context.root) && isInside(other, process.cwd()),
  )
  for (const base of new Set([context.root, ...written, ...(scansCwd ? [process.cwd()] : [])])) {
    const folders = new Set(['.', ...context.list(base).map((file) => dirname(file))])
    for (const folder of folders) context.dependOn(join(base, folder, '.gitignore'), { source: false })
  }
}
