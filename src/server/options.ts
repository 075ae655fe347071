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
  /** `production` when `NODE_ENV` is, else `development`. */
  mode?: Mode
  /** The path of the manifest. With it, production reads no config. */
  manifest?: string
  /** Replaces the config's `host`. */
  host?: Host
  /** `false` leaves serving in production to nginx or a CDN. */
  serve?: boolean
  /** How much of the served files is held in memory: bytes, or a size such as `'64 MB'`, the default. */
  memory?: number | string
  /** Has Apache or lighttpd send the files, through `X-Sendfile`. */
  xSendfile?: boolean
  /** Has nginx send the files: the path of an internal location that stands for `outDir`. */
  xAccelRedirect?: string
  /** Adds a `Link` header for the scripts and stylesheets that a page used. */
  preload?: boolean
  /** Sends those links as 103 Early Hints the next time that the route is asked for. */
  earlyHints?: boolean
  /** `warn` logs an unknown asset and writes its plain path, instead of throwing. */
  unknown?: 'error' | 'warn'
  /** `false` keeps pages in development from following changes. */
  liveReload?: boolean
  /** The folders in which a change reloads the page. By default Eta's, else `views` and `templates`. */
  views?: string | string[]
  /** Makes `assets` a bare name in this instance's templates. */
  eta?: EtaLike
  /** Fastify's own option: the path below which the plugin is mounted. */
  prefix?: string
}

/** Gives the helpers' current view of the assets. */
export type CatalogSource = () => Catalog

/** Where the files are served: `url` as browsers ask for it, and `route` as it is registered on `mount`. */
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
