import type { Assets } from '../../helpers/assets.ts'
import { encodePath } from '../../helpers/urls.ts'
import type { Context } from '../api/context.ts'
import type { SourceFile } from '../api/plugin.ts'

/** The helpers for a source that is a template. A stylesheet's URLs are relative, and so work under any host. */
export function helpersFor(source: SourceFile, assets: Assets, context: Context): Assets {
  if (!source.name.endsWith('.css')) return assets
  const relative = (name: string): string => {
    // This throws if there is no such asset.
    assets.path(name)
    return context.cssReference(encodePath(name))
  }
  return { ...assets, path: relative, url: relative }
}
