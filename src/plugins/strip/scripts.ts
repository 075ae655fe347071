import type { Result } from '../../api/plugin.ts'
import { editCode, type Span, type TextEdit } from '../../base/text-edits.ts'
import { type Cut, failAt, type Marked, marksIn, without } from './marks.ts'
import { scan } from './syntax.ts'

/** Finds the marks in CoffeeScript. Candidates are tagged and compiled, to rule out those that are inside strings. */
export async function coffeeComments(source: Marked, extension: string): Promise<Span[]> {
  const { text, context } = source
  const candidates = [...text.matchAll(/(?<!#)(?=(###[^#]*###|#.*))/g)].map(({ index, 1: comment = '' }) => ({
    start: index,
    end: index + comment.length,
  }))
  const marks = marksIn(source, candidates)
  const tag = ({ start }: Span): string => `_mark_${start}_`
  const tagged = marks.reduceRight((rest, mark) => {
    const at = text.indexOf(mark.word, mark.start)
    return rest.slice(0, at) + tag(mark) + rest.slice(at)
  }, text)
  const code = await codeOnly(await context.compile(tagged, extension))
  return marks.filter((mark) => !code.includes(tag(mark)))
}

/** Compilers drop and move comments, so the cuts are made in the script's source, which is then recompiled. */
export async function recompile(
  code: string,
  source: Marked,
  cuts: [Cut, ...Cut[]],
  extension: string,
): Promise<Result | undefined> {
  const { text, context } = source
  const wanted = await context.compile(without(text, cuts), extension)
  const given = await codeOnly(code)
  if (given !== (await codeOnly(await context.compile(text, extension))) && given !== (await codeOnly(wanted))) {
    failAt(
      source,
      cuts[0].mark,
      'this file was changed after it was read, so its marks cannot be placed',
      'Put one strip() before the other plugins, and keep marks out of files that insert others.',
    )
  }
  return editCode(code, lineChanges(code, wanted))
}

/** A script without its comments and white space. */
async function codeOnly(code: string): Promise<string> {
  return without(code, (await scan(code, 'js')).comments).replace(/\s+/g, '')
}

/** Returns edits that turn `from` into `to`, which is mostly a subset of its lines. Kept lines keep their mappings. */
function lineChanges(from: string, to: string): TextEdit[] {
  const lines = from.split(/(?<=\n)/)
  const changes: TextEdit[] = []
  let [next, offset, added] = [0, 0, '']
  const skipTo = (index: number): void => {
    const end = offset + lines.slice(next, index).join('').length
    if (end > offset || added) changes.push({ start: offset, end, text: added })
    ;[next, offset, added] = [index + 1, end + (lines[index]?.length ?? 0), '']
  }
  for (const line of to.split(/(?<=\n)/)) {
    // A line with only punctuation is too common to search ahead for.
    const index = lines[next] === line ? next : /\w/.test(line) ? lines.indexOf(line, next) : -1
    if (index < 0) added += line
    else skipTo(index)
  }
  skipTo(lines.length)
  return changes
}
