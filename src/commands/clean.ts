import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { loadConfig, type ProjectOptions } from '../config/load.ts'
import { AssetError } from '../errors.ts'
import { Folder } from '../release/folder.ts'
import { LOG_FILE } from '../release/log.ts'
import { MANIFEST_FILE } from '../release/manifest-file.ts'
import { applyPolicy, type Policy } from '../release/retention.ts'
import { parseDuration } from '../units.ts'

export interface CleanOptions extends ProjectOptions {
  /** How many releases stay besides the current one. 2 by default. */
  keep?: number
  /** Releases replaced less than this long ago stay too: `30m`, `7d`, or seconds. `1h` by default. */
  age?: string | number
  /** Removes everything that `write` made. */
  all?: boolean
  dryRun?: boolean
}

export interface CleanResult {
  /** Release ids, oldest first. */
  kept: string[]
  retired: string[]
  removed: string[]
  /** The size of the removed files. */
  bytes: number
}

export async function clean(options: CleanOptions = {}): Promise<CleanResult> {
  const policy = policyOf(options)
  const folder = new Folder((await loadConfig(options)).outDir)
  const log = folder.readLog()
  const { kept, retired, files } = applyPolicy(log, policy, new Date())
  if (!options.dryRun && retired.length > 0) {
    const names = [...files.keys(), ...(policy.all ? [MANIFEST_FILE, LOG_FILE] : [])]
    for (const name of names) rmSync(join(folder.path, name), { force: true })
    if (!policy.all) folder.stageJson(LOG_FILE, { ...log, releases: kept })()
    folder.clearStaging()
  }
  return {
    kept: kept.map(({ id }) => id),
    retired: retired.map(({ id }) => id),
    removed: [...files.keys()].sort(),
    bytes: [...files.values()].reduce((sum, size) => sum + size, 0),
  }
}

function policyOf({ keep = 2, age = '1h', all = false }: CleanOptions): Policy {
  const milliseconds = parseDuration(age)
  if (!Number.isInteger(keep) || keep < 0) throw new AssetError(`"keep" must be a whole number, not ${keep}`)
  if (milliseconds === undefined) throw new AssetError(`"age" must be a time such as 30m, 1h or 7d, not "${age}"`)
  return { keep, age: milliseconds, all }
}
