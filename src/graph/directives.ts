/** An instruction in a comment, such as `//= require lib/a`. */
export interface Directive {
  name: string
  args: string[]
  /** The directive's range in the text. */
  start: number
  end: number
  /** The directive is below the first line of code, where it has no effect. */
  late: boolean
}

// Matches one comment in a file's header, with the whitespace before it. An unclosed comment ends the header.
const HEADER_COMMENT = /\s*(?:(\/\*[\s\S]*?\*\/|<!--[\s\S]*?-->|###(?!#)[\s\S]*?###)|((?:\/\/|--|#).*))/y
const DELIMITERS: Record<string, [string, string]> = { '/': ['/*', '*/'], '<': ['<!--', '-->'], '#': ['###', '###'] }

const SPROCKETS = /^(\W*)=\s*(\w+)(.*)/
const INCLUDE = /^\s*\/\/:include\s(.*)/
const REFERENCE = /^\s*\/\/\/\s*<reference\s+path\s*=\s*("[^"]*"|'[^']*')/
const LATE = /^[ \t]*(?:(?:\/\/|\/?\*|#|(?:<!)?--)[ \t]*=[ \t]*\w|\/\/:include[ \t]).*/gm

/** Returns every comment line that looks like a directive, even if its name is unknown. */
export function parseDirectives(text: string, isStylesheet = false): Directive[] {
  const directives: Directive[] = []
  const read = (line: string, start: number, end: number, late = false): void => {
    const found = parseLine(line)
    if (found) directives.push({ ...found, start, end, late })
  }
  const comment = new RegExp(HEADER_COMMENT)
  // A stylesheet's @charset has to come first, so the header starts after it.
  let headerEnd = /^@charset [^;\n]*;/.exec(text)?.[0].length ?? 0
  comment.lastIndex = headerEnd
  for (let match = comment.exec(text); match; match = comment.exec(text)) {
    const whole = match[1] ?? match[2] ?? ''
    if (isStylesheet && /^#[\w{-]/.test(whole)) break
    headerEnd = comment.lastIndex
    const start = headerEnd - whole.length
    const [opens = '', closes = ''] = DELIMITERS[match[1]?.[0] ?? ''] ?? []
    const lines = whole.slice(opens.length, whole.length - closes.length).split('\n')
    let offset = start + opens.length
    for (const line of lines) {
      // In a multi-line comment, the range covers only this line, so that removing it keeps the delimiters.
      if (lines.length === 1) read(line, start, headerEnd)
      else read(line, offset, offset + line.length)
      offset += line.length + 1
    }
  }
  for (const { 0: line, index } of text.slice(headerEnd).matchAll(LATE)) {
    read(line, headerEnd + index, headerEnd + index + line.length, true)
  }
  return directives
}

function parseLine(line: string): Pick<Directive, 'name' | 'args'> | undefined {
  const reference = REFERENCE.exec(line)?.[1]
  if (reference) return { name: 'reference', args: [reference.slice(1, -1).replaceAll('\\', '/')] }
  const included = INCLUDE.exec(line)?.[1]
  if (included) return { name: 'include', args: argumentsIn('include', included) }
  const [, before = '', name, rest = ''] = SPROCKETS.exec(line) ?? []
  if (name === undefined || /^[^\s*]/.test(rest) || name === 'reference' || name === 'include') return undefined
  const isHeading = before.includes('=') && /^[A-Z]/.test(name)
  return isHeading ? undefined : { name, args: argumentsIn(name, rest) }
}

/** Returns the words before any trailing comment. Also unwraps `<name>`, Sprockets 1's syntax for the load path. */
function argumentsIn(name: string, text: string): string[] {
  const found = words(text)
  // A name such as `#lib/menu` is for `imports` in package.json.
  const isName = (word: string, index: number): boolean => index === 0 && name !== 'require_self' && /^#\w/.test(word)
  const remark = found.findIndex((word, index) => /^(\/\/|\/\*|\*+\/?$|#|--)/.test(word) && !isName(word, index))
  return found.slice(0, remark < 0 ? undefined : remark).map((word) => word.replace(/^<(.+)>$/, '$1'))
}

/** Splits at whitespace like a shell. A backslash that does not escape a space is a Windows path separator. */
function words(text: string): string[] {
  const found = ['']
  for (const [piece, double, single] of text.matchAll(/"([^"]*)"|'([^']*)'|\\ ?|\s+|[^\s"'\\]+/g)) {
    if (piece.trim() === '') found.push('')
    else found[found.length - 1] += piece === '\\ ' ? ' ' : (double ?? single ?? piece).replaceAll('\\', '/')
  }
  return found.filter(Boolean)
}

/** Blanks out directives so that compilers do not see them. All other text keeps its line and column. */
export function withoutDirectives(text: string, directives: Directive[]): string {
  let result = ''
  let offset = 0
  for (const { start, end } of directives) {
    const lastOnLine = end === text.length || text[end] === '\n'
    result += text.slice(offset, start) + (lastOnLine ? '' : ' '.repeat(end - start))
    offset = end
  }
  return result + text.slice(offset)
}
