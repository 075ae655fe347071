import type MagicString from 'magic-string'

/** A range of offsets in a text. */
export interface Span {
  start: number
  end: number
}

/** Replaces a range with `text`. An empty range inserts it. */
export interface TextEdit extends Span {
  text: string
}

/** The edits must not overlap. */
export function applyEdits(target: MagicString, edits: TextEdit[]): MagicString {
  for (const { start, end, text } of edits) {
    if (start === end) target.appendLeft(start, text)
    else target.update(start, end, text)
  }
  return target
}

/** Edited code with its source map, as a hook returns it. Returns undefined if there are no edits. */
export async function editCode(code: string, edits: TextEdit[]): Promise<{ code: string; map: string } | undefined> {
  if (edits.length === 0) return undefined
  const { default: MagicString } = await import('magic-string')
  const edited = applyEdits(new MagicString(code), edits)
  return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }).toString() }
}
