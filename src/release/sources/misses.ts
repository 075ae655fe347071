/** If one process in three has a file, this many requests all miss it once in 17,000 times. */
export const MOST_MISSES = 24
const MEMORY_MS = 5000

/**
 * Counts the requests in a row that found no file of one release at a balanced address. A release's files come and go
 * together, so once the count shows that no process has the release, each further file is asked for only once.
 */
export class Misses {
  readonly #underWay = new Set<Promise<unknown>>()
  #inARow = 0
  #found = 0
  #forgetAt = 0

  /** Runs a request, which gives undefined for a miss. */
  async count<T>(request: Promise<T | undefined>): Promise<T | undefined> {
    const counted = request.then((result) => {
      if (result !== undefined) this.#found++
      if (result !== undefined || performance.now() > this.#forgetAt) this.#inARow = 0
      if (result === undefined && ++this.#inARow <= MOST_MISSES) this.#forgetAt = performance.now() + MEMORY_MS
      return result
    })
    this.#underWay.add(counted)
    return counted.finally(() => this.#underWay.delete(counted))
  }

  async isGone(): Promise<boolean> {
    if (this.#inARow < MOST_MISSES) return false
    // A 404 comes sooner than a file, so the requests that are still under way may well be the ones that find theirs.
    const before = this.#found
    await Promise.allSettled(this.#underWay)
    return this.#found === before
  }
}
