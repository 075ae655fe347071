// A chunk holds the integrity hashes of the chunks that its `import()` calls fetch, so a page carries none of them.
//
// Chunks in a cycle cannot all hold each other's hashes. One of them then lacks a hash, and whoever loads that chunk
// holds the hash in its place. Only where nothing comes before the cycle, as with two entries that import each other
// lazily, is the hash left to the import map.

import { hash } from 'node:crypto'
import { reachable } from '../../../base/lists.ts'
import type { Chunk } from '../graph.ts'

/** The hashes that one chunk needs, by the names of the chunks that they are of. */
export interface Hashes {
  held: string[]
  lacking: string[]
}

/** Decides which hashes each chunk holds. In the result, a chunk comes after all those whose hashes it holds. */
export function planHashes(chunks: Map<string, Chunk>, entries: string[]): Map<string, Hashes> {
  const plan = new Map<string, Hashes>()
  const started = new Set<string>()
  const visit = (name: string): void => {
    if (started.has(name)) return
    started.add(name)
    const wanted = new Set(chunks.get(name)?.importCalls.flatMap(({ target }) => withImports(chunks, target)))
    const loaded = new Set(wanted.size > 0 ? withImports(chunks, name) : [])
    const hashes: Hashes = { held: [], lacking: [] }
    // A set's iterator also visits the items that are added meanwhile.
    for (const other of wanted) {
      if (loaded.has(other)) continue
      visit(other)
      for (const passedOn of plan.get(other)?.lacking ?? []) wanted.add(passedOn)
      // A file with a fixed name may change, so it is never checked.
      if (chunks.get(other)?.placeholder) hashes[plan.has(other) ? 'held' : 'lacking'].push(other)
    }
    plan.set(name, hashes)
  }
  // Cycles are cut where they were entered, which is best at a chunk that the page has loaded already.
  for (const name of [...entries.flatMap((entry) => withImports(chunks, entry)), ...chunks.keys()]) visit(name)
  return plan
}

/** The lazy chunks of an entry whose hashes no importer holds. `all` is the entry and every chunk that it leads to. */
export function leftToImportMap(
  chunks: Map<string, Chunk>,
  plan: Map<string, Hashes>,
  entry: string,
  all: string[],
): string[] {
  // A chunk that a plugin emitted is loaded by the plugin's own code.
  const emitted = all.flatMap((name) => {
    const { lazyImports, importCalls } = chunks.get(name) as Chunk
    const called = new Set(importCalls.map(({ target }) => target))
    return lazyImports.filter((other) => !called.has(other)).flatMap((other) => withImports(chunks, other))
  })
  const eager = withImports(chunks, entry)
  const lacking = [...eager, ...emitted].flatMap((name) => plan.get(name)?.lacking ?? [])
  return [...new Set([...emitted, ...lacking])].filter((name) => !eager.includes(name) && chunks.get(name)?.placeholder)
}

/** A chunk, and all that it imports statically. */
export function withImports(chunks: Map<string, Chunk>, name: string): string[] {
  return [...new Set([name, ...reachable(name, (other) => chunks.get(other)?.imports ?? [])])]
}

/** The same chunks, each after those that it imports. */
export function inRunOrder(chunks: Map<string, Chunk>, name: string, seen = new Set<string>()): string[] {
  if (seen.has(name)) return []
  seen.add(name)
  return [...(chunks.get(name)?.imports ?? []).flatMap((other) => inRunOrder(chunks, other, seen)), name]
}

/** Stands for a chunk's hash until that is known. It has the same length, so source maps stay right. */
export function hashPlaceholder(algorithm: string, name: string): string {
  return `${algorithm}-${hash(algorithm, `placeholder ${name}`, 'base64')}`
}

/** `hashes` has the real hash for each placeholder. */
export function withHashes(text: string, hashes: Map<string, string>): string {
  return hashes.size > 0 ? text.replace(/sha\d{3}-[\w+/]+=*/g, (found) => hashes.get(found) ?? found) : text
}
