/** A build's assets, by logical name. `assets write` stores it as `<outDir>/manifest.json`. */
export interface Manifest {
  version: number
  /** The URL path below which the files are served, such as `/assets`. */
  prefix: string
  /** The config's `host`, or `true` if that is a function. For a server that reads no config. */
  host?: string | true
  assets: Record<string, ManifestEntry>
  /** The targets of the imports that the import map resolves. Each is a URL or an asset's name. */
  externals?: Record<string, string>
}

/** One asset. Every file name in it is relative to `outDir`. */
export interface ManifestEntry {
  file: string
  /** SHA-256 of the file, in hex. */
  checksum: string
  /** The value for an `integrity` attribute. */
  integrity: string
  size: number
  type: string
  /** An image's size in pixels, as displayed. */
  width?: number
  height?: number
  /** An image's other sizes and formats, by logical name. */
  versions?: { name: string; density?: number }[]
  /** The source map that the file links to. */
  map?: string
  /** The other built files that this file refers to. */
  references?: string[]
  /** The file name stays the same when the content changes. */
  fixed?: true
  /** The file is an ES module. */
  module?: true
  /** Logical names of the chunks imported statically, the stylesheets in order, and the assets loaded lazily. */
  imports?: string[]
  styles?: string[]
  lazy?: string[]
  /** The lazy chunks whose hashes no importer holds, so the import map must. If this is absent, it must hold all. */
  mapped?: string[]
  /** In development only: the separate files that a page loads instead of the bundle, in order. */
  parts?: string[]
  /** For the loader of components only: each one by its name, and all their stylesheets in the order of the cascade. */
  components?: Record<string, Component>
  styleOrder?: string[]
}

/** The logical names of a component's assets. */
export interface Component {
  script?: string
  /** The module that mounts it as an island. A plain module needs none. */
  mounter?: string
  /** The stylesheets that its script imports, and then its own. */
  styles?: string[]
}

export const MANIFEST_VERSION = 1

/** The folder of the scripts that modules name by URL. Most of them are workers. */
export const WORKERS = '_workers/'
/** The script that loads components in an open page. */
export const LOADER = '_components.js'
/** The folder of the modules that mount islands, one for each framework. */
export const ISLANDS = '_islands/'
/** The module that defines an island's element. */
export const ISLAND_ELEMENT = `${ISLANDS}element.js`

/** A placeholder entry for an asset that was not built. It has the plain name and no checksum. */
export function placeholderEntry(name: string): ManifestEntry {
  return { file: name, checksum: '', integrity: '', size: 0, type: '', fixed: true }
}

/** Returns the value if it is a valid manifest, and throws otherwise. `origin` names it in error messages. */
export function checkManifest(value: unknown, origin = 'the manifest'): Manifest {
  const damaged = (reason: string): Error =>
    new Error(`${origin} is damaged: ${reason}. Run "assets write" to make a new one.`)
  if (!isRecord(value) || typeof value.version !== 'number') throw damaged('it has no version')
  if (value.version > MANIFEST_VERSION) {
    throw new Error(
      `${origin} has version ${value.version}, and this release reads up to ${MANIFEST_VERSION}. Upgrade fastify-assets.`,
    )
  }
  if (typeof value.prefix !== 'string') throw damaged('it has no prefix')
  if (!isRecord(value.assets)) throw damaged('it lists no assets')
  for (const [name, entry] of Object.entries(value.assets)) {
    const fault = isRecord(entry) ? faultOf(entry, value.assets) : 'is no entry'
    if (fault) throw damaged(`"${name}" ${fault}`)
  }
  const { externals = {} } = value
  if (!isRecord(externals) || !Object.values(externals).every(isText))
    throw damaged('its externals are no URLs or names')
  return value as unknown as Manifest
}

const isText = (value: unknown): value is string => typeof value === 'string'

function faultOf(entry: Record<string, unknown>, assets: object): string | undefined {
  const lacking = ['file', 'checksum', 'integrity', 'type'].find((field) => !isText(entry[field]))
  if (lacking || typeof entry.size !== 'number') return `has no ${lacking ?? 'size'}`
  const isAsset = (name: unknown): boolean => isText(name) && Object.hasOwn(assets, name)
  const isVersion = (version: unknown): boolean => isRecord(version) && isAsset(version.name)
  const lists = {
    references: isText,
    parts: isText,
    imports: isAsset,
    styles: isAsset,
    lazy: isAsset,
    mapped: isAsset,
    styleOrder: isAsset,
    versions: isVersion,
  }
  for (const [field, isItem] of Object.entries(lists)) {
    const { [field]: list = [] } = entry
    if (!Array.isArray(list) || !list.every(isItem)) return `lists something unknown under ${field}`
  }
  return entry.map === undefined || isText(entry.map) ? undefined : 'has a map that is no name'
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}
