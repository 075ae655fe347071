import type { SourceFile } from '../../api/plugin.ts'
import { type CSSToken, TokenType } from '../../base/css-tokens.ts'
import { AssetError, collecting, type Location } from '../../base/errors.ts'
import type { Step } from '../../core/step.ts'
import { withSource } from '../../source-maps/trace.ts'
import { fileNamed } from '../root-urls.ts'
import type { Conditions } from './conditions.ts'
import type { Linker } from './link.ts'
import { type Reference, referenceAt } from './references.ts'
import type { HeadRule } from './scan.ts'
import type { Head } from './sheet.ts'

/** Parses a rule at the top of a stylesheet. Returns undefined for `@charset`, which is dropped. */
export async function readHeadRule(step: Step, css: string, rule: HeadRule, linker: Linker): Promise<Head | undefined> {
  const head = parseHeadRule(step, css, rule, linker)
  if (head?.kind !== 'import') return head
  const { reference, conditions, location } = head
  const found = findImported(step, reference, linker)
  if (typeof found === 'object') return { kind: 'local', id: step.project.id(found.path), conditions, location }
  // The browser was meant to load an asset that has a name here, which may be a whole bundle. So it stays an import.
  return { kind: 'remote', url: found ? await linker.urlOf(found) : reference.url, conditions, location }
}

/** Like `readHeadRule`, but any import that is not of a file stays as it is. One that leads nowhere adds to `misses`. */
export function headAsWritten(
  step: Step,
  css: string,
  rule: HeadRule,
  linker: Linker,
  misses: AssetError[],
): Head | undefined {
  const head = parseHeadRule(step, css, rule, linker)
  if (head?.kind !== 'import') return head
  const { reference, conditions, location, text } = head
  const found = collecting(misses, () => findImported(step, reference, linker))
  if (typeof found === 'object') return { kind: 'local', id: step.project.id(found.path), conditions, location }
  return { kind: 'remote', url: reference.url, conditions, location, text }
}

interface Import {
  kind: 'import'
  reference: Reference
  conditions: Conditions
  location: Location
  text: string
}

function parseHeadRule(
  step: Step,
  css: string,
  { kind, tokens, start, end }: HeadRule,
  linker: Linker,
): Head | Import | undefined {
  if (kind === 'charset') return undefined
  const location = linker.tracer.positionOf(start, end - start)
  const text = css.slice(start, end).replace(/;?$/, ';')
  if (kind === 'layer') return { kind, text, location }
  if (kind === 'namespace') return { kind, text, location, isDefault: tokens[0]?.[0] !== TokenType.Ident }

  const reference = referenceAt(tokens, 0, 'url')
  if (!reference)
    throw new AssetError('@import needs a URL', {
      location: withSource(step.project, location),
      hint: 'Put the name in quotes.',
    })
  const conditions = parseConditions(
    css,
    tokens.filter((token) => token[2] >= reference.end),
  )
  return { kind, reference, conditions, location, text }
}

function findImported(step: Step, reference: Reference, linker: Linker): SourceFile | string | undefined {
  const target = linker.resolve(reference, '.css')
  const isFile = typeof target === 'string' && target.endsWith('.css') && !step.compilation.isPlanned(target)
  return isFile ? fileNamed(step, target) : target
}

function parseConditions(css: string, tokens: CSSToken[]): Conditions {
  const conditions: Conditions = {}
  let index = 0
  const takeFunction = (name: string): string | undefined => {
    const first = tokens[index]
    if (first?.[1].toLowerCase() !== `${name}(`) return undefined
    let last = first
    for (let depth = 0; index < tokens.length && (depth > 0 || last === first); index++) {
      last = tokens[index] as CSSToken
      if (last[0] === TokenType.Function || last[0] === TokenType.OpenParen) depth++
      if (last[0] === TokenType.CloseParen) depth--
    }
    return css.slice(first[3] + 1, last[2]).trim()
  }
  if (tokens[0]?.[1].toLowerCase() === 'layer') {
    conditions.layer = ''
    index++
  } else conditions.layer = takeFunction('layer')
  conditions.supports = takeFunction('supports')
  const [first, last] = [tokens[index], tokens.at(-1)]
  if (first && last) conditions.media = css.slice(first[2], last[3] + 1)
  return conditions
}
