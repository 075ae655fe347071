/** A script or stylesheet, with the attributes that its tag requests it with. */
export interface Preload {
  url: string
  as: 'script' | 'style'
  integrity?: string
  crossorigin?: string
  nonce?: string
}

/** Tracks the tags that the helpers have written for one response, so that none is written twice. */
export class Page {
  readonly #written = new Set<string>()
  /** The import map tags rendered so far. The last one wins. */
  readonly #maps: string[] = []
  /** The tags that the import map must come before. */
  readonly #modules: string[] = []

  readonly #used: (() => Preload[])[] = []

  /** Takes a function, so that the preloads are computed only if the app asks for them. Most apps never do. */
  noteUse(preloads: () => Preload[]): void {
    this.#used.push(preloads)
  }

  /** Stylesheets come first, because they block rendering. */
  preloads(): Preload[] {
    const all = new Map(this.#used.flatMap((preloads) => preloads()).map((preload) => [preload.url, preload]))
    return [...all.values()].sort((a, b) => Number(a.as === 'script') - Number(b.as === 'script'))
  }

  get hasImportMap(): boolean {
    return this.#maps.length > 0
  }

  /** Returns true only on the first call with each key. */
  isFirst(key: string): boolean {
    const isNew = !this.#written.has(key)
    this.#written.add(key)
    return isNew
  }

  noteImportMap(html: string): string {
    this.#maps.push(html)
    return html
  }

  noteModule(html: string): string {
    if (html) this.#modules.push(html)
    return html
  }

  /** Leaves a single import map, ahead of the first module. Needed because a layout is rendered after its body. */
  settle(html: string): string {
    const map = this.#maps.at(-1)
    if (map === undefined || this.#modules.length + this.#maps.length < 2) return html
    const rest = this.#maps.reduce((text, tag) => text.replace(tag, ''), html)
    const firstIn = (text: string): number =>
      Math.min(...this.#modules.map((tag) => text.indexOf(tag)).filter((at) => at >= 0))
    const first = firstIn(rest)
    if (first === Infinity || (this.#maps.length === 1 && html.includes(map) && html.indexOf(map) < firstIn(html)))
      return html
    return `${rest.slice(0, first)}${map}\n${rest.slice(first)}`
  }
}
