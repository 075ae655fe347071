import { AssetError, collecting, throwAll } from '../../base/errors.ts'
import { MAX_TEXT_SIZE, REPEATED_IMPORTS } from '../../base/limits.ts'
import { settleAll } from '../../base/lists.ts'
import type { Step } from '../../core/step.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import { withSource } from '../../source-maps/trace.ts'
import { asBlocks, type Conditions, combine } from './conditions.ts'
import type { Head, Sheet } from './sheet.ts'

/** A stylesheet with its local imports inlined: rule bodies, wrapper text, and head rules that are not yet placed. */
export type Flat = (Sheet['body'] | string | Exclude<Head, { kind: 'local' }>)[]

export function isHead(piece: Flat[number]): piece is Exclude<Head, { kind: 'local' }> {
  return typeof piece === 'object' && 'kind' in piece
}

/** Gives a file as one sheet, or as several in a row if a plugin has inlined some of its imports already. */
type Prepare = (member: Member) => Promise<Sheet[]>

/** Inlines a member's local imports. Each file is prepared once, however often it is imported. */
export async function inlineImports(step: Step, member: Member, prepare: Prepare): Promise<Flat> {
  const { sheets, errors } = await prepareAll(step, member, prepare)
  const flatten = (id: string): Flat =>
    (sheets.get(id) ?? []).flatMap(({ head, body }) => [
      ...head.flatMap((rule) =>
        rule.kind === 'local' ? underConditions(step, flatten(rule.id), rule.conditions) : [rule],
      ),
      body,
    ])
  const flat = collecting(errors, () => {
    checkImports(step, sheets, member.code.file)
    return flatten(member.code.file)
  })
  throwAll(errors)
  return flat ?? []
}

/** Throws for imports that form a cycle, or that multiply each other until the text is too large. */
function checkImports({ project }: Step, sheets: Map<string, Sheet[]>, entry: string): void {
  const sizes = new Map<string, number>()
  const measure = (id: string, chain: string[]): number => {
    const own = sheets.get(id) ?? []
    // Each file ends in a line break, so even an empty one counts.
    let size = own.reduce((sum, { body }) => sum + body.code.length, 1)
    for (const rule of own.flatMap(({ head }) => head.filter((rule) => rule.kind === 'local'))) {
      const fail = (message: string, hint: string): never => {
        throw new AssetError(message, { location: withSource(project, rule.location), hint })
      }
      if (chain.includes(rule.id))
        fail(`stylesheets import each other: ${[...chain, rule.id].join(' -> ')}`, 'Remove one of the imports.')
      size += sizes.get(rule.id) ?? measure(rule.id, [...chain, rule.id])
      if (size > MAX_TEXT_SIZE) fail(`${entry} is over 64 MB with what it imports`, REPEATED_IMPORTS)
    }
    sizes.set(id, size)
    return size
  }
  measure(entry, [entry])
}

/** Prepares a member and all that it imports, by id. A file that fails does not stop the others. */
async function prepareAll(
  step: Step,
  first: Member,
  prepare: Prepare,
): Promise<{ sheets: Map<string, Sheet[]>; errors: AssetError[] }> {
  const { project } = step
  const sheets = new Map<string, Sheet[]>()
  const errors: AssetError[] = []
  const seen = new Set([first.code.file])
  const prepareFile = async (id: string): Promise<Sheet[]> => {
    const own = await prepare(id === first.code.file ? first : plainMember(step, project.file(project.pathOf(id))))
    sheets.set(id, own)
    return own
  }
  // Level by level, so that the order of the errors does not depend on timing.
  for (let ids = [first.code.file]; ids.length > 0; ) {
    const prepared = (await settleAll(ids.map(prepareFile), errors)).flat()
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
    if (both) return { ...piece, conditions: both, text: undefined }
    throw new AssetError('this remote import is inside an import with conditions of its own', {
      location: withSource(step.project, piece.location),
      hint: 'One @import cannot carry both. Import it from the entry, with the conditions it needs.',
    })
  })
  return [...inner.filter(isHead), open, ...inner.filter((piece) => !isHead(piece)), close]
}
