import type { Context } from '../api/plugin.ts'
import { locationAt } from '../base/errors.ts'

/** Text, or what stands between `<%` and `%>`. */
export interface Piece {
  /** `=`, `-`, `#` or nothing for a tag; `text` for what is around them. */
  mark: string
  text: string
  offset: number
}

/** Splits an ERB or EJS template. `<%%` is a literal `<%`. */
export function splitTags(code: string, context: Context): Piece[] {
  const pieces: Piece[] = []
  let offset = 0
  for (let open = code.indexOf('<%'); open >= 0; open = code.indexOf('<%', offset)) {
    const mark = /^[%=#-]/.exec(code.slice(open + 2, open + 3))?.[0] ?? ''
    pieces.push({ mark: 'text', text: code.slice(offset, open) + (mark === '%' ? '<%' : ''), offset })
    offset = open + 2 + mark.length
    if (mark === '%') continue
    const close = code.indexOf('%>', offset)
    if (close < 0) failAt(context, code, open, 'this tag is never closed', 'End it with "%>", or write "<%%" for text.')
    pieces.push({ mark, text: code.slice(offset, close).replace(/(?<!-)-$/, ''), offset: open })
    offset = close + 2
  }
  return [...pieces, { mark: 'text', text: code.slice(offset), offset }]
}

export function failAt(context: Context, code: string, offset: number, message: string, hint?: string): never {
  const { line, column } = locationAt('', code, offset)
  return context.fail(message, { location: { line, column, length: 2 }, hint })
}
