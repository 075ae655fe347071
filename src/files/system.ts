// What the file system says right now. A build asks through `Disk`, which remembers the answers.

import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs'
import { sep } from 'node:path'

export interface Entry {
  path: string
  isFolder: boolean
  isLink: boolean
}

/** A folder's entries, by their names in NFC. */
export type Listing = ReadonlyMap<string, Entry>

export function realPath(path: string): string {
  return stat(path) ? realpathSync.native(path) : ''
}

// The coarsest clock of a file system in use, FAT's.
const CLOCK_STEP_MS = 2000

/** A file's inode, size and times. The change time moves even when a tool puts the modification time back. */
export function signatureOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : 'absent'
}

/** Returns undefined for a file that changed just now, since a second change in the same clock step would not show. */
export function reliableSignatureOf(stats: Stats | undefined): string | undefined {
  return stats && Date.now() - stats.ctimeMs < CLOCK_STEP_MS ? undefined : signatureOf(stats)
}

export function stat(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })
  } catch {
    // A symlink that points at itself, or a path through a file.
    return undefined
  }
}

/** `onBrokenLink` is called for a symlink that leads nowhere. */
export function readListing(folder: string, onBrokenLink?: () => void): Listing {
  const listing = new Map<string, Entry>()
  if (!stat(folder)?.isDirectory()) return listing
  const base = folder.endsWith(sep) ? folder : folder + sep
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = base + entry.name
    const isLink = entry.isSymbolicLink()
    const target = isLink ? stat(path) : entry
    if (!target) onBrokenLink?.()
    if (target?.isFile() || target?.isDirectory()) {
      listing.set(entry.name.normalize('NFC'), { path, isFolder: target.isDirectory(), isLink })
    }
  }
  return listing
}

export function namesIn(listing: Listing): string {
  return [...listing]
    .map(([name, { isFolder }]) => (isFolder ? `${name}/` : name))
    .sort()
    .join('\n')
}
