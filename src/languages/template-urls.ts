import type { Assets } from '../../helpers/assets.ts'
import { encodePath } from '../../helpers/urls.ts'
import { ASSET_SCHEME, type SourceFile } from '../api/plugin.ts'

/** The helpers for a source that is a template. A stylesheet's URLs are relative, and so work under any host. */
export function helpersFor(source: SourceFile, assets: Assets): Assets {
  if (!source.name.endsWith('.css')) return assets
  const relative = (name: string): string => {
    // For the error, should there be no such asset.
    assets.path(name)
    return ASSET_SCHEME + encodePath(name)
  }
  return { ...assets, path: relative, url: relative }
}
