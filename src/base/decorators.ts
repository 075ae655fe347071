import type { ParserOptions } from 'rolldown/utils'

/** Whether a script has a decorator or an `accessor` field, which no browser runs yet. */
export async function hasDecorators(code: string, lang: ParserOptions['lang']): Promise<boolean> {
  // This only spares most files the parser.
  if (!/(^|[;{}(=,:]|\*\/|\b(export|default|return))[ \t]*@[\w$(]|\baccessor[ \t]+[\w$#[]/m.test(code)) return false
  const { parse, Visitor } = await import('rolldown/utils')
  let found = false
  const note = (): void => {
    found = true
  }
  new Visitor({ Decorator: note, AccessorProperty: note }).visit((await parse('file', code, { lang })).program)
  return found
}
