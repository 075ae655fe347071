import { basename, extname } from 'node:path'
import * as z from 'zod/mini'
import type { Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { allOptional, texts } from '../../base/schemas.ts'
import { editCode, type Span } from '../../base/text-edits.ts'
import { checkOptions, mode } from '../check-options.ts'
import {
  type Cut,
  cutsOf,
  failAt,
  type Marked,
  type MarkedFile,
  marksIn,
  mentionsIn,
  removal,
  type Words,
  without,
} from './marks.ts'
import { coffeeComments, recompile } from './scripts.ts'
import { type Syntax, scan } from './syntax.ts'

const schema = allOptional({
  /** What a comment starts with to drop its line. Default: `strip:line`. */
  line: texts,
  /** The same for the ends of a block. Default: `strip:begin` and `strip:end`. */
  begin: texts,
  end: texts,
  /** The same for a whole file. Default: `strip:file`. */
  file: texts,
  /** Default: production. In the other mode the marks are only checked. */
  modes: z.array(mode),
  include: texts,
})

type StripOptions = z.infer<typeof schema>

const SYNTAXES: Record<string, Syntax> = {
  '.css': 'css',
  '.pcss': 'css',
  '.postcss': 'css',
  '.js': 'js',
  '.mjs': 'js',
  '.cjs': 'js',
  '.es6': 'js',
  '.jsx': 'jsx',
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
}
const SASS_OR_LESS = /\.(scss|sass|less)(\.|$)/
const STYLESHEET = /\.(p?css|postcss|s[ac]ss|less)$/
const COMPILED_SCRIPT = /\.([mc]?ts|[jt]sx|(lit)?coffee)$/
const DIRECTIVE = /^[ \t]*(?:(?:\/\/|\/?\*|#)[ \t]*=[ \t]*(?:require|include)|\/\/:include|\/\/\/\s*<reference\s+path)/m

/**
 * Drops marked lines, blocks and files from scripts and stylesheets.
 *
 * @example strip({ line: 'DEBUG' })
 */
export function strip(options: StripOptions = {}): Plugin {
  checkOptions('strip', options, schema)
  const { modes = ['production'], include } = options
  const words = wordsOf(options)
  const transform = async (file: Source, context: Context): Promise<Result | undefined> => {
    const result = await stripFile(file, words, context)
    return modes.includes(context.mode) ? result : undefined
  }
  return builtIn<Plugin>({
    name: 'strip',
    cacheKey: [words, modes],
    include,
    // A marked `@import` must go before it is inlined. The second pass is for what Tailwind or PostCSS brought in.
    prepareStylesheet: (file, context) => (STYLESHEET.test(file.path) ? transform(file, context) : undefined),
    // Where marks are only checked, those of inlined imports would now stand alone.
    transformFile: (file, context) =>
      STYLESHEET.test(file.path) && !modes.includes(context.mode) ? undefined : transform(file, context),
  })
}

function wordsOf(options: StripOptions): Words {
  const of = (kind: keyof Words): string[] => [options[kind] ?? `strip:${kind}`].flat()
  const words = { line: of('line'), begin: of('begin'), end: of('end'), file: of('file') }
  const repeated = Object.values(words)
    .flat()
    .find((word, index, all) => all.indexOf(word) !== index)
  if (repeated) throw new TypeError(`strip() cannot take "${repeated}" for two marks`)
  return words
}

async function stripFile({ name, path, code }: Source, words: Words, context: Context): Promise<Result | undefined> {
  if (name.endsWith('.json')) return undefined
  const text = context.exists(path) ? context.read(path) : code
  const source = { text, path, isOutdated: text !== code, words, context }
  const cuts = await sourceCuts(source, code, name)
  const [first, ...more] = cuts
  if (first?.mark.kind === 'file') return editCode(code, [{ start: 0, end: code.length, text: '' }])
  const isSass = SASS_OR_LESS.test(basename(path))
  if (isSass) (await import('./stylesheets.ts')).checkSassMarks(source)
  if (isSass || COMPILED_SCRIPT.test(path)) checkInserts(source)
  if (first && COMPILED_SCRIPT.test(path)) return recompile(code, source, [first, ...more], extname(path))
  if (mentionsIn(code, words) === 0) return undefined
  const compiled = await checkedCuts({ text: code, words, context }, name.endsWith('.css') ? 'css' : 'js')
  return editCode(
    code,
    compiled.map((cut) => removal(code, cut)),
  )
}

/** The marked parts of a file as it was written, which a compiler or a directive may have got to first. */
async function sourceCuts(source: MarkedFile, code: string, name: string): Promise<Cut[]> {
  const { text, path, words, context } = source
  const mentions = mentionsIn(text, words)
  if (mentions === 0) return []
  const extension = extname(path)
  const syntax = SYNTAXES[extension]
  const cutsAt = (comments: Span[]): Cut[] => cutsOf(source, marksIn(source, comments))
  let cuts: Cut[] = []
  if (syntax) cuts = await checkedCuts(source, syntax)
  else if (COMPILED_SCRIPT.test(path)) cuts = cutsAt(await coffeeComments(source, extension))
  else if (SASS_OR_LESS.test(basename(path))) cuts = cutsAt((await import('./stylesheets.ts')).sassComments(source))
  else if (
    !/\.(js|css)$/.test(name) ||
    COMPILED_SCRIPT.test(path.slice(0, -extension.length)) ||
    mentionsIn(code, words) < mentions
  ) {
    context.fail(`plugin "strip": cannot follow the marks of ${basename(path)} into the bundle`, {
      hint: 'Move the marked code to a plain script or stylesheet, or leave this file out with "include".',
    })
  }
  const directive = cuts.find(({ start, end, mark }) => mark.kind !== 'file' && DIRECTIVE.test(text.slice(start, end)))
  if (directive) {
    failAt(source, directive.mark, 'a directive cannot be dropped', `Put "${words.file[0]}" in the file that it names.`)
  }
  return cuts
}

async function checkedCuts(marked: Marked, syntax: Syntax): Promise<Cut[]> {
  const { comments, isWellFormed } = await scan(marked.text, syntax)
  const cuts = cutsOf(marked, marksIn(marked, comments))
  const breaks = async (some: Cut[]): Promise<boolean> => !(await scan(without(marked.text, some), syntax)).isWellFormed
  if (!isWellFormed || !(await breaks(cuts))) return cuts
  const alone = await Promise.all(cuts.map((cut) => breaks([cut])))
  const { mark } = cuts[Math.max(0, alone.indexOf(true))] as Cut
  return failAt(marked, mark, 'what is left without this does not parse', 'Mark whole statements or rules.')
}

/** Inserted text goes through its host's compiler, and its marks cannot be followed there. */
function checkInserts({ path: host, words, context }: MarkedFile): void {
  const marked = context
    .inputs()
    .find(({ path, how }) => how === 'inserted' && mentionsIn(context.read(path), words) > 0)
  if (!marked) return
  context.fail(`plugin "strip": cannot follow the marks of a file that ${basename(host)} inserts`, {
    location: { file: marked.path },
    hint: 'Require or import it instead.',
  })
}
