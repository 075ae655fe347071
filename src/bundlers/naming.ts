import { hash } from 'node:crypto'
import { posix } from 'node:path'
import type { ManifestEntry } from '../../helpers/manifest.ts'
import { encodePath } from '../../helpers/urls.ts'
import type { BuiltFile, Origin } from '../api/build.ts'
import { sha256 } from '../base/digest.ts'
import { isCode } from '../base/file-names.ts'
import { mediaType } from '../base/media-types.ts'
import type { Output } from '../core/output.ts'
import type { Step } from '../core/step.ts'
import type { Project } from '../files/project.ts'
import type { Code } from '../source-maps/code.ts'
import { withDebugId, withDebugIdPlaceholder } from './debug-ids.ts'
import { fill, isFixed, type OutputPattern } from './output-pattern.ts'
import { printMap } from './print-map.ts'

export type Named = Pick<Output, 'entry' | 'files'>

/** The manifest fields that depend only on a file's content. */
export type Digests = Pick<ManifestEntry, 'checksum' | 'integrity' | 'size' | 'width' | 'height'>

/** A script, stylesheet or other text that lacks only its fingerprint. */
export interface Draft {
  pattern: OutputPattern
  text: string
  /** The hash that the fingerprint is derived from, if it depends on more than the text. */
  seed?: string
  /** A hidden map has no `name`, because it is named after its file. */
  map?: { name?: string; file: BuiltFile }
  /** In place of `map`: one that lacks its debug ID, which is derived from the final text. */
  pendingMap?: Buffer
}

export function digestsOf({ project }: Step, bytes: Buffer): Digests {
  const algorithm = project.config.integrity
  return { checksum: sha256(bytes), integrity: `${algorithm}-${hash(algorithm, bytes, 'base64')}`, size: bytes.length }
}

export function fingerprintOf({ project }: Step, seed: string): string {
  const { salt } = project.config
  return (salt ? sha256(salt + seed) : seed).slice(0, 16)
}

export function nameFile(
  step: Step,
  pattern: OutputPattern,
  content: BuiltFile['content'],
  digests: Digests,
  seed = digests.checksum,
): Named {
  const file = fill(pattern, fingerprintOf(step, seed))
  const fixed = isFixed(pattern) || undefined
  const type = mediaType(file)
  return {
    entry: { file, type, ...digests, fixed },
    files: new Map([[file, { type, content, checksum: digests.checksum, fixed }]]),
  }
}

/** Creates a draft, with a source map if the mode and the config call for one. */
export async function draftCode(step: Step, pattern: OutputPattern, code: Code): Promise<Draft> {
  const { project, mode } = step
  const { sourceMaps } = project.config
  if (!isCode(pattern) || (mode === 'production' && !sourceMaps)) return { pattern, text: code.code }
  if (mode === 'development')
    return linked(pattern, code.code, `${pattern}.map`, lazyMap(step.compilation.project, code))
  if (!/\.js$/i.test(pattern) || !project.config.debugIds)
    return withMap(step, pattern, code.code, printMap(project, code))

  const marked = await withDebugIdPlaceholder(step, code)
  const pendingMap = printMap(project, marked)
  return { pattern, text: marked.code, seed: sha256(marked.code + sha256(pendingMap) + sourceMaps), pendingMap }
}

function withMap(step: Step, pattern: OutputPattern, text: string, content: Buffer): Draft {
  const file = { type: 'application/json', content, checksum: sha256(content), fixed: isFixed(pattern) || undefined }
  if (step.project.config.sourceMaps !== 'hidden')
    return linked(pattern, text, `${fill(pattern, fingerprintOf(step, file.checksum))}.map`, file)
  // Tools match a hidden map to its file by name, so the fingerprint must change when either of them does.
  return { pattern, text, seed: sha256(text + file.checksum), map: { file: { ...file, hidden: true } } }
}

function linked(pattern: OutputPattern, text: string, name: string, file: BuiltFile): Draft {
  return { pattern, text: linkToMap(text, name), map: { name, file } }
}

export function nameDraft(step: Step, draft: Draft): Named {
  const { pattern, seed, pendingMap } = draft
  const { text, map } = pendingMap ? withMap(step, pattern, ...withDebugId(draft.text, pendingMap)) : draft
  const bytes = Buffer.from(text)
  const named = nameFile(step, pattern, bytes, digestsOf(step, bytes), seed)
  if (map) named.files.set(map.name ?? `${named.entry.file}.map`, map.file)
  if (map?.name) named.entry.map = map.name
  return named
}

/** Returns a development file and its map. The content of each is generated only when a browser requests it. */
export function lazyFiles({ compilation: { project } }: Step, name: string, code: Code): [string, BuiltFile][] {
  const content = (): Buffer => Buffer.from(linkToMap(code.code, `${name}.map`))
  return [
    [name, { type: mediaType(name), content, fixed: true }],
    [`${name}.map`, lazyMap(project, code)],
  ]
}

function linkToMap(code: string, mapName: string): string {
  const comment = `# sourceMappingURL=${encodePath(posix.basename(mapName))}`
  return `${code.trimEnd()}\n${mapName.endsWith('.css.map') ? `/*${comment} */` : `//${comment}`}\n`
}

/**
 * `project` must not be a step's view of it. That would keep the whole build in memory for as long as the file is reused,
 * and with it each earlier build from which that one reused a file.
 */
function lazyMap(project: Project, code: Code): BuiltFile {
  return { type: 'application/json', content: () => printMap(project, code), fixed: true }
}

/** Creates the output for an asset, with the references and warnings that its step collected. */
export async function outputOf(
  step: Step,
  name: string,
  named: Named,
  origin: Omit<Origin, 'cached'>,
): Promise<Output> {
  const { trace, compiled } = step.tracker
  const used = await Promise.all(trace.uses.map((reference) => step.compilation.output(reference, step)))
  const references = used.length > 0 ? [...new Set(used.map(({ entry }) => entry.file))].sort() : undefined
  const entry = { ...named.entry, references }
  const { uses, warnings } = trace
  const sources = [...trace.sources].sort()
  return { ...named, name, entry, origin: { ...origin, cached: !compiled }, sources, uses, warnings }
}
