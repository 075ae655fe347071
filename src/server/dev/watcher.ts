import { type FSWatcher, watch } from 'node:fs'

/** The system limits watches for each user, and other tools need some too. */
const MOST_FOLDERS = 1000

/** Whether a change to this name in a folder may matter. */
export type NameFilter = (name: string) => boolean

/**
 * File events, as a hint to check the disk now. Nothing depends on them: they may be missing, as on a network disk or
 * in some containers, and the next poll then finds the change.
 */
export class Watcher {
  readonly #onChange: () => void
  readonly #watchers = new Map<string, FSWatcher | undefined>()
  #filters = new Map<string, NameFilter>()

  constructor(onChange: () => void) {
    this.#onChange = onChange
  }

  /** Watches these folders, and no others. */
  follow(folders: Iterable<[string, NameFilter]>): void {
    this.#filters = new Map([...folders].slice(0, MOST_FOLDERS))
    for (const [folder, watcher] of this.#watchers) {
      if (this.#filters.has(folder)) continue
      watcher?.close()
      this.#watchers.delete(folder)
    }
    for (const folder of this.#filters.keys()) {
      if (!this.#watchers.has(folder)) this.#watchers.set(folder, this.#watch(folder))
    }
  }

  #watch(folder: string): FSWatcher | undefined {
    try {
      return watch(folder, { persistent: false }, (_event, name) => {
        if (!name || this.#filters.get(folder)?.(name)) this.#onChange()
      }).on('error', () => {})
    } catch {
      return undefined
    }
  }
}
