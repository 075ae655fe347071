/** An instruction in a comment, such as `//= require lib/a`. */
export interface Directive {
  name: string
  args: string[]
  /** The range that spells it. */
  start: number
  end: number
  /** It stands below the first line of code, where it has no effect. */
  late: boolean
}

// One comment of a file's header, with the blank space before it. An unclosed one ends the header, as does `#id {`.
const HEADER_COMMENT =
  /\s*(\/\*[\s\S]*?\*\/|<!--[\s\S]*?-->|###(?!#)[\s\S]*?###|(?:\/\/|--).*|#(?![\w-][^\n=]*[{,]).*)/y

const SPROCKETS = /^[^\w=]*=[ \t]*(\w+)(.*)/
const INCLUDE = /^[ \t]*\/\/:include[ \t](.*)/
const REFERENCE = /^[ \t]*\/\/\/[ \t]*<reference[ \t]+path[ \t]*=[ \t]*("[^"]*"|'[^']*')/
const LATE = /^[ \t]*(?:(?:\/\/|\/?\*|#)[ \t]*=[ \t]*\w|\/\/:include[ \t]).*/gm

/** Every comment line that has the shape of a directive, whatever its name. */
export function parseDirectives(text: string): Directive[] {
  const directives: Directive[] = []
  const read = (line: string, start: number, late: boolean): void => {
    const found = parseLine(line)
    if (found) directives.push({ ...found, start, end: start + line.length, late })
  }
  const comment = new RegExp(HEADER_COMMENT)
  // A stylesheet's @charset has to come first, so the header starts after it.
  let headerEnd = /^@charset [^;\n]*;/.exec(text)?.[0].length ?? 0
  comment.lastIndex = headerEnd
  for (let match = comment.exec(text); match?.[1]; match = comment.exec(text)) {
    headerEnd = comment.lastIndex
    let offset = headerEnd - match[1].length
    for (const line of match[1].split('\n')) {
      read(line, offset, false)
      offset += line.length + 1
    }
  }
  for (const match of text.slice(headerEnd).matchAll(LATE)) read(match[0], headerEnd + match.index, true)
  return directives
}

function parseLine(line: string): Pick<Directive, 'name' | 'args'> | undefined {
  const reference = REFERENCE.exec(line)?.[1]
  if (reference) return { name: 'reference', args: [reference.slice(1, -1)] }
  const included = INCLUDE.exec(line)?.[1]
  if (included) return { name: 'include', args: words(included) }
  const [, name, rest = ''] = SPROCKETS.exec(line) ?? []
  if (name === undefined || /^[^\s*]/.test(rest) || name === 'reference' || name === 'include') return undefined
  return { name, args: words(rest.trimEnd().replace(/(\*\/|-->|###)$/, '')) }
}

/** Splits at blank space as a shell does. A backslash before anything else is a Windows separator. */
function words(text: string): string[] {
  const found = ['']
  for (const [piece, double, single] of text.matchAll(/"([^"]*)"|'([^']*)'|\\ ?|\s+|[^\s"'\\]+/g)) {
    if (piece.trim() === '') found.push('')
    else found[found.length - 1] += piece === '\\ ' ? ' ' : (double ?? single ?? piece).replaceAll('\\', '/')
  }
  return found.filter(Boolean)
}

/** Blanks directives out, so that no compiler sees them and every other character stays where it is. */
export function withoutDirectives(text: string, directives: Directive[]): string {
  let result = ''
  let offset = 0
  for (const { start, end } of directives) {
    const line = text.slice(start, end)
    // The ends of a comment that goes on in other lines must stay.
    const opens = /^\s*(\/\*|<!--|###)/.exec(line)?.[0] ?? ''
    const closes = /(\*\/|-->|###)$/.exec(line.trimEnd().slice(opens.length))?.[0] ?? ''
    const kept = opens && closes ? '' : opens + closes
    const lastOnLine = end === text.length || text[end] === '\n'
    result += text.slice(offset, start) + (lastOnLine ? kept : kept.padEnd(line.length))
    offset = end
  }
  return result + text.slice(offset)
}
