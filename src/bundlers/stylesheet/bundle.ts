import type { SourceFile } from '../../api/plugin.ts'
import { AssetError } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { codeKey } from '../../plugin-host/code-hooks.ts'
import type { Member } from '../../plugin-host/member.ts'
import { type Code, join } from '../../source-maps/code.ts'
import { withSource } from '../../source-maps/trace.ts'
import type { Bundled } from '../bundled.ts'
import { compileSheet, compileWhole } from './compile.ts'
import { asImport } from './conditions.ts'
import { type Flat, inlineImports, isHead } from './imports.ts'
import type { Sheet } from './sheet.ts'

/** Joins stylesheets. `folder` is the output's folder, relative to `outDir`, or `OUT_DIR` if that is not known. */
export async function bundleStylesheets(
  step: Step,
  members: Member[],
  bundle: BundleConfig,
  folder = '',
): Promise<Bundled> {
  const { targets, missing } = step.project.config

  const print = (member: Member): Promise<Sheet> => {
    const { file, code, scope, read } = member
    const settings = [folder, targets, missing, Boolean(bundle.minify), step.maps]
    return step.cached(['sheet', file.name, codeKey(code), scope, read, settings], async (inner) => {
      const { prepareSheet } = await import('./prepare.ts')
      return prepareSheet(inner, member, bundle, folder)
    })
  }
  const prepare = async (member: Member): Promise<Sheet[]> => {
    // What a CSS Module imports is in its scope.
    const compiled = member.scope
      ? [await compileWhole(step, member, bundle)]
      : await compileSheet(step, member, bundle)
    return allInOrder(compiled.map(print))
  }

  const sheets = await allInOrder(
    members.map(async (member) => ({ file: member.file, flat: await inlineImports(step, member, prepare) })),
  )
  return arrange(step, bundle, sheets)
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
          kind: 'stylesheet',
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

function hasRules(piece: Flat[number]): boolean {
  return typeof piece === 'object' && 'code' in piece && piece.hasRules
}
