import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import type { Span } from '../../base/text-edits.ts'
import { type Cut, cutsOf, failAt, type Mark, type MarkedFile, marksIn, without } from './marks.ts'

export const SASS_OR_LESS = /\.(scss|sass|less)(\.|$)/

const STRING_OR_COMMENT = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|url\([^"')]*\)|(\/\/.*|\/\*[\s\S]*?(?:\*\/|$))/g
const IMPORT = /@(?:use|forward|import)\b(\s*(?:\([^)]*\)\s*)?(?:,\s*|[^;\n])+)/g
const ONE_DECLARATION = /^\s*[\w-]+\s*:[^;{}]+;\s*\/\*.*\*\/\s*$/
const DECLARATIONS = /^(\s*[\w-]+\s*:[^;{}]*(;|$))*\s*$/
// Definitions act elsewhere, and modules and CSS imports move to the top.
const REACHES_OUT =
  /@(extend|mixin|function|return|use|forward)\b|:extend\(|(^|[;{}/])\s*[$@][\w-]+\s*:|@import[^;\n]*(url\(|\.css|\/\/)/m

export function sassComments(text: string): Span[] {
  return [...text.matchAll(STRING_OR_COMMENT)].flatMap(({ index, 1: comment }) =>
    comment ? [{ start: index, end: index + comment.length }] : [],
  )
}

/** A file as it is imported. Less puts what it holds into the rule that the import stands in. */
interface Import {
  path: string
  isInLessRule: boolean
}

/** Marks act on the CSS. This fails at those of a stylesheet and its partials that would not get there intact. */
export function checkSassMarks(entry: MarkedFile): void {
  const { words, context } = entry
  const isLess = /\.less\b/.test(basename(entry.path))
  const imports: Import[] = [{ path: entry.path, isInLessRule: false }]
  for (const { path, isInLessRule } of imports) {
    const source = path === entry.path ? entry : { text: context.read(path), path, words, context }
    const comments = sassComments(source.text)
    const marks = marksIn(source, comments)
    for (const mark of marks) checkMark(source, mark, comments)
    for (const cut of cutsOf(source, marks)) {
      if (isLess && cut.mark.kind !== 'file') checkLessCut(source, cut, isInLessRule)
      checkCut(source, cut)
    }
    for (const { index, 1: list = '' } of source.text.matchAll(IMPORT)) {
      const isNested = isInLessRule || (isLess && isInRule(source.text, index))
      for (const file of filesOf(list, path, context)) {
        if (!imports.some((known) => known.path === file && known.isInLessRule === isNested))
          imports.push({ path: file, isInLessRule: isNested })
      }
    }
  }
}

function checkMark(source: MarkedFile, mark: Mark, comments: Span[]): void {
  const { text, path } = source
  if (text.startsWith('//', mark.start)) {
    failAt(source, mark, 'a "//" comment does not reach the CSS', `Write /* ${mark.word} */.`)
  }
  const earlier = comments.filter(({ end }) => end <= mark.start)
  const before = without(text.slice(0, mark.start), earlier)
  const startsStatement = /\.sass\b/.test(basename(path))
    ? /(^|\n) *$/.test(before)
    : /(^|[;{}])$/.test(before.trimEnd())
  if (!startsStatement && mark.kind !== 'line') {
    failAt(source, mark, 'a comment within a statement does not reach the CSS', 'Mark whole declarations or rules.')
  }
}

function checkLessCut(source: MarkedFile, { start, end, mark }: Cut, isImportedInRule: boolean): void {
  if (mark.kind === 'line') failAt(source, mark, 'Less moves a comment to a line of its own', useBlock(source))
  if (DECLARATIONS.test(source.text.slice(start, end).replace(STRING_OR_COMMENT, ''))) return
  const moved = 'Less moves nested rules out of their marks'
  if (isInRule(source.text, start)) failAt(source, mark, moved, 'Within a rule, mark only declarations.')
  if (isImportedInRule) {
    failAt(
      source,
      mark,
      `this file is imported inside a rule, and ${moved}`,
      'Import it at the top level, or mark only declarations.',
    )
  }
}

function checkCut(source: MarkedFile, { start, end, mark }: Cut): void {
  const text = source.text.slice(start, end)
  if (mark.kind === 'file') failAt(source, mark, 'a partial cannot be dropped as a file', useBlock(source))
  if (mark.kind === 'line' && !ONE_DECLARATION.test(text)) {
    failAt(source, mark, 'only a single declaration is still one line in the CSS', useBlock(source))
  }
  if (REACHES_OUT.test(text)) {
    failAt(
      source,
      mark,
      'a marked definition, extend, module or CSS import would still act on the rest',
      'Move it out of the marks, and mark the rules that use it.',
    )
  }
}

function useBlock({ words }: MarkedFile): string {
  return `Put /* ${words.begin[0]} */ and /* ${words.end[0]} */ around the code.`
}

function isInRule(text: string, offset: number): boolean {
  const before = text.slice(0, offset).replace(STRING_OR_COMMENT, '')
  return before.split('{').length > before.split('}').length
}

/** Every file that an import may mean, beside the stylesheet or on the load path. */
function filesOf(list: string, from: string, context: Context): string[] {
  const quoted = [...list.matchAll(/["']([^"']+)["']/g)].map(({ 1: name = '' }) => name)
  const names = quoted.length > 0 ? quoted : list.split(',').map((name) => name.trim())
  // With this option, Less reads a file of any extension as its own.
  const isAsLess = /^\s*\([^)]*\bless\b/.test(list)
  return names
    .flatMap((name) => [dirname(from), ...context.paths].map((folder) => resolve(folder, name)))
    .flatMap((path) => (path.includes('*') ? globbed(path, context) : spellingsOf(path)))
    .filter((path) => (isAsLess || SASS_OR_LESS.test(basename(path))) && context.exists(path))
}

function spellingsOf(path: string): string[] {
  return [path, join(dirname(path), `_${basename(path)}`), join(path, 'index'), join(path, '_index')]
    .flatMap((stem) => ['', '.scss', '.sass', '.less', '.css.scss', '.css.sass'].map((ending) => stem + ending))
    .flatMap((file) => [file, `${file}.erb`, `${file}.eta`])
}

function globbed(pattern: string, context: Context): string[] {
  const folder = dirname(pattern.slice(0, pattern.indexOf('*') + 1))
  if (!existsSync(folder)) return []
  context.dependOn(folder)
  return readdirSync(folder, { recursive: pattern.includes('**'), encoding: 'utf8' }).map((name) => join(folder, name))
}
