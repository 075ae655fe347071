import type { SourceFile } from '../../api/plugin.ts'
import { AssetError } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import { type Code, join } from '../../source-maps/code.ts'
import { withSource } from '../../source-maps/trace.ts'
import { type Bundled, type Job, type Member, plainMember } from '../job.ts'
import { asBlocks, asImport, type Conditions, combine } from './conditions.ts'
import type { Head, Sheet } from './sheet.ts'

/** A stylesheet with its local imports inlined: rules, glue, and the head rules that still need a place. */
type Flat = (Sheet['body'] | string | Exclude<Head, { kind: 'local' }>)[]

/** Joins stylesheets. `folder` is where the result will be, below `outDir`. */
export async function bundleStylesheets(
  job: Job,
  members: Member[],
  bundle: BundleConfig,
  folder = '',
): Promise<Bundled> {
  const { targets, missing } = job.project.config

  const flatten = async (member: Member, chain: string[]): Promise<Flat> => {
    const key = ['sheet', job.compileKey(member, bundle), folder, targets, missing, Boolean(bundle.minify), job.maps]
    const { head, body } = await job.cached(key, async (inner) => {
      const [compiled, { prepareSheet }] = await Promise.all([inner.compile(member, bundle), import('./prepare.ts')])
      return prepareSheet(inner, { ...member, code: compiled }, bundle, folder)
    })
    const imported = head.map(async (rule): Promise<Flat> => {
      if (rule.kind !== 'local') return [rule]
      if (chain.includes(rule.id)) {
        const hint = 'Remove one of the imports.'
        throw new AssetError(`stylesheets import each other: ${[...chain, rule.id].join(' -> ')}`, {
          location: withSource(job.project, rule.location),
          hint,
        })
      }
      const file = job.project.file(job.project.pathOf(rule.id))
      return underConditions(job, await flatten(plainMember(job, file), [...chain, rule.id]), rule.conditions)
    })
    return [...(await allInOrder(imported)).flat(), body]
  }

  const sheets = await allInOrder(
    members.map(async (member) => ({ file: member.file, flat: await flatten(member, [member.code.file]) })),
  )
  return arrange(job, bundle, sheets)
}

function underConditions(job: Job, flat: Flat, conditions: Conditions): Flat {
  const { open, close } = asBlocks(conditions)
  if (!open) return flat
  const inner = flat.map((piece) => {
    if (!isHead(piece) || piece.kind === 'namespace') return piece
    if (piece.kind === 'layer') return piece.text
    const both = combine(conditions, piece.conditions)
    if (both) return { ...piece, conditions: both }
    throw new AssetError('this remote import is inside an import with conditions of its own', {
      location: withSource(job.project, piece.location),
      hint: 'One @import cannot carry both. Import it from the entry, with the conditions it needs.',
    })
  })
  return [...inner.filter(isHead), open, ...inner.filter((piece) => !isHead(piece)), close]
}

/** Moves to the top what only works there. The parts get the same order, so development has the same cascade. */
function arrange(job: Job, bundle: BundleConfig, sheets: { file: SourceFile; flat: Flat }[]): Bundled {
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
      // A @layer statement after one @import voids the next, so it stays in the body unless another import follows.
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
          location: withSource(job.project, piece.location),
          hint,
        })
      }
      if (piece.kind === 'remote' && belowRules) {
        job.warn({
          message: `the import of ${piece.url} moves to the top of "${bundle.name}", which changes the cascade`,
          location: withSource(job.project, piece.location),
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
    // Without it, a server that names no charset leaves the browser to guess.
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
