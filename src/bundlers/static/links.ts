import { posix } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import type { SourceFile } from '../../api/context.ts'
import { sha256 } from '../../base/digest.ts'
import { allInOrder, reachable } from '../../base/lists.ts'
import type { Step } from '../../core/step.ts'
import type { DependencyTracker } from '../../core/tracker.ts'
import { fingerprintOf } from '../naming.ts'
import { fill, isFixed, type OutputPattern } from '../output-pattern.ts'
import { readStatic, type StaticSource } from './source.ts'

/** A file that is published as it is, under its public name. */
export interface StaticAsset {
  file: SourceFile
  pattern: OutputPattern
}

/** Returns undefined for a name that leads to a bundle. */
export type FindStatic = (name: string) => StaticAsset | undefined

export interface Linked extends Pick<StaticSource, 'content' | 'checksum'> {
  /** What the fingerprint comes from, if not from the content. */
  seed?: string
  /** The built file of each asset that it refers to, by name. */
  targets: Map<string, string>
}

/** Reads a static file, and points its references at the built files. */
export async function linkStatic(step: Step, asset: StaticAsset, findStatic: FindStatic): Promise<Linked> {
  const { source, tracker } = await sourceOf(step, asset)
  step.tracker.include(tracker)
  const { decoded, links } = source
  if (!decoded || links.length === 0) return { content: source.content, checksum: source.checksum, targets: new Map() }

  const seeds = await seedsOfCycle(step, asset, findStatic)
  const builtFile = async (name: string): Promise<[string, string]> => {
    const target = findStatic(name)
    const seed = target && seeds.get(target.file.name)
    // The target may be waiting for this file, so its name is computed instead of awaited.
    if (target && (seed || isFixed(target.pattern)))
      return [name, fill(target.pattern, fingerprintOf(step, seed ?? ''))]
    return [name, (await step.compilation.output({ by: 'name', name }, step)).entry.file]
  }
  const others = [...new Set(links.map(({ target }) => target))].filter((name) => name !== asset.file.name)
  const targets = new Map(await allInOrder(others.map(builtFile)))

  const folder = posix.dirname(`/${asset.file.name}`)
  let text = ''
  let offset = 0
  for (const { start, end, path, target } of links) {
    const built = targets.get(target) ?? fill(asset.pattern, fingerprintOf(step, seeds.get(target) ?? ''))
    const url = urlLike(path, built, folder, step.project.config.prefix)
    if (url === undefined) continue
    text += decoded.text.slice(offset, start) + encodePath(url)
    offset = end
  }
  const content = Buffer.from(text + decoded.text.slice(offset), decoded.encoding)
  return { content, checksum: sha256(content), seed: seeds.get(asset.file.name), targets }
}

/** The URL of a built file in the form of the path that was written. Returns undefined if that path leads there already. */
function urlLike(path: string, built: string, folder: string, prefix: string): string | undefined {
  // A path from the root also works under a `<base>`, and in an SVG that is put into a page.
  if (path.startsWith('/')) return path === `${prefix}/${built}` ? undefined : `${prefix}/${built}`
  if (posix.join(folder, path) === `/${built}`) return undefined
  const relative = posix.relative(folder, `/${built}`)
  // A module's specifier needs its leading dot.
  return path.startsWith('.') && !relative.startsWith('../') ? `./${relative}` : relative
}

function sourceOf(step: Step, { file }: StaticAsset): Promise<{ source: StaticSource; tracker: DependencyTracker }> {
  return step.once(`static source ${file.name} ${file.path}`, async (inner) => ({
    source: await readStatic(inner, file),
    tracker: inner.tracker,
  }))
}

/**
 * Files that refer to each other in a cycle, as pages do, cannot be named by their final bytes, which contain each
 * other's names. Their fingerprints come from the sources of every file that they refer to, directly or not. Returns a
 * seed for each file in the cycle that `start` is part of, if there is one.
 */
async function seedsOfCycle(step: Step, start: StaticAsset, findStatic: FindStatic): Promise<Map<string, string>> {
  if (isFixed(start.pattern)) return new Map()
  const reached = new Map([[start.file.name, start]])
  const referrers = new Map<string, string[]>()
  const bundles = new Set<string>()
  const facts: string[] = []
  for (const [name, asset] of reached) {
    const { source } = await sourceOf(step, asset)
    facts.push(`${name} ${source.checksum} ${source.links.map((link) => link.start + link.target)}`)
    for (const { target: targetName } of source.links) {
      const target = findStatic(targetName)
      if (!target) bundles.add(targetName)
      if (!target || isFixed(target.pattern)) continue
      reached.set(target.file.name, target)
      const known = referrers.get(target.file.name) ?? []
      referrers.set(target.file.name, known)
      known.push(name)
    }
  }
  const cycle = reachable(start.file.name, (name) => referrers.get(name) ?? [])
  if (cycle.length === 0) return new Map()

  for (const name of bundles) facts.push((await step.compilation.output({ by: 'name', name }, step)).entry.file)
  const digest = sha256(facts.sort().join('\n'))
  return new Map(cycle.map((name) => [name, sha256(digest + name)]))
}
