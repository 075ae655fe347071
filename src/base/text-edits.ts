import type { Result } from '../api/plugin.ts'

export interface Span {
  start: number
  end: number
}

export interface Splice extends Span {
  text: string
}

/** Changes stretches of code that do not overlap, and maps the result back. Without any change it gives nothing. */
export async function splice(code: string, changes: Splice[]): Promise<Result | undefined> {
  if (changes.length === 0) return undefined
  const { default: MagicString } = await import('magic-string')
  const changed = new MagicString(code)
  for (const { start, end, text } of changes) {
    if (start === end) changed.appendLeft(start, text)
    else changed.update(start, end, text)
  }
  return { code: changed.toString(), map: changed.generateMap({ hires: 'boundary' }).toString() }
}
