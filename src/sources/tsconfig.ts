import { dirname, join, resolve } from 'node:path'
import { isRecord } from '../../helpers/manifest.ts'
import type { Context } from '../plugin.ts'
import { splitPackage } from './project.ts'

type Reader = Pick<Context, 'exists' | 'read' | 'findPackage'>

/** Only within the project: a tsconfig.json above it would make the output depend on where it is checked out. */
export function nearestTsconfig(path: string, root: string, reader: Reader): string | undefined {
  for (let folder = dirname(path); folder.startsWith(root); folder = dirname(folder)) {
    if (reader.exists(join(folder, 'tsconfig.json'))) return join(folder, 'tsconfig.json')
    if (folder === root) break
  }
  return undefined
}

/** Reads a tsconfig and all that it extends or refers to, so that the cache knows them. The compiler does not tell. */
export async function trackTsconfig(tsconfig: string, reader: Reader): Promise<void> {
  const { parse } = await import('jsonc-parser')
  const paths = new Set([tsconfig])
  for (const path of paths) {
    const config: unknown = parse(reader.read(path))
    if (!isRecord(config)) continue
    const references = [config.references].flat().map((entry) => isRecord(entry) && `./${entry.path}`)
    for (const name of [config.extends, references].flat()) {
      if (typeof name !== 'string') continue
      const { packageName, subpath } = splitPackage(name)
      const installed = /^[./]/.test(name) ? undefined : reader.findPackage(packageName, path)
      const base = installed ? join(installed, subpath) : resolve(dirname(path), name)
      const found = [base, `${base}.json`, join(base, 'tsconfig.json')].find((other) => reader.exists(other))
      if (found) paths.add(found)
    }
  }
}
