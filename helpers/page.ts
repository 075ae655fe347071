/** A script or stylesheet, with the attributes that its tag requests it with. */
export interface Preload {
  url: string
  as: 'script' | 'style'
  integrity?: string
  crossorigin?: string
  nonce?: string
}

/** What the helpers note about one response. */
export class Page {
  /** The tags that `importMapTag` wrote. */
  readonly importMaps: string[] = []
  readonly #isFinishedByServer: boolean
  readonly #written = new Set<string>()
  readonly #used: (() => Preload[])[] = []

  constructor({ isFinishedByServer = false } = {}) {
    this.#isFinishedByServer = isFinishedByServer
  }

  /** Takes a function, so that the preloads are computed only if the app asks for them. Most apps never do. */
  noteUse(preloads: () => Preload[]): void {
    this.#used.push(preloads)
  }

  /** Stylesheets come first, because they block rendering. */
  preloads(): Preload[] {
    const all = new Map(this.#used.flatMap((preloads) => preloads()).map((preload) => [preload.url, preload]))
    return [...all.values()].sort((a, b) => Number(a.as === 'script') - Number(b.as === 'script'))
  }

  /** Returns true only on the first call with each key. */
  isFirst(key: string): boolean {
    const isNew = !this.#written.has(key)
    this.#written.add(key)
    return isNew
  }

  /**
   * Whether to write a tag that several calls may need. What an earlier call returned may never reach the page, so each
   * writes its own, and the server drops the duplicates. Where no server does that, only the first call writes it.
   */
  needs(key: string): boolean {
    return this.#isFinishedByServer || this.isFirst(key)
  }
}
