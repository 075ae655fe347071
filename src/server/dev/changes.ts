// A browser runs a module once for each URL. So a module that has changed is imported as `a.js?t=<count>`, and all its
// importers are served with that URL, whether they load in an update, lazily or in a new page.

import { posix } from 'node:path'
import { LOADER, type ManifestEntry } from '../../../helpers/manifest.ts'
import { type Build, bytesOf } from '../../api/build.ts'
import { reachable } from '../../base/lists.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import { HOT_MARK } from '../../bundlers/module/development/runtime.ts'

const HOT_SPECIFIER = new RegExp(`"([^"?]+)(?:\\?t=\\d+)?"(?=${escapeRegExp(HOT_MARK)})`, 'g')

/** How often each script has changed since the server started. Those that have not are left out. */
export interface ChangeCounts {
  /** The modules that an open page can replace. */
  modules: Record<string, number>
  /** The other scripts. A page that has loaded one of them must reload. */
  scripts: Record<string, number>
  /** The modules that nothing imports any more. */
  removed: string[]
  /** How many components were added. The loader of an open page does not know them. */
  newComponents: number
}

interface Followed {
  /** Empty for a file that has left the build. */
  signature: string
  /** What a change calls for: an update, a reload of the pages that have loaded the file, or of all pages. */
  kind: 'module' | 'script' | 'other'
  isChunk: boolean
  /** A page loads the parts of a bundle, and not its file. */
  firstPart?: string
}

/** Follows all files but stylesheets from build to build, for hot replacement. They are known by their paths below the prefix. */
export class Changes {
  /** How often every page had to reload, because there is no telling which pages a change concerns. */
  reloads = 0
  /** The files whose content went into a page. No page can tell that it has them. */
  readonly #inlined = new Set<string>()
  /** Whether a view or a browser has asked for an asset in vain. A new asset may then be that one. */
  #hasMissed = false
  /** The scripts of each component. */
  #components: Map<string, string> | undefined
  #newComponents = 0
  readonly #files = new Map<string, Followed>()
  readonly #counts = new Map<string, number>()
  readonly #importedSheets = new Set<string>()

