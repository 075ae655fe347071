import { basename, dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { FileImporter } from 'sass'
import type { Context } from '../../plugin.ts'
import { splitPackage } from '../../sources/project.ts'

/** Finds what Sass did not find beside the importing file: on the load path, then in packages. */
export function loadPathImporter(context: Context, entry: string): FileImporter<'sync'> {
  return {
    findFileUrl(url, { containingUrl }) {
      const from = containingUrl?.protocol === 'file:' ? fileURLToPath(containingUrl) : entry
      const name = decodeURIComponent(url).replace(/^~/, '')
      const { packageName, subpath } = splitPackage(name)
      // Looking beside the file again tells the cache that a new file there would win.
      for (const folder of [dirname(from), ...context.paths]) {
        if (isImportable(context, join(folder, name))) return pathToFileURL(join(folder, name))
      }
      const installed = context.findPackage(packageName, from)
      return installed ? pathToFileURL(join(installed, subpath)) : null
    },
  }
}

/** Whether any of the files exists that Sass would try for this path. */
export function isImportable(context: Context, path: string): boolean {
  const spellings = (stem: string): string[] =>
    (/\.(s[ac]ss|css)$/.test(stem) ? [''] : ['.scss', '.sass', '.css']).flatMap((extension) =>
      ['', '_'].map((mark) => join(dirname(stem), mark + basename(stem) + extension)),
    )
  return [...spellings(path), ...spellings(join(path, 'index'))].filter((file) => context.exists(file)).length > 0
}
