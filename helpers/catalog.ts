import { type Component, LOADER, type Manifest, type ManifestEntry, placeholderEntry, WORKERS } from './manifest.ts'
import { didYouMean } from './nearest.ts'
import { secretKind, sourceKind } from './private-names.ts'
import { absolute, address, cleanPrefix, type Host } from './urls.ts'

export interface AssetsOptions {
  /** Goes before the prefix in URLs: an origin, a path, both, or a function that picks one for each path. */
  host?: Host
  /** Replaces the manifest's prefix. */
  prefix?: string
  /** `'app'` says that the page's origin serves the files too, so that workers start there and not from the `host`. */
  workersFrom?: 'app' | 'host'
  /** Called for an unknown asset, which then gets its plain path. If this is not set, the helpers throw. */
  onUnknown?: (error: Error) => void
  /** Reads a built file, by its name relative to `outDir`. Required by helpers that return an asset's content. */
  read?: (file: string) => Uint8Array
}

/** Internal options, used only by the build and the development server. */
export interface CatalogOptions extends AssetsOptions {
  /** Makes all URLs absolute. */
  origin?: string
  /** The manifest is a release's, so the sources may be newer. */
  isRelease?: boolean
  /** Returns the release's id. Development has none. */
  releaseId?: () => string
  /** Supplies an entry for an asset that is not in the manifest. */
  fallback?: (name: string) => ManifestEntry | undefined
  exists?: (name: string) => boolean
  content?: (name: string) => Content
  /** Why the build skipped a file, as far as its name does not tell. */
  whySkipped?: (name: string) => string | undefined
  /** Returns a hash of the content of a bundle's part, for its URL. */
  versionOf?: (part: string) => string
  /** Called with the name of each asset that a helper is asked for. */
  onUse?: (name: string) => void
  /** Called when a helper is asked for an asset or a component that does not exist. */
  onMiss?: () => void
}

/** Returns the current catalog. Each rebuild in development creates a new one. */
export interface CatalogSource {
  (): Catalog
  /** Brings the build up to date. Absent if the catalog never changes. */
  refresh?(): Promise<void>
}

export interface Content {
  type: string
  bytes: Uint8Array
}

/** The URL and attributes that a tag needs to load a file. */
export interface Link {
  url: string
  integrity?: string
  crossorigin?: 'anonymous'
}

export interface CatalogItem {
  name: string
  entry: ManifestEntry
  path: string
  link: Link
  /** What a page loads for this asset: its parts in development, else the file itself. */
  links: Link[]
  /** Cached HTML for tags rendered without attributes, by helper. */
  tags: Record<string, string>
  content?: Content
}

const WRITE_AGAIN = 'If it is newer than the release, run "npx assets write".'

/** Wraps a manifest, and computes each asset's URLs once, on first use. */
export class Catalog {
  readonly manifest: Manifest
  readonly #prefix: string
  readonly #options: CatalogOptions
  readonly #items = new Map<string, CatalogItem>()
  readonly #reported = new Set<string>()
  readonly #memo = new Map<string, unknown>()
  #withOrigin: Catalog | undefined
  #count = 0

  constructor(manifest: Manifest, options: CatalogOptions = {}) {
    this.manifest = manifest
    this.#prefix = cleanPrefix(options.prefix ?? manifest.prefix)
    this.#options = options
  }

  get origin(): string | undefined {
    return this.#options.origin
  }

