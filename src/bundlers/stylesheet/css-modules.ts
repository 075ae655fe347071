import { posix } from 'node:path'
import { type CSSToken, significantTokens, spanOf, TokenType } from '../../base/css-tokens.ts'
import { sha256 } from '../../base/digest.ts'
import { AssetError } from '../../base/errors.ts'
import { withoutPackageLayout } from '../../base/packages.ts'
import type { Span } from '../../base/text-edits.ts'
import type { Step } from '../../core/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { blankOut } from '../comments.ts'

/** The start of a CSS Module's class names. It comes from the id, so it is the same on every machine and after an edit. */
export function scopeFor(id: string): string {
  const stem = /^[a-z][a-z\d]*/i.exec(posix.basename(id.normalize('NFC').replace(/\?.*/s, '')))?.[0] ?? 'css'
  return `${stem}_${sha256(withoutPackageLayout(id)).slice(0, 6)}`
}

/** Takes the `:export` blocks out of a CSS Module. They hand values, such as Sass variables, to scripts. */
export function splitExports({ project }: Step, code: Code): { code: Code; values: Record<string, string> } {
  const tokens = significantTokens(code.code)
  const blocks: Span[] = []
  const values: [string, string][] = []
  for (const [index, token] of tokens.entries()) {
    const next = tokens[index + 1]
    const keyword = token[1] === ':' && next?.[2] === token[3] + 1 ? `:${next[1]}` : token[1]
    if (keyword === '@value' || keyword === ':import(') {
      const name = keyword.replace('(', '')
      throw new AssetError(`CSS Modules here have no ${name}`, {
        location: new Tracer(project, code).atOffset(token[2], name.length),
        hint: 'Use a custom property or a Sass variable. To hand its value to a script, write ":export { name: value }".',
      })
    }
    if (keyword !== ':export' || tokens[index + 2]?.[0] !== TokenType.OpenCurly) continue
    const close = tokens.findIndex(([type], at) => at > index && type === TokenType.CloseCurly)
    if (close < 0) continue
    blocks.push(spanOf(token, tokens[close]))
    values.push(...declarationsIn(code.code, tokens.slice(index + 3, close + 1)))
  }
  return { code: { ...code, code: blankOut(code.code, blocks) }, values: Object.fromEntries(values) }
}

/** The names and values in a block, whose tokens end with its closing brace. Comments are left out. */
function* declarationsIn(css: string, tokens: CSSToken[]): Generator<[name: string, value: string]> {
  let declaration = ''
  for (const [index, [type, text, start]] of tokens.entries()) {
    if (type === TokenType.Semicolon || type === TokenType.CloseCurly) {
      const [, name, value = ''] = /([\w-]+)\s*:(.*)/s.exec(declaration) ?? []
      if (name) yield [name, value.trim()]
      declaration = ''
    } else {
      const gap = css.slice((tokens[index - 1]?.[3] ?? start) + 1, start)
      declaration += (gap.trim() === '' ? gap : ' ') + text
    }
  }
}
