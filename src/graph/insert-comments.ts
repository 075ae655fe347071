import { loadOxc } from '../base/rolldown.ts'

/** A `// !import "file"` comment, which is replaced by that file's text. */
export interface Insert {
  name: string
  start: number
  end: number
}

const NAME = String.raw`[ \t]*!import[ \t]+(?:"([^"\n]+)"|'([^'\n]+)')[ \t]*(?:;[ \t]*)?`
const INSERT = new RegExp(String.raw`^[ \t]*(?://|#|--)${NAME}$|/\*${NAME}\*/|<!--${NAME}-->`, 'gm')

/**
 * Finds inserts with a regex, because they work in every text type and a file may be valid only once they are filled
 * in. If the file can be parsed, the parser then rules out matches that are not real comments.
 */
export async function parseInserts(text: string, path: string): Promise<Insert[]> {
  if (!text.includes('!import')) return []
  const inserts = [...text.matchAll(INSERT)].flatMap((match) => {
    const start = match.index + match[0].search(/\S/)
    const end = match.index + match[0].length
    // A block comment that fills an entire string literal is an example, not an instruction.
    const quoted = /["'`]/.test(text[start - 1] ?? '') && text[start - 1] === text[end]
    return quoted ? [] : { name: (match.slice(1).find(Boolean) ?? '').replaceAll('\\', '/'), start, end }
  })
  if (inserts.length === 0) return inserts
  if (/\.[jt]sx?$/i.test(path)) return inScriptComments(inserts, text, path)
  return /\.(css|scss|less)$/i.test(path) ? outsideCssStrings(inserts, text, path) : inserts
}

async function inScriptComments(inserts: Insert[], text: string, path: string): Promise<Insert[]> {
  const { parse } = await loadOxc()
  const { errors, comments } = await parse(path, text)
  if (errors.length > 0) return inserts
  const starts = new Set(comments.map(({ start }) => start))
  return inserts.filter(({ start }) => starts.has(start))
}

async function outsideCssStrings(inserts: Insert[], text: string, path: string): Promise<Insert[]> {
  const { significantTokens, syntaxOf, TokenType } = await import('../base/css-tokens.ts')
  const strings = significantTokens(text, syntaxOf(path))
    .filter(([type]) => type === TokenType.String)
    .values()
  let string = strings.next().value
  return inserts.filter(({ start }) => {
    while (string && string[3] < start) string = strings.next().value
    return !string || start < string[2]
  })
}