  get release(): string {
    return this.remember('release', () => this.#options.releaseId?.() ?? 'development')
  }

  /** The same assets, with absolute URLs. */
  withOrigin(origin: string): Catalog {
    if (this.#withOrigin?.origin !== origin) this.#withOrigin = new Catalog(this.manifest, { ...this.#options, origin })
    return this.#withOrigin
  }

  /**
   * A value that no other call returns. It is random, since the fragments of one page may come from several processes. A build
   * must give the same bytes each time, and has a catalog for each file that it renders, so there it is a count.
   */
  uniqueValue(): string {
    return String(this.#options.content ? this.#count++ : Math.random())
  }

  /** Looks up an asset, adding `extension` if the name lacks it. Throws if the asset is unknown. */
  get(name: string, extension = ''): CatalogItem {
    const key = this.#key(name, extension)
    const entry = this.#entry(key)
    if (!entry) {
      return this.#describe(key, this.#options.fallback?.(key) ?? this.#handleUnknown(key, () => this.#unknown(key)))
    }
    this.#options.onUse?.(key)
    let item = this.#items.get(key)
    if (!item) {
      item = this.#describe(key, entry)
      this.#items.set(key, item)
    }
    return item
  }

  /** The entry of the loader, which lists the components. A project without any has none. */
  get loader(): ManifestEntry | undefined {
    return this.#entry(LOADER)
  }

  /** Looks up a component, whose name may be written with an extension. Throws if it is unknown. */
  component(written: string): Component & { name: string } {
    const { components = {} } = this.loader ?? {}
    const key = this.#key(written, '')
    const name = Object.hasOwn(components, key) ? key : key.replace(/\.(css|[jt]sx?|vue|svelte)$/, '')
    if (Object.hasOwn(components, name)) return { ...components[name], name }
    const mayFollow = !this.loader && this.#options.exists?.(LOADER) !== false && this.#options.fallback?.(LOADER)
    if (!mayFollow) this.#handleUnknown(name, () => unknownComponent(name, Object.keys(components)))
    return { name, script: `${name}.js` }
  }

  urlOf(file: string): string {
    this.#options.onUse?.(file)
    return this.#link(file).url
  }

  has(name: string): boolean {
    const key = this.#key(name, '')
    const exists = this.#options.exists?.(key) ?? this.#entry(key) !== undefined
    if (!exists && key !== LOADER) this.#options.onMiss?.()
    return exists
  }

  content(name: string, extension = ''): Content {
    const { content, read } = this.#options
    if (content) return content(this.#key(name, extension))
    const item = this.get(name, extension)
    const { file, type, checksum } = item.entry
    if (!read) throw new Error(`The content of "${name}" is on disk. Pass "read" to createAssets.`)
    item.content ??= { type, bytes: checksum ? read(file) : new Uint8Array() }
    return item.content
  }

  /** The path on the page's origin from which a script on another origin is to start its workers, if there is one. */
  workersPath({ link }: CatalogItem): string | undefined {
    if (!link.crossorigin || this.#options.workersFrom !== 'app') return undefined
    const hasWorkers = (): boolean => Object.keys(this.manifest.assets).some((name) => name.startsWith(WORKERS))
    return this.remember('workers', () => (hasWorkers() ? `${this.#prefix}/${WORKERS}` : '')) || undefined
  }

  /** Memoizes a value that depends only on this catalog. */
  remember<T>(key: string, make: () => T): T {
    if (!this.#memo.has(key)) this.#memo.set(key, make())
    return this.#memo.get(key) as T
  }

  hasRemembered(key: string): boolean {
    return this.#memo.has(key)
  }

  #key(name: string, extension: string): string {
    if (typeof name !== 'string') throw new Error(`An asset's name must be a string, not ${String(name)}.`)
    const key = name.endsWith(extension) ? name : name + extension
    if (this.#entry(key)) return key
    // The logical name of `Main.CSS` is `Main.css`.
    const spelled = name.replace(/\.(js|css)$/i, (ending) => ending.toLowerCase())
    return (spelled.endsWith(extension) ? spelled : key).normalize('NFC').replace(/^\.?\//, '')
  }

  #entry(key: string): ManifestEntry | undefined {
    return Object.hasOwn(this.manifest.assets, key) ? this.manifest.assets[key] : undefined
  }

  #describe(name: string, entry: ManifestEntry): CatalogItem {
    const link = this.#link(entry.file, entry.fixed ? undefined : entry.integrity)
    const links = entry.parts?.map((part) => this.#partLink(part)) ?? [link]
    const path = absolute(address(entry.file, this.#prefix, this.#options.host).path, this.origin)
    return { name, entry, path, link, links, tags: {} }
  }

  #link(file: string, integrity?: string): Link {
    const { path, url } = address(file, this.#prefix, this.#options.host)
    // A browser checks `integrity` across origins only on a CORS request. HTML with an `origin` may be shown anywhere.
    const needsCors = url !== path || (this.origin && integrity)
    return { url: absolute(url, this.origin), integrity, crossorigin: needsCors ? 'anonymous' : undefined }
  }

  #partLink(part: string): Link {
    const link = this.#link(part)
    const version = this.#options.versionOf?.(part)
    return version ? { ...link, url: `${link.url}?v=${version}` } : link
  }

  #handleUnknown(key: string, describe: () => string): ManifestEntry {
    const { onUnknown, onMiss, isRelease } = this.#options
    onMiss?.()
    const error = (): Error => new Error(isRelease ? `${describe()}\n${WRITE_AGAIN}` : describe())
    if (!onUnknown) throw error()
    // Names may come from requests, so the set must not grow without limit.
    if (this.#reported.size >= 1000) this.#reported.clear()
    if (!this.#reported.has(key)) onUnknown(error())
    this.#reported.add(key)
    return placeholderEntry(key)
  }

  #unknown(key: string): string {
    const kind = secretKind(key) ?? sourceKind(key)
    const reason = this.#options.whySkipped?.(key) ?? (kind && `it looks like ${kind}`)
    if (reason)
      return `Unknown asset "${key}". It is not published, because ${reason}. To publish it, name it under "static".`
    // `scriptTag('app.ts')` asks for `app.ts.js`, so suggest the name without the source's extension.
    const plain = key.replace(/\.[^./]+(\.[^./]+)$/, '$1')
    const fix = this.#entry(plain) ? `Did you mean "${plain}"?` : didYouMean(key, Object.keys(this.manifest.assets))
    // An icon package has many similar names, so one that is published does not show that this one is a typo.
    const advice = fix && key.includes('/') ? `${fix} ${howToPublish(key)}` : fix || howToPublish(key)
    return `Unknown asset "${key}". ${advice}`
  }
}

function unknownComponent(name: string, known: string[]): string {
  const glob = JSON.stringify(name.includes('/') ? name.replace(/\/.*/, '/**') : name)
  const fix = `It needs a script or stylesheet of that name on the load path, which the config selects: components: ${glob}`
  return `Unknown component "${name}". ${didYouMean(name, known) || fix}`
}

/** Without "...", the key would replace the assets that there are by default. */
function howToPublish(name: string): string {
  const quoted = JSON.stringify(name)
  const setting = /\.(js|css)$/.test(name)
    ? `bundles: { "...": true, ${quoted}: ${quoted} }`
    : `static: ["...", ${quoted}]`
  return `"npx assets list" shows all. If the file exists, add it in the config: ${setting}`
}
