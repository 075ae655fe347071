import type { ParserOptions } from 'rolldown/utils'
import { nodesOf } from './ast.ts'
import { loadOxc } from './rolldown.ts'

/** Whether a script has a decorator or an `accessor` field, which no browser runs yet. */
export async function hasDecorators(code: string, lang: ParserOptions['lang']): Promise<boolean> {
  // This only spares most files the parser.
  if (!/(^|[;{}(=,:]|\*\/|\b(export|default|return))[ \t]*@[\w$(]|\baccessor[ \t]+[\w$#[]/m.test(code)) return false
  const { parse } = await loadOxc()
  const { program } = await parse('file', code, { lang })
  return nodesOf(program).some(({ type }) => type === 'Decorator' || type === 'AccessorProperty')
}
