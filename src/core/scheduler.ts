import { AssetError } from '../base/errors.ts'

/** A step, as far as the scheduler needs to know it. */
export interface Waiter {
  /** The asset that it builds, if it builds one. */
  readonly assetName?: string
  readonly waitsFor: Set<Waiter>
}

const ENDED: Waiter = { waitsFor: new Set() }

/** Runs each step once per build, and turns what would be a deadlock into an error. */
export class Scheduler {
  readonly #started = new Map<string, { step: Waiter; result: Promise<unknown> }>()

  /** Starts `work` as `step`, unless a step with this key has started. Either way `waiter` gets the result. */
  async once<T>(key: string, waiter: Waiter, step: Waiter, work: () => Promise<T>): Promise<T> {
    let started = this.#started.get(key)
    if (started) {
      const cycle = pathBetween(started.step, waiter, new Set())?.flatMap(({ assetName }) => assetName ?? [])
      if (cycle) {
        throw new AssetError(`assets refer to each other: ${[...cycle, cycle[0]].join(' -> ')}`, {
          hint: "Each name comes from the file's content, so neither can hold the other's. Remove one reference.",
        })
      }
    } else {
      // The work starts only after it is registered, in case it asks for itself.
      const entry = { step, result: Promise.resolve().then(work) }
      started = entry
      this.#started.set(key, entry)
      // A step that has ended is in no cycle, and thousands of them take a lot of memory.
      const release = (): void => {
        entry.step = ENDED
      }
      entry.result.then(release, release)
    }
    const awaited = started.step
    waiter.waitsFor.add(awaited)
    try {
      return (await started.result) as T
    } finally {
      waiter.waitsFor.delete(awaited)
    }
  }
}

function pathBetween(from: Waiter, to: Waiter, seen: Set<Waiter>): Waiter[] | undefined {
  if (from === to) return [from]
  seen.add(from)
  for (const next of from.waitsFor) {
    const rest = seen.has(next) ? undefined : pathBetween(next, to, seen)
    if (rest) return [from, ...rest]
  }
  return undefined
}
