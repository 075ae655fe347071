import { stripVTControlCharacters } from 'node:util'

/** An error from rolldown's parser, transformer, minifier or bundler, which each have their own shape. */
interface OxcError {
  message: string
  labels?: { start: number; end: number }[]
  helpMessage?: string | null
  loc?: { line: number; column: number }
}

export function describeOxcError(
  error: OxcError,
  code: string,
): { message: string; hint: string; line: number; column: number } {
  const text = stripVTControlCharacters(error.message)
  const message = (text.split('\n')[0] ?? '').replace(/^\[\w+\]\s*(Error:\s*)?/, '')
  const help = error.helpMessage ?? /Help: (.*)/.exec(text)?.[1]
  const hint = help ?? 'Look for a missing or extra bracket, comma or quote here or just before.'
  if (error.loc) return { message, hint, line: error.loc.line, column: error.loc.column + 1 }
  const lines = code.slice(0, error.labels?.[0]?.start ?? 0).split('\n')
  return { message, hint, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 }
}
