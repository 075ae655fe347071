import { foldCase } from '../base/file-names.ts'
import { releaseOf } from './adopt.ts'
import type { Folder } from './folder.ts'
import { reconcile } from './history.ts'
import { DAMAGED_LOG_FILE, LOG_FILE, storedFiles } from './log.ts'
import { MANIFEST_FILE } from './manifest-file.ts'
import { applyPolicy, type Policy, type Retention } from './retention.ts'

export interface Cleaned extends Pick<Retention, 'kept' | 'retired'> {
  /** The size of each removed file, by name. */
  removed: Map<string, number>
  /** Files that were not removed, because they changed after they were written or are behind a symlink. */
  spared: string[]
}

/** Removes retired releases. The log is updated last, so an interrupted clean leaves no untracked files. */
export function cleanFolder(folder: Folder, policy: Policy, dryRun = false): Cleaned {
  const log = reconcile(folder.readLog(), folder.readManifest(), (manifest) => releaseOf(manifest, folder))
  const { kept, retired, files } = applyPolicy(log, policy, new Date())
  const cleaned: Cleaned = { kept, retired, removed: new Map(), spared: [] }
  const needed = new Map(
    kept.flatMap((release) => [...storedFiles(release).keys()]).map((name) => [foldCase(name), name]),
  )
  for (const [name, contents] of files) {
    const size = folder.sizeOf(name)
    const twin = needed.get(foldCase(name))
    if (size === undefined || (twin && folder.isSameFile(name, twin))) continue
    if (folder.owns(name) && contents.some((stored) => folder.holds(name, stored))) cleaned.removed.set(name, size)
    else cleaned.spared.push(name)
  }
  if (dryRun || log.releases.length === 0) return cleaned

  if (policy.all) folder.remove(MANIFEST_FILE)
  for (const name of cleaned.removed.keys()) folder.remove(name)
  if (policy.all) for (const name of [DAMAGED_LOG_FILE, LOG_FILE]) folder.remove(name)
  else folder.stageJson(LOG_FILE, { ...log, releases: kept })()
  folder.clearStaging()
  return cleaned
}
