import { existsSync, readdirSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import type { Context } from '../plugin.ts'
import type { Span } from './splice.ts'
import { type Cut, cutsOf, failAt, type Mark, type Marked, marksIn, without } from './strip-marks.ts'

export const SASS_OR_LESS = /\.(scss|sass|less)(\.|$)/

const STRING_OR_COMMENT = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|url\([^"')]*\)|(\/\/.*|\/\*[\s\S]*?(?:\*\/|$))/g
const IMPORT = /@(?:use|forward|import)\b((?:,\s*|[^;\n])+)/g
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

/** Marks act on the CSS. This fails at those of a stylesheet and its partials that would not get there intact. */
export function checkSassMarks(entry: Marked & { path: string }): void {
  const { words, context } = entry
  const paths = new Set([entry.path])
  for (const path of paths) {
    const source = path === entry.path ? entry : { text: context.read(path), path, words, context }
    const comments = sassComments(source.text)
    const marks = marksIn(source, comments)
    for (const mark of marks) checkMark(source, mark, comments)
    for (const cut of cutsOf(source, marks)) checkCut(source, cut)
    for (const imported of importsOf(source.text, path, context)) paths.add(imported)
  }
}

function checkMark(source: Marked & { path: string }, mark: Mark, comments: Span[]): void {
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

function checkCut(source: Marked & { path: string }, { start, end, mark }: Cut): void {
  const text = source.text.slice(start, end)
  const useBlock = `Put /* ${source.words.begin[0]} */ and /* ${source.words.end[0]} */ around the code.`
  if (mark.kind === 'file') failAt(source, mark, 'a partial cannot be dropped as a file', useBlock)
  const isLess = /\.less\b/.test(basename(source.path))
  if (mark.kind === 'line' && isLess) {
    failAt(source, mark, 'Less moves a comment to a line of its own', useBlock)
  }
  if (mark.kind === 'line' && !ONE_DECLARATION.test(text)) {
    failAt(source, mark, 'only a single declaration is still one line in the CSS', useBlock)
  }
  if (isLess && isInRule(source.text, start) && !DECLARATIONS.test(text.replace(STRING_OR_COMMENT, ''))) {
    failAt(source, mark, 'Less moves nested rules out of their marks', 'Within a rule, mark only declarations.')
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

function isInRule(text: string, offset: number): boolean {
  const before = text.slice(0, offset).replace(STRING_OR_COMMENT, '')
  return before.split('{').length > before.split('}').length
}

/** Every file that an import may mean, beside the stylesheet or on the load path. */
function importsOf(text: string, from: string, context: Context): string[] {
  const names = [...text.matchAll(IMPORT)].flatMap(({ 1: list = '' }) => {
    const quoted = [...list.matchAll(/["']([^"']+)["']/g)].map(({ 1: name = '' }) => name)
    return quoted.length > 0 ? quoted : list.split(',').map((name) => name.trim())
  })
  return names
    .flatMap((name) => [dirname(from), ...context.paths].map((folder) => resolve(folder, name)))
    .flatMap((path) => (path.includes('*') ? globbed(path, context) : spellingsOf(path)))
    .filter((path) => SASS_OR_LESS.test(basename(path)) && context.exists(path))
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
