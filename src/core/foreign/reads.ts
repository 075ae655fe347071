import { dirname, join, relative } from 'node:path'
import { digestValue, sha256 } from '../../base/digest.ts'
import type { Reader } from '../../base/reader.ts'
import type { Disk } from '../../files/disk.ts'
import { namesIn } from '../../files/system.ts'

/** One thing that foreign code read. `name` is a path, or the name of an environment variable. */
export interface Read {
  what: 'file' | 'stat' | 'exists' | 'folder' | 'link' | 'env' | 'envNames' | 'cwd'
  name: string
}

export function isPath({ what }: Read): boolean {
  return what !== 'env' && what !== 'envNames' && what !== 'cwd'
}

/** What that read would give now, in a form that is the same in every checkout and gives away no secret. */
export function valueOfRead({ what, name }: Read, disk: Disk, root: string): string {
  if (what === 'env') return digestValue(process.env[name])
  if (what === 'envNames') return digestValue(Object.keys(process.env).sort())
  if (what === 'cwd') return relative(root, process.cwd())
  const kind = disk.kindOf(name)
  try {
    if (what === 'link' && kind !== 'absent') return relative(root, disk.realPath(name))
    if (what === 'file' && kind === 'file') return disk.hash(name)
    return what === 'folder' && kind === 'folder' ? sha256(namesIn(disk.list(name))) : kind
  } catch {
    return 'unreadable'
  }
}

/** Looks at files as Node's module loader does. */
export function diskReader(disk: Disk): Reader {
  return {
    exists: (path) => disk.kindOf(path) === 'file',
    read: (path) => disk.bytes(path).toString(),
    findPackage(name, from = '') {
      for (let folder = dirname(from); ; folder = dirname(folder)) {
        const path = join(folder, 'node_modules', name)
        if (disk.kindOf(path) === 'folder') return disk.realPath(path)
        if (folder === dirname(folder)) return undefined
      }
    },
  }
}
