import type { SourceFile } from '../../api/plugin.ts'
import { AssetError } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import type { Step } from '../../cache/step.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import { compileMember, memberKey } from '../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import { type Code, join } from '../../source-maps/code.ts'
import { withSource } from '../../source-maps/trace.ts'
import type { Bundled } from '../bundled.ts'
import { asBlocks, asImport, type Conditions, combine } from './conditions.ts'
import type { Head, Sheet } from './sheet.ts'

/** A stylesheet with its local imports inlined: rule bodies, wrapper text, and head rules that are not yet placed. */
type Flat = (Sheet['body'] | string | Exclude<Head, { kind: 'local' }>)[]

/** Joins stylesheets. `folder` is the output's folder, relative to `outDir`. */
export async function bundleStylesheets(
  step: Step,
  members: Member[],
  bundle: BundleConfig,
  folder = '',
): Promise<Bundled> {
  const { targets, missing } = step.project.config

  const flatten = async (member: Member, chain: string[]): Promise<Flat> => {
    const key = ['sheet', memberKey(step, member, bundle), folder, targets, missing, Boolean(bundle.minify), step.maps]
    const { head, body } = await step.cached(key, async (inner) => {
      const [compiled, { prepareSheet }] = await Promise.all([
        compileMember(inner, member, bundle),
        import('./prepare.ts'),
      ])
      return prepareSheet(inner, { ...member, code: compiled }, bundle, folder)
    })
    const imported = head.map(async (rule): Promise<Flat> => {
      if (rule.kind !== 'local') return [rule]
      if (chain.includes(rule.id)) {
        const hint = 'Remove one of the imports.'
        throw new AssetError(`stylesheets import each other: ${[...chain, rule.id].join(' -> ')}`, {
          location: withSource(step.project, rule.location),
          hint,
        })
      }
      const file = step.project.file(step.project.pathOf(rule.id))
      return underConditions(step, await flatten(plainMember(step, file), [...chain, rule.id]), rule.conditions)
    })
    return [...(await allInOrder(imported)).flat(), body]
  }

  const sheets = await allInOrder(
    members.map(async (member) => ({ file: member.file, flat: await flatten(member, [member.code.file]) })),
  )
  return arrange(step, bundle, sheets)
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

/** Hoists the rules that only work at the top. Parts get the same order, so the cascade is the same in development. */
function arrange(step: Step, bundle: BundleConfig, sheets: { file: SourceFile; flat: Flat }[]): Bundled {
  const layers: string[] = []
  const imports: string[] = []
  let laterLayers: string[] = []
  const namespaces = new Set<string>()
  const bodies = sheets.flatMap(({ flat }) => flat.filter(hasRules))
  let belowRules = false

  const rests = sheets.map(({ flat }) =>
    flat.flatMap((piece): (Code | string)[] => {
      if (!isHead(piece)) {
        belowRules ||= hasRules(piece)
        return typeof piece === 'string' || piece.code.trim() !== '' ? [piece] : []
      }
      if (piece.kind === 'layer' && belowRules) return [piece.text]
      // An @import after "@import, @layer" is invalid, so the @layer is hoisted only if another import follows.
      if (piece.kind === 'layer' && imports.length > 0) {
        laterLayers.push(piece.text)
        return [piece.text]
      }
      if (piece.kind === 'layer') layers.push(piece.text)
      if (piece.kind === 'remote') {
        layers.push(...laterLayers)
        laterLayers = []
        imports.push(asImport(piece.url, piece.conditions))
      }
      if (piece.kind === 'namespace') namespaces.add(piece.text)
      if (piece.kind === 'namespace' && piece.isDefault && bodies.length > 1) {
        const hint =
          'It would apply to every file in the bundle. Give the namespace a prefix, or the file its own bundle.'
        throw new AssetError(`a default @namespace cannot be joined into "${bundle.name}"`, {
          location: withSource(step.project, piece.location),
          hint,
        })
      }
      if (piece.kind === 'remote' && belowRules) {
        step.warn({
          message: `the import of ${piece.url} moves to the top of "${bundle.name}", which changes the cascade`,
          location: withSource(step.project, piece.location),
          hint: 'Browsers read @import only there. Put it in the first file, or use a <link>.',
        })
      }
      return []
    }),
  )
  const top = [...layers, ...imports]
  const assemble = (head: string[], rest: (Code | string)[]): Code => {
    const pieces = [...head, ...namespaces, ...rest]
    const isAscii = pieces.every((piece) => !/[^\0-\x7f]/.test(typeof piece === 'string' ? piece : piece.code))
    // Without @charset, the browser has to guess the encoding if the server does not send one.
    return join(bundle.name, isAscii ? pieces : ['@charset "UTF-8";', ...pieces])
  }
  return {
    whole: assemble(top, rests.flat()),
    parts: sheets.map(({ file }, index) => ({ file, code: assemble(index === 0 ? top : [], rests[index] ?? []) })),
  }
}

function isHead(piece: Flat[number]): piece is Exclude<Head, { kind: 'local' }> {
  return typeof piece === 'object' && 'kind' in piece
}

function hasRules(piece: Flat[number]): boolean {
  return typeof piece === 'object' && 'code' in piece && piece.hasRules
}
