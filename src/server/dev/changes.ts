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

interface Script {
  /** Empty for a script that has left the build. */
  signature: string
  isModule: boolean
  /** A page loads the parts of a bundle, and not its file. */
  firstPart?: string
}

/** Follows the scripts from build to build, for hot replacement. Files are known by their paths below the prefix. */
export class Changes {
  /** How often every page had to reload, because a change to a script may have changed what the views write. */
  reloads = 0
  /** The files whose content went into a page. No page can tell that it has them. */
  readonly #inlined = new Set<string>()
  /** Whether a view has asked for an asset in vain, and so may write something else once there is a new one. */
  #hasMissed = false
  /** The scripts of each component. */
  #components: Map<string, string> | undefined
  #newComponents = 0
  readonly #scripts = new Map<string, Script>()
  readonly #counts = new Map<string, number>()
  readonly #importedSheets = new Set<string>()

  /** Counts what a build has changed, and returns the build as it is to be served. */
  note(build: Build): Build {
    if (build.errors.size > 0) return this.#withCounts(build)
    const now = scriptsOf(build)
    const isNew = ([name, { file, type }]: [string, ManifestEntry]): boolean =>
      type === 'text/javascript' && !this.#scripts.get(file)?.signature && build.origins.get(name)?.kind !== 'chunk'
    if (this.#hasMissed && Object.entries(build.manifest.assets).some(isNew)) this.reloads++
    this.#noteComponents(build.manifest.assets[LOADER])
    for (const [file, before] of this.#scripts) {
      const after = now.get(file) ?? { ...before, signature: '' }
      now.set(file, after)
      if (after.signature === before.signature) continue
      if (this.#inlined.has(file)) this.reloads++
      // A module is counted when it comes back, so that it runs again.
      if (after.signature || !after.isModule) this.#count(file)
      if (before.firstPart) this.#count(before.firstPart)
    }
    for (const [file, script] of now) this.#scripts.set(file, script)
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
      if (this.#scripts.get(file)?.isModule && this.countOf(file) === count) this.#count(file)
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
    return this.#scripts.get(file)?.isModule ? this.countOf(file) : 0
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
      removed: [...this.#scripts].flatMap(([file, { isModule, signature }]) => (isModule && !signature ? file : [])),
      newComponents: this.#newComponents,
    }
  }

  /** The runtime brings a component's stylesheets up to date, so a page may keep a loader whose list of them is old. */
  #noteComponents(loader: ManifestEntry | undefined): void {
    const components = Object.entries(loader?.components ?? {})
    const now = new Map(components.map(([name, { script, mounter }]) => [name, `${script} ${mounter}`]))
    const before = this.#components ?? now
    if ([...before].some(([name, scripts]) => now.get(name) !== scripts)) this.reloads++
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

function scriptsOf({ manifest, origins }: Build): Map<string, Script> {
  const entries = Object.entries(manifest.assets).filter(([, { type }]) => type === 'text/javascript')
  // A page cannot tell which workers it has started, so a worker counts as a part of the scripts that name it.
  const named = new Map(
    entries.flatMap(([name, entry]) => (origins.get(name)?.kind === 'chunk' ? [] : [[entry.file, entry]])),
  )
  const namedBy = ({ references = [] }: ManifestEntry): ManifestEntry[] =>
    references.flatMap((file) => named.get(file) ?? [])
  const scripts = new Map<string, Script>()
  for (const [name, entry] of entries) {
    const { hot } = origins.get(name) ?? {}
    if (hot === 'lazy start' || name === LOADER) continue
    const content = [entry, ...reachable(entry, namedBy)].map(({ checksum, parts }) => [checksum, parts])
    scripts.set(entry.file, { signature: `${hot} ${content}`, isModule: hot === 'module', firstPart: entry.parts?.[0] })
  }
  return scripts
}
