import type { FastifyInstance } from 'fastify'
import type { Catalog } from '../../helpers/catalog.ts'
import { cleanPrefix, type Host, under } from '../../helpers/urls.ts'
import type { Mode } from '../api/build.ts'
import type { ProjectOptions } from '../api/commands.ts'

/** The part of an Eta instance that the plugin touches. */
export interface EtaLike {
  config: { functionHeader: string; varName: string; views?: string }
}

export interface FastifyAssetsOptions extends ProjectOptions {
  /** Default: `production` if `NODE_ENV` is `production`, otherwise `development`. */
  mode?: Mode
  /** The path of the manifest. With it, production reads no config. */
  manifest?: string
  /** Replaces the config's `host`. */
  host?: Host
  /** `false` leaves serving in production to nginx or a CDN. */
  serve?: boolean
  /** The size of the in-memory file cache: bytes, or a size such as `'64 MB'`, the default. */
  memory?: number | string
  /** Lets Apache or lighttpd send the files, through `X-Sendfile`. */
  xSendfile?: boolean
  /** Lets nginx send the files. The value is the path of an internal location that maps to `outDir`. */
  xAccelRedirect?: string
  /** Adds a `Link` header for the scripts and stylesheets that a page used. */
  preload?: boolean
  /** Sends those links as 103 Early Hints the next time the route is requested. */
  earlyHints?: boolean
  /** `warn` logs an unknown asset and writes its plain path, instead of throwing. */
  unknown?: 'error' | 'warn'
  /** `false` turns off live reload in development. */
  liveReload?: boolean
  /** The folders in which a change reloads the page. By default Eta's, else `views` and `templates`. */
  views?: string | string[]
  /** Makes `assets` available as a variable in this Eta instance's templates. */
  eta?: EtaLike
  /** Fastify's own option: the path below which the plugin is mounted. */
  prefix?: string
}

/** Returns the current catalog, for the helpers. */
export type CatalogSource = () => Catalog

/** Returns where the files are served: `url` is the public path, and `route` is that path relative to `mount`. */
export function mountPoint(
  mount: string,
  options: FastifyAssetsOptions,
  prefix: string,
): { url: string; route: string } {
  const base = cleanPrefix(mount)
  const url = under(base + cleanPrefix(options.prefix ?? ''), prefix)
  return { url, route: url.slice(base.length) }
}

export function unknownHandler(
  app: FastifyInstance,
  { unknown }: FastifyAssetsOptions,
): ((error: Error) => void) | undefined {
  return unknown === 'warn' ? ({ message }) => app.log.warn(message) : undefined
}
