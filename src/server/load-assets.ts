import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import type { CatalogSource } from '../../helpers/catalog.ts'
import { AssetError } from '../base/errors.ts'
import { type Logger, type MiddlewareOptions, type ServerOptions, STANDARD_ERROR } from './options.ts'
import type { Start } from './server.ts'

export interface LoadAssetsOptions extends MiddlewareOptions {
  /** Where the app is reached, such as `https://example.com`. With it, all URLs are absolute. */
  origin?: string
}

export type OpenCatalog = (options: ServerOptions, log: Logger) => Promise<CatalogSource>

/** Returns helpers that belong to no server. */
export async function loadHelpers(open: OpenCatalog, { origin, ...options }: LoadAssetsOptions): Promise<Assets> {
  const checked = origin === undefined || origin === null ? undefined : checkOrigin(origin)
  const source = await open(options, options.logger ?? STANDARD_ERROR)
  if (!checked) return bindHelpers(source)
  return bindHelpers(Object.assign(() => source().withOrigin(checked), { refresh: source.refresh }))
}

/** Finds the release as a server does, so that both write the same URLs. */
export function releaseCatalog(start: Start): OpenCatalog {
  return async (options, log) => {
    const server = await start(
      { ...options, from: undefined, public: undefined, serve: false, workersFrom: 'host' },
      log,
    )
    await server.close()
    return server.mountAt('').catalog
  }
}

function checkOrigin(origin: string): string {
  const url = URL.canParse(origin) ? new URL(origin) : undefined
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin
  throw new AssetError('the option "origin" of loadAssets must be a scheme and a host, such as "https://example.com"', {
    hint: 'If the app is mounted below a path, pass that path as "prefix".',
  })
}
