import type { Manifest, ManifestEntry } from '../../helpers/manifest.ts'
import { AssetError } from '../base/errors.ts'
import type { Folder } from './folder.ts'
import { type FileRecord, type Release, storedFiles } from './log.ts'

/**
 * Adds the current release's other assets to the manifest of a partial build. Returns the files to keep for them,
 * including earlier versions of rebuilt assets that they still refer to.
 */
export function keepOtherAssets(
  manifest: Manifest,
  folder: Folder,
  current: Release,
  before: Manifest,
): Release['files'] {
  const named = ({ imports = [], styles = [], lazy = [] }: ManifestEntry): string[] => [...imports, ...styles, ...lazy]
  const rest = Object.entries(before.assets).filter(([name]) => !Object.hasOwn(manifest.assets, name))
  const inUse = new Set(rest.filter(([name]) => !name.startsWith('_chunks/')).flatMap(([, entry]) => named(entry)))
  const kept = rest.filter(([name]) => !name.startsWith('_chunks/') || inUse.has(name))
  Object.assign(manifest.assets, Object.fromEntries(kept))

  const needs = new Map(
    Object.values(before.assets).map(({ file, map, references = [] }) => [
      file,
      [...references, ...(map ? [map] : [])],
    ]),
  )
  const files: Record<string, FileRecord> = {}
  const wanted = new Set(kept.map(([, { file }]) => file))
  for (const name of wanted) {
    const record = current.files[name]
    if (!record) continue
    files[name] = { ...record, needs: needs.get(name) ?? record.needs }
    for (const other of [`${name}.map`, ...(files[name].needs ?? [])]) wanted.add(other)
  }
  for (const [name, stored] of storedFiles({ files })) {
    if (folder.holds(name, stored) || files[name]?.hidden) continue
    throw new AssetError(`${name} is damaged or missing, and is not in this subset`, {
      hint: 'Run "assets write" without names.',
    })
  }
  return files
}
