import { AssetError } from '../../base/errors.ts'
import { isSafeName } from '../../base/file-names.ts'
import { formatSize } from '../../base/units.ts'
import { copiesOf, type FileRecord, isReserved, type Release, type Stored, storedFiles } from '../log.ts'

export const MOST_FILES = 100_000
export const MOST_RELEASES = 10_000
const LONGEST_NAME = 500
const MOST_BYTES = 10_000_000_000

/** A bundle's `file` may put the fingerprint anywhere before the extension. */
const HAS_FINGERPRINT = /[\da-f]{16}.*\.\w+$|-[\da-f]{16}$/

/** Whether a source may supply a file of this name. */
export function isSuppliedName(name: string): boolean {
  return isSafeName(name) && whyNameRefused(name) === undefined
}

export interface VettedRelease extends Release {
  /** Why a file was left out, by its name. */
  refused: Map<string, string>
}

/**
 * Rebuilds a release from elsewhere out of what a source may supply: files under fingerprinted names, and their
 * compressed copies. The log's reader has already checked the release's shape, and that its names stay below `outDir`.
 */
export function vetRelease({ id, startedAt, replacedAt, assets, files }: Release, now: Date): VettedRelease {
  // A time in the future would keep a release for ever.
  const past = (time?: string): string | undefined =>
    time && new Date(Math.min(Date.parse(String(time)), now.getTime())).toISOString()
  const accepted: [string, FileRecord][] = []
  const refused = new Map<string, string>()
  for (const [name, record] of Object.entries(files)) {
    // No old page needs these: a fixed name is for the latest release alone.
    if (record.hidden || record.fixed) continue
    const reason = whyNameRefused(name) ?? whyRecordRefused(record)
    if (reason) refused.set(name, reason)
    else accepted.push([name, vetRecord(record)])
  }
  return {
    id: id.slice(0, 64),
    startedAt: past(startedAt),
    replacedAt: past(replacedAt),
    assets: Object.fromEntries(Object.entries(assets).filter(([, file]) => typeof file === 'string')),
    files: Object.fromEntries(accepted),
    refused,
  }
}

/** Throws if the releases are more than a build should be made to download. */
export function checkLimits(releases: Release[], origin: string): void {
  const stored = new Map(releases.flatMap((release) => [...storedFiles(release)]))
  const bytes = [...stored.values()].reduce((sum, { size }) => sum + size, 0)
  if (stored.size <= MOST_FILES && bytes <= MOST_BYTES) return
  const limits = `${MOST_FILES.toLocaleString('en')} files and ${MOST_BYTES / 1e9} GB`
  throw new AssetError(`${origin} lists ${stored.size} files of ${formatSize(bytes)}, and the limit is ${limits}`, {
    hint: 'Keep fewer releases, with --keep and --age.',
  })
}

function whyNameRefused(name: string): string | undefined {
  if (name.length > LONGEST_NAME) return 'its name is too long'
  // A dot file may configure a web server. On Windows, a colon or a final dot or space leads to another file.
  const isAlias = process.platform === 'win32' && /:|[. ](\/|$)/.test(name)
  if (isAlias || /(^|\/)\.|\p{Cc}/u.test(name) || isReserved(name.split('/')[0] ?? '')) return 'its name is not allowed'
  // Any other name could be one of the app's routes, or a fixed name of a later release.
  return HAS_FINGERPRINT.test(name) ? undefined : 'its name has no fingerprint'
}

function whyRecordRefused(record: FileRecord): string | undefined {
  const isSound =
    /^[\w.+-]+\/[\w.+-]+$/.test(record.type) && [record, ...Object.values(record.copies ?? {})].every(isWellFormed)
  return isSound ? undefined : 'its record is malformed'
}

function isWellFormed({ checksum, size }: Stored): boolean {
  return /^[\da-f]{64}$/.test(checksum) && Number.isSafeInteger(size) && size >= 0
}

/** Deltas are left out, since only a file that they were made against could show what they hold. */
function vetRecord(record: FileRecord): FileRecord {
  const { checksum, size, type, dictionary } = record
  // A bucket also has the copies that are no smaller than their file.
  const copies = copiesOf(record)
    .filter(([, copy]) => copy.size < size)
    .map(([encoding, copy]) => [encoding, { checksum: copy.checksum, size: copy.size }])
  return {
    checksum,
    size,
    type,
    dictionary: dictionary ? true : undefined,
    copies: copies.length > 0 ? Object.fromEntries(copies) : undefined,
  }
}
