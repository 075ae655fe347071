import type { SourceFile } from '../api/plugin.ts'
import type { Problem } from '../base/errors.ts'
import type { Requirements } from './requirements.ts'

export interface Ordered extends Requirements {
  /** The file that required it first. */
  via?: SourceFile
}

export interface Walk {
  read(file: SourceFile): Promise<Requirements>
  /** Whether to skip a file that `require_tree` or `require_directory` found. */
  skips(file: SourceFile): boolean
  warn(problem: Problem): void
}

/** Orders the entries and everything that they require, except stubbed files and everything that those require. */
export async function orderFiles(entries: SourceFile[], walk: Walk): Promise<Ordered[]> {
  const ordered = await depthFirst(entries, walk)
  const stubs = (await Promise.all(entries.map(walk.read))).flatMap(({ stubbed }) => stubbed.map(({ file }) => file))
  const stubbed = new Set((await depthFirst(stubs, { ...walk, skips: () => false })).map(({ file }) => file.path))
  return ordered.filter(({ file }) => !stubbed.has(file.path))
}

interface Visit {
  file: SourceFile
  /** Absent on the second visit, which comes after the file's requirements. */
  asked?: { by?: SourceFile; requirement?: Requirements['required'][number] }
}

/**
 * A file is placed on its second visit. That is normally after its requirements, but sooner in a cycle or at a
 * `require_self`, which matches Sprockets' order. The loop is iterative, so that there is no limit on depth.
 */
async function depthFirst(entries: SourceFile[], walk: Walk): Promise<Ordered[]> {
  const met = new Map<string, Ordered>()
  const placed = new Set<Ordered>()
  const stack: Visit[] = entries.map((file) => ({ file, asked: {} })).reverse()

  for (let visit = stack.pop(); visit; visit = stack.pop()) {
    const { file, asked } = visit
    const known = met.get(file.path)
    if (known) {
      if (!placed.has(known) && asked?.by && asked.by.path !== file.path) walk.warn(cycle(visit, met))
      placed.add(known)
      continue
    }
    const node = { ...(await walk.read(file)), via: asked?.by }
    met.set(file.path, node)
    stack.push({ file })
    for (const requirement of node.required.toReversed()) {
      if (requirement.fromFolder && walk.skips(requirement.file)) continue
      stack.push({ file: requirement.file, asked: { by: file, requirement } })
    }
  }
  return [...placed]
}

function cycle({ file, asked }: Visit, met: Map<string, Ordered>): Problem {
  const chain: string[] = []
  for (let link = asked?.by; link && link.path !== file.path; link = met.get(link.path)?.via) chain.push(link.name)
  return {
    message: `files require each other: ${[file.name, ...chain.reverse(), file.name].join(' -> ')}`,
    location: asked?.requirement?.locate(),
    hint: `${file.name} comes first, before what it requires. Remove one of the directives to choose the order.`,
  }
}
