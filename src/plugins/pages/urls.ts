import { posix } from 'node:path'
import type { Context, SourceFile } from '../../api/plugin.ts'
import { attempt } from '../../base/errors.ts'

/** The context of a URL: the `file` that contains it, and the load path folder `base` that is the site's root. */
export interface Origin {
  file: SourceFile
  base: string
}

/** Returns the decoded path of a URL, or undefined if the URL has no path or points to another site. */
export function localPath(url: string): string | undefined {
  const path = url.trim().replace(/[?#].*/s, '')
  if (path === '' || /^([a-z][a-z\d+.-]*:|\/\/)/i.test(path)) return undefined
  // Browsers treat a lone "%" literally.
  return attempt(() => decodeURIComponent(path)) ?? path
}

/** Lists the logical names that a path may mean: first as a browser resolves it, then relative to the load path. */
export function namesFor(path: string, { file, base }: Origin): string[] {
  const start = path.startsWith('/') ? base : posix.dirname(file.name)
  return [posix.join('.', start, path), posix.join('.', path)].filter((name) => !name.startsWith('../'))
}

export function fileAt(path: string, origin: Origin, context: Context): SourceFile | undefined {
  const beside = path.startsWith('/') ? undefined : context.find(`./${path}`, { from: origin.file.path })
  return namesFor(path, origin).reduce((found, name) => found ?? context.find(name), beside)
}
