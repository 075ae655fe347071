import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { bytewise } from '../base/digest.ts'
import { isClutter } from '../base/file-names.ts'

/** The files down to some depth, relative to the folder, in bytewise order. The cache does not hear of it. */
export function filesBelow(folder: string, depth: number): string[] {
  if (depth === 0 || !isFolder(folder)) return []
  return readdirSync(folder)
    .filter((name) => !isClutter(name) && name !== 'node_modules')
    .flatMap((name) => {
      const path = join(folder, name)
      return isFolder(path) ? filesBelow(path, depth - 1).map((inner) => `${name}/${inner}`) : [name]
    })
    .sort(bytewise)
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory()
  } catch {
    // Not there, a path through a file, or a loop of links.
    return false
  }
}
