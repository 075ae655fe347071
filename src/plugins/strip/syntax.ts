import { loadOxc } from '../../base/rolldown.ts'
import type { Span } from '../../base/text-edits.ts'

export type Syntax = 'css' | 'js' | 'jsx' | 'ts' | 'tsx'

interface Scan {
  comments: Span[]
  /** The text parses or, for CSS, its brackets are balanced. */
  isWellFormed: boolean
}

export async function scan(text: string, syntax: Syntax): Promise<Scan> {
  if (syntax === 'css') return scanStylesheet(text)
  const { parse } = await loadOxc()
  const { comments, errors } = await parse('file', text, { lang: syntax, sourceType: 'unambiguous' })
  return { comments, isWellFormed: errors.length === 0 }
}

async function scanStylesheet(css: string): Promise<Scan> {
  const { tokensOf, TokenType } = await import('../../base/css-tokens.ts')
  const comments: Span[] = []
  let [depth, isWellFormed] = [0, true]
  for (const [type, , start, last] of tokensOf(css)) {
    if (type === TokenType.Comment) comments.push({ start, end: last + 1 })
    else if (type === TokenType.OpenCurly || type === TokenType.OpenParen || type === TokenType.Function) depth++
    else if (type === TokenType.CloseCurly || type === TokenType.CloseParen) isWellFormed &&= --depth >= 0
  }
  return { comments, isWellFormed: isWellFormed && depth === 0 }
}
