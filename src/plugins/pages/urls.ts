import { posix } from 'node:path'
import type { Context, SourceFile } from '../../api/plugin.ts'

/** Where a URL is written: in `file`, on a site whose top is the folder `base` of the load path. */
export interface Origin {
  file: SourceFile
  base: string
}

/** The decoded path of a URL on the same site. */
export function localPath(url: string): string | undefined {
  const path = url.trim().replace(/[?#].*/s, '')
  if (path === '' || /^([a-z][a-z\d+.-]*:|\/\/)/i.test(path)) return undefined
  try {
    return decodeURIComponent(path)
  } catch {
    // Browsers take a lone "%" as it is.
    return path
  }
}

/** The logical names that a path may mean: as a browser reads it, and then from the top of the load path. */
export function namesFor(path: string, { file, base }: Origin): string[] {
  const start = path.startsWith('/') ? base : posix.dirname(file.name)
  return [posix.join('.', start, path), posix.join('.', path)].filter((name) => !name.startsWith('../'))
}

export function fileAt(path: string, origin: Origin, context: Context): SourceFile | undefined {
  const beside = path.startsWith('/') ? undefined : context.find(`./${path}`, { from: origin.file.path })
  return namesFor(path, origin).reduce((found, name) => found ?? context.find(name), beside)
}
