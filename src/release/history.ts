import type { Manifest } from '../../helpers/manifest.ts'
import { type Release, type ReleaseLog, releaseId } from './log.ts'

export function currentOf({ releases }: ReleaseLog): Release | undefined {
  return releases.findLast(({ startedAt, replacedAt }) => startedAt && !replacedAt)
}

/** Returns the log with a release added. One that is already listed keeps only its timestamps. */
export function withRelease(log: ReleaseLog, release: Release, now: Date): ReleaseLog {
  const earlier = log.releases.find(({ id }) => id === release.id)
  const incomingAt = earlier && earlier === currentOf(log) ? undefined : now.toISOString()
  if (!earlier) return { ...log, releases: [...log.releases, { ...release, incomingAt }] }
  const { assets, files } = release
  return {
    ...log,
    releases: log.releases.map((other) => (other === earlier ? { ...earlier, assets, files, incomingAt } : other)),
  }
}

/** Returns the log with releases from elsewhere. If it has a current release of its own, that stays current. */
export function withImported(log: ReleaseLog, imported: Release[], now: Date): ReleaseLog {
  const current = currentOf(log) ?? currentOf({ ...log, releases: imported })
  const releases = new Map(imported.map((release) => [release.id, release]))
  for (const own of log.releases) {
    const other = releases.get(own.id)
    const times = own.startedAt ? {} : { startedAt: other?.startedAt, replacedAt: other?.replacedAt }
    releases.set(own.id, { ...own, ...times })
  }
  const settled = [...releases.values()].map((release) => {
    const isReplaced = release.startedAt && release.id !== current?.id
    return isReplaced ? { ...release, replacedAt: release.replacedAt ?? now.toISOString() } : release
  })
  const endOf = ({ startedAt, replacedAt }: Release): number =>
    startedAt ? Date.parse(replacedAt ?? '') || Number.MAX_VALUE : 0
  return { ...log, releases: settled.sort((a, b) => endOf(a) - endOf(b)) }
}

/** Returns the log with `id` as the current release, and the previous one marked as replaced. */
export function withCurrent(log: ReleaseLog, id: string, now: Date): ReleaseLog {
  const time = now.toISOString()
  const current = currentOf(log)
  const settled = log.releases.map((release) => {
    const replacedAt = release.id !== id && release.startedAt ? (release.replacedAt ?? time) : undefined
    const startedAt = release.id === id && release !== current ? time : release.startedAt
    return { ...release, startedAt, replacedAt, incomingAt: undefined }
  })
  return {
    ...log,
    releases: [...settled.filter((other) => other.id !== id), ...settled.filter((other) => other.id === id)],
  }
}

/**
 * Updates the log to match the manifest, which decides what is current: a write may have been killed between the two
 * files, or someone may have restored an older manifest. `adopt` creates the release for a manifest not in the log.
 */
export function reconcile(
  log: ReleaseLog,
  manifest: Manifest | undefined,
  adopt: (manifest: Manifest) => Release,
): ReleaseLog {
  const id = manifest && releaseId(manifest)
  if (!manifest || !id || currentOf(log)?.id === id) return log
  const now = new Date()
  return withCurrent(
    log.releases.some((release) => release.id === id) ? log : withRelease(log, adopt(manifest), now),
    id,
    now,
  )
}
