import { basename, parse } from 'node:path'
import { packageOf } from '../../base/packages.ts'
import type { Span } from '../../base/text-edits.ts'
import { type Cut, cutsOf, failAt, type Mark, type MarkedFile, marksIn, without } from './marks.ts'

export const SASS_OR_LESS = /\.(scss|sass|less)(\.|$)/

const STRING_OR_COMMENT = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|url\([^"')]*\)|(\/\/.*|\/\*[\s\S]*?(?:\*\/|$))/g
const LESS_IMPORT = /@import\b[^;"']*["']([^"']+)/g
const ONE_DECLARATION = /^\s*[\w-]+\s*:[^;{}]+;\s*\/\*.*\*\/\s*$/
const DECLARATIONS = /^(\s*[\w-]+\s*:[^;{}]*(;|$))*\s*$/
// Code with effects outside its marks: definitions are used elsewhere, and modules and CSS imports move to the top.
const REACHES_OUT =
  /@(extend|mixin|function|return|use|forward)\b|:extend\(|(^|[;{}/])\s*[$@][\w-]+\s*:|@import[^;\n]*(url\(|\.css|\/\/)/m

export function sassComments(text: string): Span[] {
  return [...text.matchAll(STRING_OR_COMMENT)].flatMap(({ index, 1: comment }) =>
    comment ? [{ start: index, end: index + comment.length }] : [],
  )
}

/** Marks are applied to the compiled CSS. Throws for marks in a stylesheet or its partials that would not survive. */
export function checkSassMarks(entry: MarkedFile): void {
  const { words, context } = entry
  const isLess = /\.less\b/.test(basename(entry.path))
  const partials = context
    .inputs()
    .filter(({ path, how }) => how === 'compiled' && (!packageOf(path) || packageOf(entry.path)))
    .filter(({ path }) => SASS_OR_LESS.test(basename(path)) || (isLess && path.endsWith('.css')))
    .map(({ path }) => ({ text: context.read(path), path, words, context }))
  const sources = [entry, ...partials]
  const nested = isLess ? importedInRules(sources) : new Set()
  // Less copies a CSS file as it is, unless the import says to read it as Less.
  const readAsLess = isLess ? importedWhere(sources, (_, statement) => /\([^)]*\bless\b/.test(statement[0])) : []
  for (const source of sources.filter((file) => !file.path.endsWith('.css') || readAsLess.includes(file))) {
    const comments = sassComments(source.text)
    const marks = marksIn(source, comments)
    for (const mark of marks) checkMark(source, mark, comments)
    for (const cut of cutsOf(source, marks)) {
      if (isLess && cut.mark.kind !== 'file') checkLessCut(source, cut, nested.has(source))
      checkCut(source, cut)
    }
  }
}

/** Less puts a file that is imported inside a rule into that rule, along with everything that the file imports. */
function importedInRules(sources: MarkedFile[]): Set<MarkedFile> {
  const nested = new Set(importedWhere(sources, ({ text }, { index }) => isInRule(text, index)))
  for (const host of nested) for (const file of importedWhere(sources, (other) => other === host)) nested.add(file)
  return nested
}

/** Returns the sources that are imported by a Less `@import` that passes `test`. Files are matched by base name. */
function importedWhere(sources: MarkedFile[], test: (host: MarkedFile, at: RegExpExecArray) => boolean): MarkedFile[] {
  const stem = (path = ''): string => parse(path.replace(/[\\/]index\.less$/, '')).name
  const statements = sources.flatMap((host) => [...host.text.matchAll(LESS_IMPORT)].filter((at) => test(host, at)))
  return sources.slice(1).filter(({ path }) => statements.some(([, name]) => stem(name) === stem(path)))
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
