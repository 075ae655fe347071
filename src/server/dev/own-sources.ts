import type { Build, OriginSource } from '../../api/build.ts'

const indexes = new WeakMap<Build, Map<string, OriginSource[]>>()

/** The source files whose text is in a built file or in its map, relative to the project's root. */
export function ownSources(build: Build, name: string): string[] {
  const index = indexes.get(build) ?? indexOf(build)
  indexes.set(build, index)
  const sources = index.get(name) ?? index.get(name.replace(/\.map$/, '')) ?? []
  return sources.map(({ file }) => file)
}

function indexOf({ manifest, origins }: Build): Map<string, OriginSource[]> {
  const index = new Map<string, OriginSource[]>()
  for (const [name, { file, parts = [] }] of Object.entries(manifest.assets)) {
    const sources = origins.get(name)?.sources ?? []
    index.set(name, sources).set(file, sources)
    // A partial is listed once, although several parts may use it.
    const partials = sources.filter(({ included }) => included)
    const members = new Map(sources.map((source) => [source.part, source]))
    for (const part of parts) index.set(part, partials.concat(members.get(part) ?? []))
  }
  return index
}
