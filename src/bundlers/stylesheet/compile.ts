// Plugins transform a stylesheet file by file. But PostCSS, CSS Modules and a component's scoping need it with its
// imports inlined. For them, the inliner that later joins the printed files also joins the files' unprinted text.

import type { Plugin } from '../../api/plugin.ts'
import { AssetError, throwAll } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { needsImports, runCompilers, transformMember } from '../../plugin-host/code-hooks.ts'
import type { Member } from '../../plugin-host/member.ts'

/**
 * Runs a stylesheet through its compilers and transforms. If a plugin needs the imports, its result is divided among the
 * files again, so that later plugins still get each file under its own name. Returns those pieces, in order.
 */
export async function compileSheet(step: Step, member: Member, bundle: BundleConfig): Promise<Member[]> {
  if (member.compiled) return [member]
  const { plugins } = step.compilation
  const all = [...plugins.all, ...(bundle.plugins ?? [])]
  const transform = (own: Member, among: Plugin[]): Promise<Member> => {
    const chosen = plugins.having('transformFile', own.file, bundle).filter((plugin) => among.includes(plugin))
    return transformMember(step, own, bundle, chosen)
  }
  const prepare = async (own: Member): Promise<Member> => {
    const chosen = plugins.having('prepareStylesheet', own.file, bundle)
    return transformMember(step, await runCompilers(step, own), bundle, chosen, 'prepareStylesheet')
  }

  const entry = await prepare(member)
  const joiner = await firstToNeedImports(step, entry, bundle)
  if (!joiner) return [await transform(entry, all)]

  const { joinText, splitByFile } = await import('./joined-text.ts')
  const place = all.indexOf(joiner)
  const joined = await joinText(step, entry, { for: 'plugin' }, async (own) => [
    await transform(own === entry ? own : await prepare(own), all.slice(0, place)),
  ])
  const result = await transform(joined.whole, [joiner]).catch((error: unknown) => {
    // An import that was not found is the likely cause, as of an undefined mixin.
    if (error instanceof AssetError) throwAll([...joined.misses, error])
    throw error
  })
  return allInOrder(splitByFile(step, result, joined.files).map((piece) => transform(piece, all.slice(place + 1))))
}

/** A stylesheet after all of its transforms, as one text with its imports inlined. */
export async function compileWhole(step: Step, member: Member, bundle: BundleConfig): Promise<Member> {
  const pieces = await compileSheet(step, member, bundle)
  const [only] = pieces
  if (only && pieces.length === 1 && only.code.file === member.code.file && !mayImport(only)) return only
  const { joinText } = await import('./joined-text.ts')
  const compile = async (own: Member): Promise<Member[]> => (own === member ? pieces : compileSheet(step, own, bundle))
  return (await joinText(step, member, { for: 'scoping' }, compile)).whole
}

async function firstToNeedImports(step: Step, member: Member, bundle: BundleConfig): Promise<Plugin | undefined> {
  if (!mayImport(member)) return undefined
  for (const plugin of step.compilation.plugins.having('transformFile', member.file, bundle))
    if (await needsImports(step, plugin, member)) return plugin
  return undefined
}

function mayImport({ code }: Member): boolean {
  return /@import/i.test(code.code)
}