  /** Counts what a build has changed, and returns the build as it is to be served. */
  note(build: Build): Build {
    if (build.errors.size > 0) return this.#withCounts(build)
    const now = filesOf(build)
    const hasNewAsset = [...now].some(([file, { isChunk }]) => !isChunk && !this.#files.get(file)?.signature)
    if (hasNewAsset && this.#hasMissed) this.reloads++
    this.#noteComponents(build.manifest.assets[LOADER])
    for (const [file, before] of this.#files) {
      const after = now.get(file) ?? { ...before, signature: '' }
      now.set(file, after)
      if (after.signature !== before.signature) this.#noteChange(file, before, after)
    }
    for (const [file, followed] of now) this.#files.set(file, followed)
    for (const [name, { file, type }] of Object.entries(build.manifest.assets))
      if (type === 'text/css' && build.origins.get(name)?.kind === 'chunk') this.#importedSheets.add(file)
    return this.#withCounts(build)
  }

  /**
   * Gives new URLs to modules that a page has to run again, because an update passes through them. `known` has the count
   * that the page has for each, so the same request from several tabs counts once.
   */
  renew(build: Build, known: Iterable<[file: string, count: number]>): Build {
    for (const [file, count] of known)
      if (this.#files.get(file)?.kind === 'module' && this.countOf(file) === count) this.#count(file)
    return this.#withCounts({ ...build, manifest: { ...build.manifest } })
  }

  noteInlined(file: string): void {
    this.#inlined.add(file)
  }

  noteMiss(): void {
    this.#hasMissed = true
  }

  countOf(file: string): number {
    return this.#counts.get(file) ?? 0
  }

  /** The count that belongs in a module's URL, or 0 for any other file. */
  moduleCountOf(file: string): number {
    return this.#files.get(file)?.kind === 'module' ? this.countOf(file) : 0
  }

  /** An open page's list of components may still name such a stylesheet after its import has gone. */
  wasImportedSheet(file: string): boolean {
    return this.#importedSheets.has(file)
  }

  counts(): ChangeCounts {
    const counts = [...this.#counts]
    return {
      modules: Object.fromEntries(counts.filter(([file]) => this.moduleCountOf(file) > 0)),
      scripts: Object.fromEntries(counts.filter(([file]) => this.moduleCountOf(file) === 0)),
      removed: [...this.#files].flatMap(([file, { kind, signature }]) => (kind === 'module' && !signature ? file : [])),
      newComponents: this.#newComponents,
    }
  }

  #noteChange(file: string, before: Followed, after: Followed): void {
    if (this.#inlined.has(file) || (after.kind === 'other' && before.signature)) this.reloads++
    // A module is counted when it comes back, so that it runs again.
    if (after.kind === 'script' || (after.kind === 'module' && after.signature)) this.#count(file)
    if (before.firstPart) this.#count(before.firstPart)
  }

  /** The runtime brings a component's stylesheets up to date, so a page may keep a loader whose list of them is old. */
  #noteComponents(loader: ManifestEntry | undefined): void {
    const components = Object.entries(loader?.components ?? {})
    const now = new Map(components.map(([name, { script, mounter }]) => [name, `${script} ${mounter}`]))
    const before = this.#components ?? now
    // Without a component, pages have no loader.
    if (before.size === 0 ? now.size > 0 : [...before].some(([name, scripts]) => now.get(name) !== scripts))
      this.reloads++
    this.#newComponents += [...now.keys()].filter((name) => !before.has(name)).length
    this.#components = now
  }

  #count(file: string): void {
    this.#counts.set(file, this.countOf(file) + 1)
  }

  #withCounts(build: Build): Build {
    const files = new Map(build.files)
    for (const { file, type, references } of Object.values(build.manifest.assets)) {
      if (type !== 'text/javascript' || !references?.some((other) => this.moduleCountOf(other) > 0)) continue
      const code = String(bytesOf(files.get(file))).replace(HOT_SPECIFIER, (_, path: string) => {
        const count = this.countOf(posix.join(posix.dirname(file), path))
        return `"${path}${count > 0 ? `?t=${count}` : ''}"`
      })
      files.set(file, { type, content: Buffer.from(code), fixed: true })
    }
    return { ...build, files }
  }
}

function filesOf({ manifest, origins }: Build): Map<string, Followed> {
  const entries = Object.entries(manifest.assets).filter(([name, { type }]) => type !== 'text/css' && name !== LOADER)
  const isChunk = (name: string): boolean => origins.get(name)?.kind === 'chunk'
  const sourcesOf = (name: string): string[] => origins.get(name)?.sources.map(({ file }) => file) ?? []
  // A file such as data.json may be published as it is, and be a module too.
  const imported = new Set(entries.flatMap(([name]) => (origins.get(name)?.hot ? sourcesOf(name) : [])))
  // A page cannot tell which workers it has started, so a worker counts as a part of the scripts that name it.
  const named = new Map(entries.flatMap(([name, entry]) => (isChunk(name) ? [] : [[entry.file, entry]])))
  const namedBy = ({ references = [] }: ManifestEntry): ManifestEntry[] =>
    references.flatMap((file) => named.get(file) ?? [])

  const files = new Map<string, Followed>()
  for (const [name, entry] of entries) {
    const { hot } = origins.get(name) ?? {}
    if (hot === 'lazy start') continue
    const isScript = entry.type === 'text/javascript' || sourcesOf(name).some((file) => imported.has(file))
    files.set(entry.file, {
      signature: String([entry, ...reachable(entry, namedBy)].map(({ checksum, parts }) => [checksum, parts])),
      kind: hot ?? (isScript ? 'script' : 'other'),
      isChunk: isChunk(name),
      firstPart: entry.parts?.[0],
    })
  }
  return files
}
