import type { SourceFile } from '../api/plugin.ts'
import type { Location, Problem } from '../base/errors.ts'
import type { Step } from '../core/step.ts'
import type { Graph } from './graph.ts'
import type { Requirements } from './requirements.ts'

export interface Ordered extends Requirements {
  /** The file that required it first. */
  via?: SourceFile
}

interface Walk {
  step: Step
  graph: Graph
  /** Whether to skip a file that `require_tree` or `require_directory` found. */
  skips(file: SourceFile): boolean
}

/** Orders the files and everything that they require, except stubbed files and everything that those require. */
export async function orderFiles(files: SourceFile[], walk: Walk): Promise<Ordered[]> {
  const entries = files.map((file) => walk.graph.canonical(file))
  const ordered = await depthFirst(entries, walk)
  const read = await Promise.all(entries.map((file) => walk.graph.read(file)))
  const stubs = read.flatMap(({ stubbed }) => stubbed.map(({ file }) => file))
  const stubbed = new Set((await depthFirst(stubs, { ...walk, skips: () => false })).map(({ file }) => file.path))
  return ordered.filter(({ file }) => !stubbed.has(file.path))
}

interface Visit {
  file: SourceFile
  /** The file whose directive asked for this one. Absent for an entry, and on the visit that follows the requirements. */
  by?: SourceFile
  locate?: () => Location
}

/**
 * A file is placed on its second visit. That is normally after its requirements, but sooner in a cycle or at a
 * `require_self`, which matches Sprockets' order. The loop is iterative, so that there is no limit on depth.
 */
async function depthFirst(entries: SourceFile[], { step, graph, skips }: Walk): Promise<Ordered[]> {
  const met = new Map<string, Ordered>()
  const placed = new Set<Ordered>()
  const stack: Visit[] = entries.map((file) => ({ file })).reverse()

  for (let visit = stack.pop(); visit; visit = stack.pop()) {
    const { file, by } = visit
    const known = met.get(file.path)
    if (known) {
      if (!placed.has(known) && by && by.path !== file.path) step.warn(cycle(visit, met))
      placed.add(known)
      continue
    }
    const node = { ...(await graph.read(file)), via: by }
    met.set(file.path, node)
    stack.push({ file })
    for (const { file: required, fromFolder, locate } of node.required.toReversed()) {
      if (!fromFolder || !skips(required)) stack.push({ file: required, by: file, locate })
    }
  }
  return [...placed]
}

function cycle({ file, by, locate }: Visit, met: Map<string, Ordered>): Problem {
  const chain: string[] = []
  for (let link = by; link && link.path !== file.path; link = met.get(link.path)?.via) chain.push(link.name)
  return {
    kind: 'directive',
    message: `files require each other: ${[file.name, ...chain.reverse(), file.name].join(' -> ')}`,
    location: locate?.(),
    hint: `${file.name} comes first, before what it requires. Remove one of the directives to choose the order.`,
  }
}
