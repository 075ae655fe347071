import type { CleanOptions } from '../api/commands.ts'
import { AssetError } from '../base/errors.ts'
import { parseDuration } from '../base/units.ts'
import { type Release, type ReleaseLog, type Stored, storedFiles } from './log.ts'

export interface Policy {
  /** How many releases stay besides the current one. */
  keep: number
  /** Releases replaced less than this many milliseconds ago stay too. */
  age: number
  all: boolean
  /** How many milliseconds an unfinished release is assumed to be still in progress. Not needed under a lock. */
  patience?: number
}

export interface Retention {
  kept: Release[]
  retired: Release[]
  /** The files that only retired releases use, each with every version that was written under its name. */
  files: Map<string, Stored[]>
}

export function policyOf({ keep = 2, age = '1h', all = false }: CleanOptions): Policy {
  const milliseconds = parseDuration(age)
  if (!Number.isInteger(keep) || keep < 0) throw new AssetError(`"keep" must be a whole number, not ${keep}`)
  if (milliseconds === undefined) throw new AssetError(`"age" must be a time such as 30m, 1h or 7d, not "${age}"`)
  return { keep, age: milliseconds, all }
}

/** Age is measured from when a release was replaced, because until then new pages still referred to its files. */
export function keptReleases<T extends Release>(
  releases: T[],
  { keep, age, all, patience = 0 }: Policy,
  now: Date,
): T[] {
  const replaced = releases.filter(({ replacedAt }) => replacedAt)
  const latest = new Set<Release>(replaced.slice(Math.max(0, replaced.length - keep)))
  const stays = (release: Release): boolean => {
    const isWithin = (time: string, span: number): boolean => now.getTime() - Date.parse(time) < span
    const { startedAt, replacedAt, incomingAt, files } = release
    if (all) return false
    if (incomingAt && (isWithin(incomingAt, patience) || Object.values(files).some(({ fixed }) => fixed))) return true
    return startedAt !== undefined && (!replacedAt || latest.has(release) || isWithin(replacedAt, age))
  }
  return releases.filter(stays)
}

export function applyPolicy({ releases }: ReleaseLog, policy: Policy, now: Date): Retention {
  const kept = keptReleases(releases, policy, now)
  const retired = releases.filter((release) => !kept.includes(release))
  const needed = new Set(kept.flatMap((release) => [...storedFiles(release).keys()]))
  const files = new Map<string, Stored[]>()
  for (const [name, stored] of retired.flatMap((release) => [...storedFiles(release)])) {
    if (!needed.has(name)) files.set(name, [...(files.get(name) ?? []), stored])
  }
  return { kept, retired, files }
}
