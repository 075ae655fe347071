import { realpathSync } from 'node:fs'
import type { ModuleGraph } from '../../base/module-graph.ts'
import { type Exports, importAfresh } from '../../config/modules.ts'
import { Disk } from '../../files/disk.ts'
import { isPath, type Read, valueOfRead } from './reads.ts'
import { type Listener, record } from './recorder.ts'

export interface SeenRead extends Read {
  /** What it gave. */
  value: string
  /** The code also writes this file, so a change to it is no reason to build again. */
  isOwnOutput?: boolean
}

/** What outlives one load of some foreign code: Node keeps the packages that it uses, with all that they remember. */
interface PackageState {
  reads: Map<string, SeenRead>
  escaped: boolean
  loads: number
}

const packageStates = new Map<string, PackageState>()

/**
 * One load of code that is not ours, such as a config with its plugins, and all that it has read. It may keep what it
 * read for later calls, so each call depends on the reads of the earlier ones too.
 */
export class ForeignCode {
  /** The process has loaded this code before, so its packages may hold state from then. */
  readonly isReloaded: boolean
  readonly #root: string
  readonly #packages: PackageState
  readonly #reads = new Map<string, SeenRead>()
  readonly #written = new Set<string>()
  readonly #modules = new Set<string>()
  readonly #imports = new Map<string, Promise<Exports>>()
  #repeatable = true
  #disk = new Disk()

  /** `owner` tells the code of one project apart. */
  constructor(root: string, owner: string) {
    const key = `${root} ${owner}`
    this.#root = root
    this.#packages = packageStates.get(key) ?? { reads: new Map(), escaped: false, loads: 0 }
    packageStates.set(key, this.#packages)
    this.isReloaded = this.#packages.loads++ > 0
  }

  /** Whether `reads` and the code itself are all that its results depend on. */
  get trackable(): boolean {
    return this.#repeatable && !this.#packages.escaped
  }

  /** Whether running it again would do nothing but give the same results. */
  get isPure(): boolean {
    return this.trackable && this.#written.size === 0
  }

  reads(): SeenRead[] {
    return [...new Map([...this.#packages.reads, ...this.#reads]).values()]
  }

  /** Runs a module once for this load, although the process may have run it before. */
  import(graph: ModuleGraph, text: string): Promise<Exports> {
    const [path = ''] = graph.files
    this.#repeatable &&= graph.trackable
    for (const file of graph.files) this.#modules.add(file).add(realpathSync(file))
    if (!this.#imports.has(path))
      this.#imports.set(
        path,
        this.run(() => importAfresh(path, text, graph)),
      )
    return this.#imports.get(path) as Promise<Exports>
  }

  /** Records what `work` reads. A path for which `isDeclared` holds is a dependency of this call alone. */
  async run<T>(work: () => T, isDeclared = (_path: string): boolean => false): Promise<Awaited<T>> {
    const made = new Map<string, Read>()
    const earlier = new Set(this.#reads.keys())
    const listener: Listener = {
      read: (read, caller) => {
        if (made.has(keyOf(read)) || (isPath(read) && (this.#written.has(read.name) || isDeclared(read.name)))) return
        made.set(keyOf(read), read)
        this.#remember(read, this.#modules.has(caller))
      },
      wrote: (read) => this.#wrote(read),
      escaped: () => {
        this.#packages.escaped = true
      },
    }
    try {
      return await record(listener, work)
    } finally {
      // Tools declare a file only after they have read it.
      for (const [key, read] of made) {
        if (!isPath(read) || !isDeclared(read.name) || earlier.has(key)) continue
        this.#reads.delete(key)
        this.#packages.reads.delete(key)
      }
    }
  }

  /** Whether loading the code again would give it something else to read. */
  isStale(): boolean {
    this.#disk = new Disk(this.#disk)
    return this.#changed(this.#reads, this.#disk).length > 0
  }

  /** The files that a package read earlier in this process, and has not read again since they changed. */
  outdatedFiles(disk: Disk): string[] {
    return this.#changed(this.#packages.reads, disk).flatMap((read) => (isPath(read) ? read.name : []))
  }

  #changed(reads: Map<string, SeenRead>, disk: Disk): SeenRead[] {
    return [...reads.values()].filter((read) => !read.isOwnOutput && valueOfRead(read, disk, this.#root) !== read.value)
  }

  #remember({ what, name }: Read, byOwnModule: boolean): void {
    // Packages call `stat` to find files. The project's own code may well want a file's size.
    // They also resolve the links of each file that they find, which differ from one package manager to the next.
    const isLookup = (what === 'stat' || what === 'link') && !byOwnModule
    const read: Read = { what: isLookup ? 'exists' : what === 'stat' ? 'file' : what, name }
    const seen = { ...read, value: valueOfRead(read, new Disk(), this.#root) }
    const key = keyOf({ what, name })
    this.#reads.set(key, seen)
    // Packages commonly keep a file's content, or the fact that there is none, but list folders anew.
    const mayBeKept = read.what === 'file' || read.what === 'env' || seen.value === 'absent'
    if (mayBeKept && !byOwnModule) this.#packages.reads.set(key, seen)
    else this.#packages.reads.delete(key)
  }

  #wrote(read: Read): void {
    if (isPath(read)) this.#written.add(read.name)
    for (const seen of this.reads().filter(({ name }) => name === read.name)) {
      if (isPath(read)) seen.isOwnOutput = true
      // As with dotenv, which sets what it finds missing. Every process does the same before it asks the cache.
      else seen.value = valueOfRead(read, this.#disk, this.#root)
    }
  }
}

const keyOf = ({ what, name }: Read): string => `${what} ${name}`
