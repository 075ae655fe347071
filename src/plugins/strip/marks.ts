import type { Context } from '../../api/plugin.ts'
import { locationAt } from '../../base/errors.ts'
import type { Span, TextEdit } from '../../base/text-edits.ts'

const KINDS = ['line', 'begin', 'end', 'file'] as const

/** For each kind of mark, the words that a comment must start with. */
export type Words = Record<(typeof KINDS)[number], string[]>

export interface Mark extends Span {
  kind: keyof Words
  word: string
}

/** A range of code to remove, and the mark that starts it. */
export interface Cut extends Span {
  mark: Mark
}

export interface Marked {
  text: string
  /** Absent if the text is the hook's input. */
  path?: string
  /** The text comes from the hook's file, but differs from the code that the hook received. */
  isOutdated?: boolean
  words: Words
  context: Context
}

export interface MarkedFile extends Marked {
  path: string
}

export function mentionsIn(text: string, words: Words): number {
  return Object.values(words)
    .flat()
    .reduce((count, word) => count + text.split(word).length - 1, 0)
}

export function marksIn({ text, words }: Marked, comments: Span[]): Mark[] {
  return comments.flatMap(({ start, end }) => {
    const body = text.slice(start, end).replace(/^(\/\*|\/\/|#)[\s/*#!]*|(\*\/|###)$/g, '')
    const starts = (word: string): boolean => body.startsWith(word) && !/[\w-]/.test(body.charAt(word.length))
    const found = KINDS.flatMap((kind) => words[kind].filter(starts).map((word) => ({ start, end, kind, word })))
    // The longest word wins, so that "debug end" is not read as "debug" plus a remark.
    return found.sort((a, b) => b.word.length - a.word.length).slice(0, 1)
  })
}

export function failAt(marked: Marked, { start, end }: Span, message: string, hint: string): never {
  const { text, path, isOutdated, context } = marked
  const { line, column, source } = locationAt('', text, start)
  // A location in the hook's file would be read as a position in the compiled code, so quote the line instead.
  if (isOutdated) {
    context.fail(`plugin "strip": ${message}`, { hint: `${line} | ${source}\n\n${hint}` })
  }
  const location = { file: path, line, column, length: end - start }
  return context.fail(`plugin "strip": ${message}`, { location, hint })
}

/** Returns the ranges that the marks cover, in order and without overlaps. Blocks can nest. */
export function cutsOf(marked: Marked, marks: Mark[]): Cut[] {
  const { text, words } = marked
  const open: Mark[] = []
  const cuts: Cut[] = []
  for (const mark of marks) {
    if (mark.kind === 'begin') open.push(mark)
    else if (mark.kind === 'file') cuts.push({ start: 0, end: text.length, mark })
    else if (mark.kind === 'line') cuts.push(lineCut(marked, mark))
    else {
      const begin = open.pop() ?? failAt(marked, mark, 'this ends no block', `Start one with "${words.begin[0]}".`)
      const block = { start: begin.start, end: mark.end }
      cuts.push({ ...(standsAlone(text, block) ? linesOf(text, block) : block), mark: begin })
    }
  }
  if (open[0]) failAt(marked, open[0], 'this block is never closed', `End it with "${words.end[0]}" in the same file.`)

  const merged: Cut[] = []
  for (const cut of cuts.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const last = merged.at(-1)
    if (last && cut.start < last.end) last.end = Math.max(last.end, cut.end)
    else merged.push(cut)
  }
  return merged
}

/** Removing part of a line leaves whitespace, so that the tokens on either side do not merge. */
export function removal(text: string, { start, end }: Span): TextEdit {
  const isLines = (start === 0 || text[start - 1] === '\n') && (end === text.length || text[end - 1] === '\n')
  return { start, end, text: isLines ? '' : text.slice(start, end).includes('\n') ? '\n' : ' ' }
}

/** Removes the cuts from the text, but keeps their line breaks so that line numbers do not change. */
export function without(text: string, cuts: Span[]): string {
  return cuts.reduceRight(
    (rest, { start, end }) =>
      rest.slice(0, start) + (rest.slice(start, end).replace(/.+/g, '') || ' ') + rest.slice(end),
    text,
  )
}

function lineCut(marked: Marked, mark: Mark): Cut {
  if (standsAlone(marked.text, mark)) {
    failAt(marked, mark, `"${mark.word}" is alone on its line`, 'Put it on the line that it should drop.')
  }
  return { ...linesOf(marked.text, mark), mark }
}

function linesOf(text: string, { start, end }: Span): Span {
  return { start: text.slice(0, start).lastIndexOf('\n') + 1, end: text.indexOf('\n', end) + 1 || text.length }
}

function standsAlone(text: string, span: Span): boolean {
  const { start, end } = linesOf(text, span)
  return (text.slice(start, span.start) + text.slice(span.end, end)).trim() === ''
}
