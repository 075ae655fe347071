/** A script or stylesheet, as its tag asks for it. */
export interface Preload {
  url: string
  as: 'script' | 'style'
  integrity?: string
  crossorigin?: string
  nonce?: string
}

/** What the helpers have written for one response, so that nothing is written twice. */
export class Page {
  readonly #written = new Set<string>()
  /** The import maps that were handed out. The last one counts. */
  readonly #maps: string[] = []
  /** The tags that the import map must come before. */
  readonly #modules: string[] = []

  readonly #used: (() => Preload[])[] = []

  /** Most apps never ask, so it is worked out only then. */
  noteUse(preloads: () => Preload[]): void {
    this.#used.push(preloads)
  }

  /** Stylesheets first, since they hold up rendering. */
  preloads(): Preload[] {
    const all = new Map(this.#used.flatMap((preloads) => preloads()).map((preload) => [preload.url, preload]))
    return [...all.values()].sort((a, b) => Number(a.as === 'script') - Number(b.as === 'script'))
  }

  get hasImportMap(): boolean {
    return this.#maps.length > 0
  }

  /** True the first time for each key. */
  isFirst(key: string): boolean {
    return this.#written.size < this.#written.add(key).size
  }

  noteImportMap(html: string): string {
    this.#maps.push(html)
    return html
  }

  noteModule(html: string): string {
    if (html) this.#modules.push(html)
    return html
  }

  /** A layout is rendered after the body that it wraps. So this moves the one import map ahead of the first module. */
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
