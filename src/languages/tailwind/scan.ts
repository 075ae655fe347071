import { dirname, extname, join, relative, resolve } from 'node:path'
import type * as Oxide from '@tailwindcss/oxide'
import type * as Tailwind from 'tailwindcss'
import type { Context } from '../../api/plugin.ts'
import { isInside } from '../../base/file-names.ts'
import { isPackaged } from '../paths.ts'

export type Compiler = Awaited<ReturnType<typeof Tailwind.compile>>

/** The flag among a compiler's `features` for a stylesheet that has utilities. */
const UTILITIES = 16

/** Finds the words in the project's files that may be classes. Tailwind picks the files, and they are read here. */
export async function scanClasses(
  compiler: Compiler,
  context: Context,
  integration: string,
  builtFolders: string[],
): Promise<string[]> {
  if (!(compiler.features & UTILITIES)) return []
  const { Scanner } = (await context.load<{ default: typeof Oxide }>('@tailwindcss/oxide', integration)).default
  const { root } = compiler
  const automatic = root === 'none' ? [] : [{ base: context.root, pattern: '**/*', ...root }]
  // Tailwind 4.0 calls them "globs".
  const named: Compiler['sources'] = compiler.sources ?? Reflect.get(compiler, 'globs')
  const sources = [...automatic, ...named].map((source) => ({ negated: false, ...source }))
  const starts = sources
    .filter(({ negated }) => !negated)
    .map(({ base, pattern }) => resolve(base, pattern.replace(/[^/]*[*{].*/, '')))
  for (const start of starts) declareFolder(context, start)

  const isBuilt = (file: string): boolean => builtFolders.some((folder) => isInside(file, folder))
  // A new file in a hidden folder would not be noticed, so such a folder counts only if it is named.
  const isHidden = (file: string): boolean =>
    !isPackaged(context, file) &&
    isInside(file, context.root) &&
    !starts.some((start) => isInside(file, start) && !/(^|[\\/])\./.test(relative(start, file)))
  const files = new Scanner({ sources }).files.filter(
    (file) => !isBuilt(file) && !isHidden(file) && context.exists(file),
  )
  const contents = files.map((file) => ({
    content: textOf(context.readBytes(file, { source: false })),
    extension: extname(file).slice(1),
  }))
  return new Scanner({}).scanFiles(contents).sort()
}

/** Declares what decides which files are scanned: the folder's tree, and each .gitignore in it or above it. */
function declareFolder(context: Context, start: string): void {
  context.exists(start)
  const folders = new Set([start, ...context.list(start).map((file) => join(start, dirname(file)))])
  for (const folder of folders) {
    context.dependOn(join(folder, '.gitignore'), { source: false })
    if (folder !== context.root && isInside(folder, context.root)) folders.add(dirname(folder))
  }
}

/** Class names are ASCII, so of all encodings only UTF-16 needs care. */
function textOf(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2)
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes)
}
