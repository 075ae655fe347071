import { existsSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { encodePath } from '../../helpers/urls.ts'
import { AssetError, attempt } from '../base/errors.ts'
import { isInside, isSafeName } from '../base/file-names.ts'
import type { Backend, Mount } from './backend.ts'
import { withinSize } from './files/conditions.ts'
import { type AssetRequest, type AssetResponse, decodePath, errorResponse, isRead } from './http.ts'
import type { Logger } from './options.ts'

/** An encoded letter, digit, dot, dash, underscore or slash. */
const NEEDLESSLY_ENCODED = /%(2[d-f]|3\d|[46][1-9a-f]|[57][\da]|5f)/i

export interface PublicFile {
  /** Relative to the folder. */
  name: string
  size: number
}

/** The folder whose files are served at the site's root, under their own names. */
export class PublicFolder {
  readonly path: string
  readonly #outDir: string

  constructor(path: string, { root, outDir }: Backend, log: Logger) {
    this.path = path
    this.#outDir = outDir
    if (contains(path, root)) {
      throw new AssetError(`"public" is ${path}, which would put the project's sources on the web`, {
        hint: `Name a folder that holds only public files, such as "public".`,
      })
    }
    if (contains(outDir, path)) {
      throw new AssetError(`"public" is ${path}, and nothing in outDir is served as a public file`, {
        hint: `Give outDir a folder of its own, such as the default, "public/assets".`,
      })
    }
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
      log.warn(`"public" is ${path}, which is not a folder.`)
  }

  /** Returns the file for a request, if there is one. `encodedPath` is the URL's whole path. */
  find({ base }: Mount, encodedPath: string, request: AssetRequest): PublicFile | undefined {
    if (!isRead(request) || !encodedPath.startsWith(`${base}/`)) return undefined
    // `/%61dmin%2Fx` would get past the app's check for `/admin/`.
    if (NEEDLESSLY_ENCODED.test(encodedPath)) return undefined
    const name = decodePath(encodedPath.slice(base.length + 1))?.replace(/(^|\/)$/, '$1index.html')
    if (!name || !isSafeName(name) || /(^|\/)\./.test(name.replace(/^\.well-known\//, ''))) return undefined
    const path = join(this.path, name)
    // The name may be too long, or lead through a file.
    const stats = attempt(() => statSync(path, { throwIfNoEntry: false }))
    return stats?.isFile() && !contains(this.#outDir, path) ? { name, size: stats.size } : undefined
  }

  /** Uses the library behind @fastify/static, so that a public file has the same headers in every framework. */
  async respond({ name, size }: PublicFile, { method, headers }: AssetRequest): Promise<AssetResponse> {
    const { default: send } = await import('@fastify/send')
    const request = { method, headers: { ...headers, range: headers.range && withinSize(headers.range, size) } }
    const options = { root: this.path, dotfiles: 'allow' } as const
    const sent = await send(request as unknown as Readable, `/${encodePath(name)}`, options)
    const status = sent.statusCode
    if (sent.type !== 'file') return errorResponse(status >= 400 ? status : 404, '')
    const named = Object.entries(sent.headers).map(([header, value]) => [header.toLowerCase(), String(value)])
    const hasBody = method !== 'HEAD' && status !== 304
    return { status, headers: Object.fromEntries(named), body: hasBody ? sent.stream : undefined }
  }
}

/** Compares real paths, so that neither a symlink nor a disk that ignores case leads into the folder unseen. */
function contains(folder: string, path: string): boolean {
  const [outer = '', inner = ''] = [folder, path].map((name) => (existsSync(name) ? realpathSync.native(name) : name))
  return isInside(inner, outer)
}
