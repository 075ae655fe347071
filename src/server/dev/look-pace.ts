/** Routine looks get one part in this many of the time. */
const SHARE = 10
/** The time that the files of one page may spend on looks before they are rationed. */
const BURST_MS = 100

/**
 * Rations looks at the disk. One look takes time in proportion to the project, so a page of a thousand files cannot
 * afford one for each.
 */
export class LookPace {
  /** How long the last whole look took, in milliseconds. */
  cost = 0
  #lookedAt = -Infinity
  /** When the looks for files so far will be back within their share of the time. */
  #settledAt = -Infinity

  get isRecent(): boolean {
    return performance.now() - this.#lookedAt < this.cost * SHARE
  }

  /** Runs a look. One that finds a change stops early, so it says nothing about the cost. */
  measure(isStale: () => boolean): boolean {
    const started = performance.now()
    const stale = isStale()
    this.noteLook()
    if (!stale) this.cost = this.#lookedAt - started
    return stale
  }

  noteLook(): void {
    this.#lookedAt = performance.now()
  }

  /** Whether a request for a file gets a look of its own. If so, it is counted. */
  grantFileLook(): boolean {
    const now = performance.now()
    if (this.isRecent && this.#settledAt - now > BURST_MS * SHARE) return false
    this.#settledAt = Math.max(this.#settledAt, now) + Math.min(this.cost, BURST_MS) * SHARE
    return true
  }
}
