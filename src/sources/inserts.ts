/** A `// !import "file"` comment, which stands for that file's text. */
export interface Insert {
  name: string
  start: number
  end: number
}

const NAME = String.raw`[ \t]*!import[ \t]+(?:"([^"\n]+)"|'([^'\n]+)')[ \t]*(?:;[ \t]*)?`
const INSERT = new RegExp(String.raw`^[ \t]*(?://|#|--)${NAME}$|/\*${NAME}\*/|<!--${NAME}-->`, 'gm')

/** The comment has one form for all text types, so no one language's tokenizer could find it. */
export function parseInserts(text: string): Insert[] {
  if (!text.includes('!import')) return []
  return [...text.matchAll(INSERT)].flatMap((match) => {
    const start = match.index + match[0].search(/\S/)
    // A block comment that is all of a string is an example, not an instruction.
    const end = match.index + match[0].length
    const quoted = /["'`]/.test(text[start - 1] ?? '') && text[start - 1] === text[end]
    return quoted ? [] : { name: (match.slice(1).find(Boolean) ?? '').replaceAll('\\', '/'), start, end }
  })
}
