import type { Catalog } from '../../helpers/catalog.ts'
import { cleanPrefix, type Host, under } from '../../helpers/urls.ts'
import type { Mode } from '../build.ts'
import type { ProjectOptions } from '../config/load.ts'

/** The part of an Eta instance that the plugin touches. */
export interface EtaLike {
  config: { functionHeader: string; varName: string }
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
