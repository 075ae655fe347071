import type { Build, Origin } from '../../api/build.ts'

/** Returns the files that went into a built file, relative to the project's root. */
export type FileInputs = (name: string) => string[] | undefined

/**
 * Knows the inputs of the files that a page asks for by the hundred: parts, chunks and static files. It returns undefined
 * if any file could be an input: for a bundle, which lists folders, for what a plugin added or user code made, and for a
 * name that the build lacks.
 */
export function fileInputsOf({ manifest, origins }: Build): FileInputs {
  const index = new Map<string, () => string[]>()
  // The chunks of one graph share one list of files.
  const sourcesOf = new Map<Origin['files'], Set<string>>()
  const shared = new Map<Origin['files'], string[]>()
  const sharedBy = (files: Origin['files']): string[] => {
    if (!shared.has(files)) shared.set(files, files?.filter((file) => !sourcesOf.get(files)?.has(file)) ?? [])
    return shared.get(files) ?? []
  }

  for (const [name, { file, parts = [] }] of Object.entries(manifest.assets)) {
    const { kind, sources = [], files, userCode } = origins.get(name) ?? {}
    if (sources.length === 0 || userCode) continue
    // The other parts or chunks are no inputs of a script. A stylesheet may well import another part.
    const scripts = sources
      .filter(({ part }) => name.endsWith('.js') && (part || parts.length === 0))
      .map((source) => source.file)
    const siblings = sourcesOf.get(files) ?? new Set()
    for (const script of scripts) siblings.add(script)
    sourcesOf.set(files, siblings)

    const inputs = (own: string[]) => (): string[] => [...own, ...sharedBy(files)]
    if (kind !== 'bundle') index.set(file, inputs(sources.map((source) => source.file)))
    for (const part of parts) index.set(part, inputs([]))
    for (const { file: source, part } of sources) if (part && parts.length > 0) index.set(part, inputs([source]))
  }
  return (name) => (index.get(name) ?? index.get(name.replace(/\.map$/, '')))?.()
}
