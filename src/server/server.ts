import { posix, resolve } from 'node:path'
import { LRUCache } from 'lru-cache'
import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import { cleanPrefix, under } from '../../helpers/urls.ts'
import type { Backend, Development, Mount } from './backend.ts'
import { Fallthrough } from './fallthrough.ts'
import {
  type Answer,
  type AssetRequest,
  type AssetResponse,
  decodePath,
  errorResponse,
  isRead,
  NOT_FOUND,
} from './http.ts'
import type { EtaLike, Logger, ServerOptions } from './options.ts'
import { Pages } from './pages.ts'
import { PublicFolder } from './public-folder.ts'

const FINGERPRINT = /-[\da-f]{16}(?=\.[^/]+$)/
const MAY_BE_PRIVATE = /\.json|\.staging|\.map/i

/** The two packages differ in this: one can build and read a config, and the other cannot. */
export type Start = (options: ServerOptions, log: Logger) => Promise<AssetServer>

export async function serverOn(backend: Backend, options: ServerOptions, log: Logger): Promise<AssetServer> {
  try {
    return new AssetServer(backend, options, log)
  } catch (error) {
    await backend.close()
    throw error
  }
}

/** Decides what each request gets. It knows no framework: an adapter passes requests in, and sends the responses. */
export class AssetServer {
  readonly pages: Pages
  readonly publicFolder: PublicFolder | undefined
  /** Present if paths below the prefix may go on to the app. */
  readonly fallthrough: Fallthrough | undefined
  readonly development: Development | undefined
  readonly outDir: string
  /** False if a front server sends the files. */
  readonly servesFiles: boolean
  readonly #backend: Backend
  readonly #outDirFiles: Fallthrough
  readonly #options: ServerOptions
  // A mount point may have parameters, such as a language.
  readonly #mounts = new LRUCache<string, Mount>({ max: 200 })

  constructor(backend: Backend, options: ServerOptions, log: Logger) {
    const { root, outDir, development } = backend
    this.#backend = backend
    this.#options = options
    this.outDir = outDir
    this.development = development
    this.servesFiles = development !== undefined || options.serve !== false
    this.#outDirFiles = new Fallthrough(backend)
    this.fallthrough = options.fallthrough ? this.#outDirFiles : undefined
    this.pages = new Pages(backend, options, log)
    this.publicFolder = options.public ? new PublicFolder(resolve(root, options.public), backend, log) : undefined
  }

  /** `base` is the URL path at which the app has mounted the server. */
  mountAt(base: string): Mount {
    let mount = this.#mounts.get(base)
    if (!mount) {
      const cleanBase = cleanPrefix(base)
      const path = under(cleanBase, under(cleanPrefix(this.#options.prefix ?? ''), this.#backend.prefix))
      mount = { base: cleanBase, path, catalog: this.#backend.catalogAt(path) }
      this.#mounts.set(base, mount)
    }
    return mount
  }

  /** Returns the helpers for use outside a request. They also become the fallback in Eta's templates. */
  sharedHelpers({ catalog }: Mount): Assets {
    const assets = bindHelpers(catalog)
    if (this.#options.eta) addToEta(this.#options.eta, assets)
    return assets
  }

  /** Answers a request for `name`, a decoded path below the prefix. Returns undefined if the app should answer it. */
  respond(mount: Mount, name: string, request: AssetRequest): Answer {
    const answer = this.#backend.respond(name, request, mount.path)
    if (answer instanceof Promise) return answer.then((response) => response ?? this.#miss(mount, name))
    return answer ?? this.#miss(mount, name)
  }

  /** As `respond`, for a framework that shows us every request. `encodedPath` is the URL's whole path. */
  respondTo(mount: Mount, encodedPath: string, request: AssetRequest): Answer {
    if (!isRead(request)) return undefined
    const path = decodePath(encodedPath)
    const folder = `${decodePath(mount.path)}/`
    if (path === undefined) {
      const isOurs = this.servesFiles && mount.path !== mount.base && encodedPath.startsWith(folder)
      return isOurs ? errorResponse(400, 'The URL is malformed') : undefined
    }
    if (this.servesFiles && path.startsWith(folder)) return this.respond(mount, path.slice(folder.length), request)
    if (!MAY_BE_PRIVATE.test(path)) return undefined
    // The app's static file server may come next, and takes `//Assets/./releases.json` for the same file.
    const plain = posix.normalize(path.replaceAll('\\', '/'))
    const isBelow = plain.toLowerCase().startsWith(folder.toLowerCase())
    if (!isBelow) return undefined
    const name = plain.slice(folder.length)
    // Unless the app shares the prefix or a front server has it, no spelling of it leads to a manifest either.
    const isOutDirSecret = this.servesFiles && !this.fallthrough && this.#outDirFiles.isPrivate(name)
    return isOutDirSecret || !this.#mayGoOn(name) ? NOT_FOUND : undefined
  }

  /** Whether a file of `outDir` is the log, a hidden source map or part of an unfinished write. */
  isPrivate(name: string): boolean {
    if (/^(releases\.json|\.staging\/)/i.test(name)) return true
    const file = name.replace(/\.(br|gz)$/i, '')
    return /\.map$/i.test(file) && !this.#backend.publishes(file)
  }

  close(): Promise<void> {
    this.development?.disconnect()
    return this.#backend.close()
  }

  /** With `fallthrough`, or without a prefix, the app shares the files' URLs, and answers all but what looks like ours. */
  #miss({ base, path, catalog }: Mount, name: string): AssetResponse | undefined {
    // The app's own files may have such a hash too, so with `fallthrough` it must follow an asset's name.
    const isOurs = this.fallthrough
      ? FINGERPRINT.test(name) && Object.hasOwn(catalog().manifest.assets, name.replace(FINGERPRINT, ''))
      : path !== base || FINGERPRINT.test(name)
    return !isOurs && this.#mayGoOn(name) ? undefined : NOT_FOUND
  }

  #mayGoOn(name: string): boolean {
    return this.fallthrough?.allows(name) ?? !this.isPrivate(posix.normalize(`./${name}`))
  }
}

/** Makes `assets` a variable in templates. It is the response's helpers if they were passed, and otherwise the app's. */
function addToEta(eta: EtaLike, assets: Assets): void {
  const header = `var assets = ${eta.config.varName}?.assets ?? this.config.assets;`
  Object.assign(eta.config, { assets })
  if (!eta.config.functionHeader.includes(header)) eta.config.functionHeader = `${header}${eta.config.functionHeader}`
}
