import type { Manifest } from '../../helpers/manifest.ts'
import { stableJson } from '../base/digest.ts'
import { AssetError, errorCode, messageOf, type Problem } from '../base/errors.ts'
import { releaseOf } from './adopt.ts'
import type { Folder } from './folder.ts'
import { reconcile, withCurrent, withRelease } from './history.ts'
import {
  DAMAGED_LOG_FILE,
  LOG_FILE,
  parseLog,
  type Release,
  type ReleaseLog,
  storedFiles,
  unlistedCopies,
} from './log.ts'
import { DamagedFile, MANIFEST_FILE } from './manifest-file.ts'
import type { Prepared } from './prepare.ts'
import { unpacksTo } from './unpack.ts'

/** The state that a write starts from. A damaged manifest or log is only a warning, since the write replaces it. */
export interface Start {
  log: ReleaseLog
  /** The bytes of a damaged log, which the write sets aside. */
  damagedLog?: Buffer
  warnings: Problem[]
}

export function readStart(folder: Folder): Start {
  const warnings: Problem[] = []
  const unlessDamaged = <T>(read: () => T, details: Partial<Problem>): T | undefined => {
    try {
      return read()
    } catch (error) {
      if (!(error instanceof DamagedFile)) throw error
      warnings.push({ message: error.problem.message.replace(/\. Run .*/, ''), ...details })
      return undefined
    }
  }
  const manifest = unlessDamaged(() => folder.readManifest(), {
    hint: 'This write replaces it.',
    kind: 'damaged manifest',
    isNotice: true,
  })
  const stored = unlessDamaged(() => folder.readLog(), {
    hint: `A write without --strict sets it aside as ${DAMAGED_LOG_FILE}. Files of earlier releases then stay on disk, but are neither served nor cleaned.`,
    kind: 'damaged log',
  })
  const log = reconcile(stored ?? parseLog(undefined, LOG_FILE), manifest, (known) => releaseOf(known, folder))
  return { log, damagedLog: stored ? undefined : folder.read(LOG_FILE), warnings }
}

/**
 * Makes a release current. Everything is staged first, so a full disk changes nothing. The log is updated before the
 * files move in, so no file is ever untracked. The manifest goes last, so it never names a missing file.
 */
export function writeRelease(
  folder: Folder,
  { log, damagedLog }: Start,
  manifest: Manifest,
  { release, missing }: Prepared,
): void {
  const now = new Date()
  const announced = withRelease(log, release, now)
  const switched = withCurrent(announced, release.id, now)
  // A file with a fixed name goes live immediately, so it moves in after the files that it may refer to.
  const fixedRecords = Object.entries(release.files).filter(([, record]) => record.fixed)
  const fixed = storedFiles({ files: Object.fromEntries(fixedRecords) })
  const files = [...missing].sort(([a], [b]) => Number(fixed.has(a)) - Number(fixed.has(b)))
  folder.clearStaging()
  try {
    const steps = [
      ...(damagedLog ? [folder.stage(DAMAGED_LOG_FILE, damagedLog)] : []),
      folder.stageJson(LOG_FILE, announced),
      ...files.map(([name, { content, checksum }]) => folder.stage(name, content, checksum)),
      ...[...supersededFiles(log, release), ...wrongCopies(folder, release)].map((name) => () => folder.remove(name)),
      folder.stageJson(MANIFEST_FILE, manifest),
      ...(stableJson(switched) === stableJson(announced)
        ? []
        : [folder.stage(LOG_FILE, Buffer.from(stableJson(switched)))]),
    ]
    for (const step of steps) step()
  } catch (error) {
    if (!errorCode(error)) throw error
    throw new AssetError(`cannot write to ${folder.path}: ${messageOf(error)}`, {
      hint: 'The previous release is still whole. Make room, or check the permissions, and run "assets write" again.',
    })
  } finally {
    folder.clearStaging()
  }
}

/**
 * Lists the files of the log that go when this release comes: the copies and deltas that others had beside its files,
 * and whatever an earlier write of the same release listed besides.
 */
export function supersededFiles(log: ReleaseLog, release: Release): string[] {
  const staying = new Set(storedFiles(release).keys())
  const superseded = new Set<string>()
  for (const { id, files } of log.releases) {
    for (const [name, record] of Object.entries(files)) {
      const names = id === release.id || Object.hasOwn(release.files, name) ? superseded : staying
      for (const stored of storedFiles({ files: { [name]: record } }).keys()) names.add(stored)
    }
  }
  return [...superseded].filter((name) => !staying.has(name))
}

/** A copy that another tool has made stays, as long as it holds the file. */
function wrongCopies(folder: Folder, release: Release): string[] {
  return unlistedCopies(release).flatMap(({ name, encoding, original }) => {
    const packed = folder.sizeOf(name) === undefined ? undefined : folder.read(name)
    return packed && !unpacksTo(packed, encoding, original) ? name : []
  })
}
