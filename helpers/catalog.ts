import type { Manifest, ManifestEntry } from './manifest.ts'
import { didYouMean } from './nearest.ts'
import { address, cleanPrefix, type Host } from './urls.ts'

export interface AssetsOptions {
  /** Put before the prefix in URLs: an origin, a path, both, or a function of the path. */
  host?: Host
  /** Replaces the manifest's prefix. */
  prefix?: string
}

/** A file as a tag points to it. */
export interface Link {
  url: string
  integrity?: string
  crossorigin?: 'anonymous'
}

export interface CatalogItem {
  entry: ManifestEntry
  path: string
  link: Link
  /** What a page loads for this asset: its parts in development, else the file itself. */
  links: Link[]
}

/** A manifest with its URLs worked out, each once, when first asked for. */
export class Catalog {
  readonly manifest: Manifest
  readonly #prefix: string
  readonly #host: Host | undefined
  readonly #items = new Map<string, CatalogItem>()
  readonly #tags = new Map<string, string>()

  constructor(manifest: Manifest, options: AssetsOptions = {}) {
    this.manifest = manifest
    this.#prefix = cleanPrefix(options.prefix ?? manifest.prefix)
    this.#host = options.host
  }

  /** The asset of that name, with `extension` added when it is missing. Throws for an unknown one. */
  get(name: string, extension = ''): CatalogItem {
    const key = this.#key(name, extension)
    const entry = this.#entry(key)
    if (!entry) throw this.#unknown(key)
    let item = this.#items.get(key)
    if (!item) {
      item = this.#describe(entry)
      this.#items.set(key, item)
    }
    return item
  }

  /** Keeps a string that cannot change. `make` throws for an unknown asset, so those are never kept. */
  remember(key: string, make: () => string): string {
    let html = this.#tags.get(key)
    if (html === undefined) {
      html = make()
      this.#tags.set(key, html)
    }
    return html
  }

  #key(name: string, extension: string): string {
    if (typeof name !== 'string') throw new Error(`An asset's name must be a string, not ${String(name)}.`)
    const key = name.endsWith(extension) ? name : name + extension
    return this.#entry(key) ? key : key.normalize('NFC').replace(/^\.?\//, '')
  }

  #entry(key: string): ManifestEntry | undefined {
    return Object.hasOwn(this.manifest.assets, key) ? this.manifest.assets[key] : undefined
  }

  #describe(entry: ManifestEntry): CatalogItem {
    const link = this.#link(entry.file, entry.fixed ? undefined : entry.integrity)
    const links = entry.parts?.map((part) => this.#link(part)) ?? [link]
    return { entry, path: address(entry.file, this.#prefix, this.#host).path, link, links }
  }

  #link(file: string, integrity?: string): Link {
    const { path, url } = address(file, this.#prefix, this.#host)
    // A browser checks `integrity` across origins only on a CORS request.
    return { url, integrity, crossorigin: url === path ? undefined : 'anonymous' }
  }

  #unknown(key: string): Error {
    // `scriptTag('app.ts')` asks for `app.ts.js`: the source's extension is the slip.
    const plain = key.replace(/\.[^./]+(\.[^./]+)$/, '$1')
    const fix = this.#entry(plain) ? `Did you mean "${plain}"?` : didYouMean(key, Object.keys(this.manifest.assets))
    return new Error(`Unknown asset "${key}". ${fix || 'Add it to "bundles" or "static"; "assets list" shows all.'}`)
  }
}
