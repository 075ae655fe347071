import { randomUUID } from 'node:crypto'
import type { ProjectOptions } from '../api/commands.ts'
import { attempt } from '../base/errors.ts'
import { findConfigFile } from '../config/find.ts'
import { ModuleLoader } from '../config/modules.ts'
import { readListing, signatureOf, stat } from '../files/system.ts'

/** Other tools' stores, and the files that a running app or an editor writes all the time. */
const IGNORED =
  /^(node_modules|\.(git|hg|svn|jj|yarn|cache|DS_Store))$|\.(log|pid|sqlite3?|db|sw[a-p])(-(wal|shm|journal))?$|^\.?#|~$/

/**
 * What one load of the config may have read, along with the user code that runs after it. The config's modules are
 * known. Beyond those, user code can read any file without telling us, so a process that goes on building compares all
 * of the project's files. After a change, the config and all other user code run again.
 *
 * The bundles' own scripts and stylesheets are left out of the comparison, since those are what people edit all day, and
 * the steps that use them declare them.
 */
export class ConfigInputs {
  /** Differs from load to load. */
  readonly id = randomUUID()
  readonly modules = new ModuleLoader()
  /** The paths of the scripts and stylesheets in the last build's bundles. */
  sources: ReadonlySet<string> = new Set()
  /** The project's folders, and the paths in them that builds write to. Unset in a process that builds only once. */
  folders: { include: string[]; exclude: (string | undefined)[] } | undefined
  readonly #project: ProjectOptions
  readonly #configFile: string
  readonly #startedAt = Date.now() + 1
  /** The signature of each of the project's files, once user code has run. */
  #signatures: Map<string, string> | undefined
  readonly #outside = new Set<string>()

  constructor(project: ProjectOptions) {
    this.#project = project
    this.#configFile = this.#findConfig()
  }

  /** Call when user code runs. `path` is a file that the code is known to read, which may lie outside the project. */
  watchProject(path?: string): void {
    if (!this.folders) return
    // The code may have read a file before the file's latest change, if that came after the load began.
    const signature = (file: string): string => {
      const stats = stat(file)
      return stats && stats.ctimeMs >= this.#startedAt ? 'unknown' : signatureOf(stats)
    }
    this.#signatures ??= new Map(this.#files().map((file) => [file, signature(file)]))
    if (path === undefined || this.#signatures.has(path)) return
    this.#outside.add(path)
    this.#signatures.set(path, signatureOf(stat(path)))
  }

  haveChanged(): boolean {
    return this.modules.hasChanged() || this.#findConfig() !== this.#configFile || this.changedFiles().length > 0
  }

  /** The project's files that were edited, added or removed. */
  changedFiles(): string[] {
    const signatures = this.#signatures
    if (!signatures) return []
    return [...new Set([...signatures.keys(), ...this.#files()])].filter(
      (path) => !this.sources.has(path) && signatureOf(stat(path)) !== (signatures.get(path) ?? 'absent'),
    )
  }

  /** Adopts the file signatures that a later load recorded. Call only if that load gave the same config. */
  watchFrom(later: ConfigInputs): void {
    this.#signatures = later.#signatures
  }

  /** Treats the current state of these files as unchanged. */
  accept(paths: string[]): void {
    for (const path of paths) this.#signatures?.set(path, signatureOf(stat(path)))
  }

  /** Tells apart each config file, no config, and a choice that is an error, such as two configs. */
  #findConfig(): string {
    return attempt(() => findConfigFile(this.#project) ?? 'none') ?? 'error'
  }

  #files(): string[] {
    const { include = [], exclude = [] } = this.folders ?? {}
    const files = [...this.#outside]
    const folders = new Set(include)
    for (const folder of folders) {
      // A database's folder in the project often belongs to another user.
      for (const [name, { path, isFolder, isLink }] of attempt(() => readListing(folder)) ?? []) {
        if (IGNORED.test(name) || exclude.includes(path)) continue
        if (!isFolder) files.push(path)
        // A link may lead in a circle, or to a tree of any size.
        else if (!isLink) folders.add(path)
      }
    }
    return files
  }
}
