import { setImmediate } from 'node:timers/promises'
import { AssetError } from '../base/errors.ts'

/** A piece of work that others may wait for. */
export class Task {
  /** The asset that it builds, if it is that kind of task. */
  readonly asset: string | undefined
  readonly waitsFor = new Set<Task>()

  constructor(asset?: string) {
    this.asset = asset
  }
}

/** Runs each piece of work once per build, and turns what would be a deadlock into an error. */
export class Tasks {
  readonly #started = new Map<string, { task: Task; result: Promise<unknown> }>()

  #lastTurn: Promise<void> = Promise.resolve()

  turn(): Promise<void> {
    this.#lastTurn = this.#lastTurn.then(() => setImmediate())
    return this.#lastTurn
  }

  async once<T>(key: string, waiter: Task, work: (task: Task) => Promise<T>, asset?: string): Promise<T> {
    let started = this.#started.get(key)
    if (started) {
      const chain = wayBetween(started.task, waiter, new Set())?.flatMap((task) => task.asset ?? [])
      if (chain) {
        throw new AssetError(`assets refer to each other: ${[...chain, chain[0]].join(' -> ')}`, {
          hint: "Each name comes from the file's content, so neither can hold the other's. Remove one reference.",
        })
      }
    } else {
      const task = new Task(asset)
      // The work starts only once it is on record, in case it asks for itself.
      started = { task, result: Promise.resolve(task).then(work) }
      this.#started.set(key, started)
    }
    waiter.waitsFor.add(started.task)
    try {
      return (await started.result) as T
    } finally {
      waiter.waitsFor.delete(started.task)
    }
  }
}

function wayBetween(from: Task, to: Task, seen: Set<Task>): Task[] | undefined {
  if (from === to) return [from]
  seen.add(from)
  for (const next of from.waitsFor) {
    const way = seen.has(next) ? undefined : wayBetween(next, to, seen)
    if (way) return [from, ...way]
  }
  return undefined
}
