import { AssetError, collecting, throwAll } from '../../base/errors.ts'
import { MAX_IMPORTS, MAX_TEXT_SIZE, TOO_MANY_IMPORTS } from '../../base/limits.ts'
import { settleAll } from '../../base/lists.ts'
import type { Step } from '../../core/step.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import { withSource } from '../../source-maps/trace.ts'
import { asBlocks, type Conditions, combine } from './conditions.ts'
import type { Head, Sheet } from './sheet.ts'

/** A stylesheet with its local imports inlined: rule bodies, wrapper text, and head rules that are not yet placed. */
export type Flat = (Sheet['body'] | string | Exclude<Head, { kind: 'local' }>)[]

const MAX_DEPTH = 200

export function isHead(piece: Flat[number]): piece is Exclude<Head, { kind: 'local' }> {
  return typeof piece === 'object' && 'kind' in piece
}

/** Inlines a member's local imports. Each file is prepared once, however often it is imported. */
export async function inlineImports(
  step: Step,
  member: Member,
  prepare: (member: Member) => Promise<Sheet>,
): Promise<Flat> {
  const { project } = step
  const { sheets, errors } = await prepareAll(step, member, prepare)
  let imports = 0
  let length = 0

  const flatten = (id: string, chain: string[]): Flat => {
    const sheet = sheets.get(id)
    if (!sheet) return []
    length += sheet.body.code.length
    const imported = sheet.head.flatMap((rule): Flat => {
      if (rule.kind !== 'local') return [rule]
      const fail = (message: string, hint: string): never => {
        throw new AssetError(message, { location: withSource(project, rule.location), hint })
      }
      if (chain.includes(rule.id))
        fail(`stylesheets import each other: ${[...chain, rule.id].join(' -> ')}`, 'Remove one of the imports.')
      if (chain.length > MAX_DEPTH)
        fail(`imports are nested more than ${MAX_DEPTH} deep`, 'Import the files from the entry.')
      if (++imports > MAX_IMPORTS) fail(`${member.code.file}: ${TOO_MANY_IMPORTS.message}`, TOO_MANY_IMPORTS.hint)
      if (length > MAX_TEXT_SIZE) fail(`${member.code.file} is over 64 MB with what it imports`, TOO_MANY_IMPORTS.hint)
      return underConditions(step, flatten(rule.id, [...chain, rule.id]), rule.conditions)
    })
    return [...imported, sheet.body]
  }

  const flat = collecting(errors, () => flatten(member.code.file, [member.code.file]))
  throwAll(errors)
  return flat ?? []
}

/** Prepares a member and all that it imports, by id. A file that fails does not stop the others. */
async function prepareAll(
  step: Step,
  first: Member,
  prepare: (member: Member) => Promise<Sheet>,
): Promise<{ sheets: Map<string, Sheet>; errors: AssetError[] }> {
  const { project } = step
  const sheets = new Map<string, Sheet>()
  const errors: AssetError[] = []
  const seen = new Set([first.code.file])
  const prepareFile = async (id: string): Promise<Sheet> => {
    const sheet = await prepare(id === first.code.file ? first : plainMember(step, project.file(project.pathOf(id))))
    sheets.set(id, sheet)
    return sheet
  }
  // Level by level, so that the order of the errors does not depend on timing.
  for (let ids = [first.code.file]; ids.length > 0; ) {
    const prepared = await settleAll(ids.map(prepareFile), errors)
    for (const sheet of prepared) errors.push(...sheet.errors)
    const imported = prepared.flatMap(({ head }) => head.flatMap((rule) => (rule.kind === 'local' ? rule.id : [])))
    ids = [...new Set(imported)].filter((id) => !seen.has(id))
    for (const id of ids) seen.add(id)
  }
  return { sheets, errors }
}

function underConditions(step: Step, flat: Flat, conditions: Conditions): Flat {
  const { open, close } = asBlocks(conditions)
  if (!open) return flat
  const inner = flat.map((piece) => {
    if (!isHead(piece) || piece.kind === 'namespace') return piece
    if (piece.kind === 'layer') return piece.text
    const both = combine(conditions, piece.conditions)
    if (both) return { ...piece, conditions: both }
    throw new AssetError('this remote import is inside an import with conditions of its own', {
      location: withSource(step.project, piece.location),
      hint: 'One @import cannot carry both. Import it from the entry, with the conditions it needs.',
    })
  })
  return [...inner.filter(isHead), open, ...inner.filter((piece) => !isHead(piece)), close]
}
