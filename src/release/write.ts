import type { Manifest } from '../../helpers/manifest.ts'
import type { Folder } from './folder.ts'
import { LOG_FILE, type Release, type ReleaseLog, withCurrent } from './log.ts'
import { MANIFEST_FILE } from './manifest-file.ts'
import type { Prepared } from './prepare.ts'

/**
 * Makes a release current. All is written out of sight first, so a full disk changes nothing. Then the log names the
 * files, so none is ever an orphan; then they move in; and the manifest goes last, so it never names a missing file.
 */
export function writeRelease(
  folder: Folder,
  log: ReleaseLog,
  manifest: Manifest,
  { release, missing }: Prepared,
): void {
  const announced = withRelease(log, release)
  const switched = withCurrent(announced, release.id, new Date())
  folder.clearStaging()
  try {
    const steps = [
      folder.stageJson(LOG_FILE, announced),
      ...[...missing].map(([name, { content, checksum }]) => folder.stage(name, content, checksum)),
      folder.stageJson(MANIFEST_FILE, manifest),
      ...(switched === announced ? [] : [folder.stageJson(LOG_FILE, switched)]),
    ]
    for (const step of steps) step()
  } finally {
    folder.clearStaging()
  }
}

/** A release that is in the log already keeps its times, and the copies that other settings once made. */
function withRelease(log: ReleaseLog, release: Release): ReleaseLog {
  const earlier = log.releases.find(({ id }) => id === release.id)
  if (!earlier) return { ...log, releases: [...log.releases, release] }
  const files = { ...earlier.files }
  for (const [name, record] of Object.entries(release.files)) {
    const copies = files[name]?.copies && { ...files[name].copies, ...record.copies }
    files[name] = { ...files[name], ...record, copies: copies ?? record.copies }
  }
  return { ...log, releases: log.releases.map((other) => (other === earlier ? { ...earlier, files } : other)) }
}
