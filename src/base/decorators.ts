import type { ParserOptions } from 'rolldown/utils'

export const DECORATORS = {
  message: 'browsers cannot run decorators yet, and standard ones cannot be compiled',
  hint: 'Write the file in TypeScript, and set "experimentalDecorators" in tsconfig.json.',
}

/** The offset of the first decorator in a script. */
export async function findDecorator(code: string, lang: ParserOptions['lang']): Promise<number | undefined> {
  // This only spares most files the parser.
  if (!/(^|[;{}]|export)[ \t]*@[\w$(]/m.test(code)) return undefined
  const { parse, Visitor } = await import('rolldown/utils')
  let first: number | undefined
  const Decorator = ({ start }: { start: number }): void => {
    first ??= start
  }
  new Visitor({ Decorator }).visit((await parse('file', code, { lang })).program)
  return first
}
