import { posix } from 'node:path'
import type { Build } from '../../api/build.ts'
import { formatProblem, type Problem } from '../../base/errors.ts'
import { isMedia } from '../../base/media-types.ts'
import { packageOf } from '../../base/packages.ts'
import { staticSetting } from '../../build/statics.ts'
import type { ServerOptions } from '../options.ts'
import type { LiveBuild } from './live-build.ts'

const MOST_WARNINGS = 50

interface FileRequest {
  file: string
  /** The URL path of the assets. */
  base: string
  referer: string | undefined
}

/**
 * Development serves assets under their plain names, and production only under fingerprinted ones. So a URL that no helper
 * gave out and no built file contains was written by hand or put together at run time, and will be a 404 in production.
 */
export class PlainUrls {
  readonly #live: LiveBuild
  readonly #options: ServerOptions
  readonly #log: (text: string) => void
  /** The assets that a helper was asked for, since the start: the app may keep a URL. */
  readonly #given = new Set<string>()
  readonly #names = new WeakMap<Build, Map<string, string>>()
  /** The requests that got a warning, by file. */
  readonly #requests = new Map<string, FileRequest>()
  readonly #logged = new Set<string>()

  constructor(live: LiveBuild, options: ServerOptions, log: (text: string) => void) {
    this.#options = options
    this.#live = live
    this.#log = log
  }

  /** The warnings about the requests since the last page was sent, if they still apply. */
  get warnings(): Problem[] {
    return [...this.#requests.values()].flatMap((request) => this.#check(request) ?? [])
  }

  /** The new page asks for its files again, unless it no longer needs them. */
  startPage(): void {
    this.#requests.clear()
  }

  noteGiven(name: string): void {
    this.#given.add(name)
  }

  /** Notes a request for a file below the prefix, whether or not the build has it. */
  noteRequest(request: FileRequest): void {
    const { file, base, referer } = request
    if (this.#requests.size >= MOST_WARNINGS || referer?.includes(`${base}/_inspect`)) return
    const warning = this.#check(request)
    if (!warning) return
    // The app may well serve that URL, so the page is not told that it will fail.
    if (!this.#options.fallthrough) this.#requests.set(file, request)
    if (!this.#logged.has(file)) this.#log(formatProblem(warning))
    this.#logged.add(file)
  }

  #check({ file, base, referer }: FileRequest): Problem | undefined {
    const { manifest, files, skipped, unfingerprinted, origins } = this.#live.build
    const name = this.#nameOf(file)
    if (name === undefined) return files.has(file) ? undefined : this.#unpublished(file, base, skipped.get(file))
    if (name === file && this.#options.plainUrls === 'redirect') return undefined
    const isRealUrl = manifest.assets[name]?.file === file
    if (isRealUrl && (this.#given.has(name) || origins.get(name)?.kind === 'chunk')) return undefined
    if (unfingerprinted.has(name)) return undefined
    // Leaflet's stylesheet names its marker, and its script then asks for it too. Only the stylesheet's URL is rewritten.
    const isFromPage =
      referer !== undefined && URL.canParse(referer) && !new URL(referer).pathname.startsWith(`${base}/`)
    const referrers = Object.values(manifest.assets).filter(({ references }) => references?.includes(file))
    if (isRealUrl && referrers.some(({ type }) => type !== 'text/css' || !isFromPage)) return undefined

    const isBundle = origins.get(name)?.kind === 'bundle'
    const keep = isBundle ? `give the bundle "fingerprint: false"` : this.#setting(name)
    const why = this.#options.fallthrough ? ' unless the app serves it' : ', where its name has a fingerprint'
    return {
      message: `${base}/${file} will be a 404 in production${why}`,
      hint: `Get the URL from a helper, as in assets.path(${JSON.stringify(name)}), or import the file. If a library builds the URL, keep the plain name: ${keep}. For a page that the helpers do not write, set the server's option "plainUrls: 'redirect'". A URL from loadAssets, as in a mail, needs no change.`,
    }
  }

  /** A library asks for a file of its own that nothing else refers to. */
  #unpublished(name: string, base: string, reason: string | undefined): Problem | undefined {
    if (this.#options.fallthrough || !this.#live.sourceNamed(name) || name.endsWith('.map')) return undefined
    return {
      message: `${base}/${name} is a 404, in production too, because ${reason ?? 'nothing publishes that file'}`,
      hint: `To publish it under this name: ${this.#setting(name)}.`,
    }
  }

  #setting(name: string): string {
    // A library that builds one URL builds those of the neighbours too.
    const isLibrary = packageOf(this.#live.sourceNamed(name)?.path ?? '') && isMedia(name)
    const files = isLibrary ? `${posix.dirname(name)}/*${posix.extname(name)}` : name
    return staticSetting(this.#live.currentConfig, `{ files: ${JSON.stringify(files)}, fingerprint: false }`)
  }

  /** The name of the asset that a plain URL serves. */
  #nameOf(file: string): string | undefined {
    const { build } = this.#live
    if (!this.#names.has(build)) {
      const names = new Map<string, string>()
      for (const [name, entry] of Object.entries(build.manifest.assets)) names.set(name, name).set(entry.file, name)
      this.#names.set(build, names)
    }
    return this.#names.get(build)?.get(file)
  }
}
