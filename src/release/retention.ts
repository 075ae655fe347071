import { type Release, type ReleaseLog, storedFiles } from './log.ts'

export interface Policy {
  /** How many releases stay besides the current one. */
  keep: number
  /** Releases replaced less than this many milliseconds ago stay too. */
  age: number
  all: boolean
}

export interface Retention {
  kept: Release[]
  retired: Release[]
  /** The files that only retired releases name, with their sizes. */
  files: Map<string, number>
}

/** Age counts from when a release was replaced: until then, pages were still being sent that name its files. */
export function applyPolicy({ releases }: ReleaseLog, { keep, age, all }: Policy, now: Date): Retention {
  const replaced = releases.filter(({ replacedAt }) => replacedAt)
  const latest = new Set(replaced.slice(Math.max(0, replaced.length - keep)))
  const stays = (release: Release): boolean => {
    if (all || !release.startedAt) return false
    return !release.replacedAt || latest.has(release) || now.getTime() - Date.parse(release.replacedAt) < age
  }
  const kept = releases.filter(stays)
  const retired = releases.filter((release) => !stays(release))
  const needed = new Set(kept.flatMap((release) => [...storedFiles(release).keys()]))
  const files = retired.flatMap((release) => [...storedFiles(release)]).filter(([name]) => !needed.has(name))
  return { kept, retired, files: new Map(files.map(([name, { size }]) => [name, size])) }
}
