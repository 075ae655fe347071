/** What a build made, by logical name. `assets write` stores it as `<outDir>/manifest.json`. */
export interface Manifest {
  version: number
  /** The URL path below which the files are served, such as `/assets`. */
  prefix: string
  assets: Record<string, ManifestEntry>
  /** What imports that were left to the import map lead to: a URL, or an asset's name. */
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
  /** Of an image, in pixels, as it is shown. */
  width?: number
  height?: number
  /** An image's other sizes and formats, by logical name. */
  versions?: { name: string; density?: number }[]
  /** The source map that the file links to. */
  map?: string
  /** The other built files that this one names. */
  references?: string[]
  /** The name stays the same when the content changes. */
  fixed?: true
  /** It is an ES module. */
  module?: true
  /** By logical name: all the chunks that it needs to start, its stylesheets in order, and what it may load later. */
  imports?: string[]
  styles?: string[]
  lazy?: string[]
  /** In development only: the files that stand in for a bundle, in order. */
  parts?: string[]
}

export const MANIFEST_VERSION = 1

/** An entry for an asset that was not built: its plain name, and nothing to check it by. */
export function standIn(name: string): ManifestEntry {
  return { file: name, checksum: '', integrity: '', size: 0, type: '', fixed: true }
}

/** Returns the value as a manifest, or throws with what is wrong. `origin` is how messages call it. */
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
    const lacking = TEXT_FIELDS.find((field) => !isRecord(entry) || typeof entry[field] !== 'string')
    if (lacking) throw damaged(`"${name}" has no ${lacking}`)
  }
  return value as unknown as Manifest
}

const TEXT_FIELDS = ['file', 'checksum', 'integrity', 'type']

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}
