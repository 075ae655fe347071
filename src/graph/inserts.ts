import MagicString from 'magic-string'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError } from '../base/errors.ts'
import { isCode } from '../base/file-names.ts'
import { MAX_TEXT_SIZE } from '../base/limits.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { compileMember } from '../plugin-host/code-hooks.ts'
import { type Code, join, rewritten } from '../source-maps/code.ts'
import type { Requirements } from './requirements.ts'

/** Returns a file's text with its `!import` comments replaced. `textOf` returns undefined to omit a file. */
export async function withInserts(
  step: Step,
  bundle: BundleConfig,
  { file, text, inserted }: Requirements,
  textOf: (inner: SourceFile) => Promise<Code> | undefined,
): Promise<Code> {
  const code = { code: text, file: step.project.id(file.path) }
  if (inserted.length === 0) return code

  const compilers = ({ path }: SourceFile): string =>
    step.project.languages
      .parse(path)
      .chain.map((link) => link.extension)
      .join()
  const slice = (start: number, end: number): Code => rewritten(code, new MagicString(text).snip(start, end))
  const pieces: (Code | string)[] = []
  let offset = 0
  let length = text.length
  for (const { file: inner, start, end } of inserted) {
    pieces.push(slice(offset, start))
    offset = end
    let piece = await textOf(inner)
    if (!piece) continue
    // An insert in the host file's language is compiled as part of the host, so the two share variables.
    if (compilers(inner) !== compilers(file)) piece = await compileMember(step, { file: inner, code: piece }, bundle)
    length += piece.code.length
    if (length > MAX_TEXT_SIZE) {
      const hint = 'That is the limit for a text source. Import less, or split it.'
      throw new AssetError(`${code.file} is over 64 MB with what it imports`, { hint })
    }
    if (inner.name.endsWith('.js') && piece.code.startsWith('#!'))
      piece = { ...piece, code: `//${piece.code.slice(2)}` }
    const indent = /\.(coffee|sass|ya?ml)\b/.test(file.path) ? text.slice(text.lastIndexOf('\n', start) + 1, start) : ''
    if (/^\s+$/.test(indent))
      piece = rewritten(piece, new MagicString(piece.code).indent(indent, { indentStart: false }))
    pieces.push(piece, isCode(inner.name) && !piece.code.endsWith('\n') ? '\n' : '')
  }
  return join(code.file, [...pieces, slice(offset, text.length)])
}
