// The files that are built along with the chunks: imported stylesheets, and what plugins emit.

import { posix } from 'node:path'
import { sha256 } from '../../../base/digest.ts'
import { allInOrder } from '../../../base/lists.ts'
import { escapeRegExp } from '../../../base/patterns.ts'
import type { PlannedBundle } from '../../../config/bundles.ts'
import type { Output } from '../../../core/output.ts'
import { Step } from '../../../core/step.ts'
import { transformStatic } from '../../../plugin-host/asset-hooks.ts'
import type { Member } from '../../../plugin-host/member.ts'
import { type Code, edit } from '../../../source-maps/code.ts'
import { finishBundle, minifiesLate } from '../../finish.ts'
import { draftCode, nameDraft, outputOf } from '../../naming.ts'
import { flattened, type OutputPattern, outputPattern } from '../../output-pattern.ts'
import { publishBytes } from '../../static/build.ts'
import { bundleStylesheets } from '../../stylesheet/bundle.ts'
import { memberOf } from '../files/file-modules.ts'
import type { EmittedFile, ImportedSheet } from '../graph.ts'

export function buildSheet(shared: Step, name: string, sheets: ImportedSheet[], owner: PlannedBundle): Promise<Output> {
  const pattern = outputPattern(shared.compilation.mode, { name: flattened(name) })
  return inOwnStep(shared, (step) => {
    const members = sheets.map((sheet) => memberOf(step, sheet))
    return joinSheets(step, { name, pattern }, members, owner)
  })
}

/** Returns the outputs by their draft names, which the chunks' code still uses. */
export async function buildEmitted(
  shared: Step,
  files: EmittedFile[],
  owner: PlannedBundle,
): Promise<Map<string, Output>> {
  const build = async (step: Step, { name, pattern, content }: EmittedFile): Promise<Output> => {
    const file = step.compilation.plugins.fileOf(name)
    const bytes = Buffer.from(content)
    if (name.endsWith('.css'))
      return joinSheets(step, { name, pattern }, [{ file, code: { file: name, code: bytes.toString() } }], owner)
    const final = (await transformStatic(step, file, bytes)) ?? bytes
    return publishBytes(step, { name, pattern, content: final, checksum: sha256(final) })
  }
  return new Map(
    await allInOrder(
      files.map(async (file) => [file.draftName, await inOwnStep(shared, (step) => build(step, file))] as const),
    ),
  )
}

export function withEmittedNames(code: Code, emitted: Map<string, Output>): Code {
  const edits = [...emitted].flatMap(([draftName, { entry }]) => {
    const [before, text] = [posix.basename(draftName), posix.basename(entry.file)]
    const matches = before === text ? [] : [...code.code.matchAll(new RegExp(escapeRegExp(before), 'g'))]
    return matches.map(({ index }) => ({ start: index, end: index + before.length, text }))
  })
  return edit(code, edits)
}

/** A step of its own keeps a file's references apart from the chunks'. */
async function inOwnStep(shared: Step, work: (step: Step) => Promise<Output>): Promise<Output> {
  const step = new Step(shared.compilation)
  shared.waitsFor.add(step)
  const output = await work(step)
  shared.tracker.include(step.tracker)
  return output
}

async function joinSheets(
  step: Step,
  { name, pattern }: { name: string; pattern: OutputPattern },
  members: Member[],
  { minify, meta, plugins }: PlannedBundle,
): Promise<Output> {
  const { project, compilation } = step
  const bundle = { name, files: [], minify, meta, plugins }
  const unminified = minifiesLate(compilation, bundle)
  const folder = pattern.replace(/\/?[^/]*$/, '')
  const { whole } = await bundleStylesheets(step, members, unminified ? { ...bundle, minify: false } : bundle, folder)
  const draft = await draftCode(step, pattern, await finishBundle(step, bundle, { name, code: whole, unminified }))
  const sources = members
    .filter(({ file }) => project.disk.isFile(file.path))
    .map(({ file }) => ({ file: project.id(file.path), size: project.disk.size(file.path) }))
  return outputOf(step, name, nameDraft(step, draft), { kind: 'chunk', sources })
}
