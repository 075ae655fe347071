import { AssetError } from '../../base/errors.ts'
import { formatSize } from '../../base/units.ts'
import {
  copiesOf,
  type FileRecord,
  isReserved,
  type Release,
  type ReleaseLog,
  type Stored,
  storedFiles,
  withoutHidden,
} from '../log.ts'

export const MOST_FILES = 100_000
const LONGEST_NAME = 500
const MOST_BYTES = 10_000_000_000

/**
 * Rebuilds a log from elsewhere out of the parts that we know, and can take on trust. `parseLog` has already checked its
 * shape, and that its names stay below `outDir`.
 */
export function vetLog(log: ReleaseLog, now: Date): ReleaseLog {
  // A time in the future would keep a release for ever.
  const past = (time?: string): string | undefined =>
    time && new Date(Math.min(Date.parse(String(time)), now.getTime())).toISOString()
  const names = log.releases.flatMap(({ files }) => Object.keys(files))
  const folders = new Set(names.flatMap(foldersOf))
  const releases = log.releases.map(withoutHidden).map(({ id, startedAt, replacedAt, assets, files }) => ({
    id: id.slice(0, 64),
    startedAt: past(startedAt),
    replacedAt: past(replacedAt),
    assets: Object.fromEntries(Object.entries(assets).filter(([, file]) => typeof file === 'string')),
    files: Object.fromEntries(
      Object.entries(files).flatMap(([name, record]) =>
        isHarmless(name, record) && !folders.has(name) ? [[name, vetRecord(record)]] : [],
      ),
    ),
  }))
  return { version: log.version, releases }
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

/** `a/b/c` gives `a` and `a/b`. */
function foldersOf(name: string): string[] {
  return [...name.slice(0, LONGEST_NAME).matchAll(/\//g)].map(({ index }) => name.slice(0, index))
}

function isHarmless(name: string, record: FileRecord): boolean {
  // A dot file may configure a web server. On Windows, a colon or a final dot or space leads to another file.
  const isAlias = process.platform === 'win32' && /:|[. ](\/|$)/.test(name)
  const isPlain = !isAlias && !/(^|\/)\.|\p{Cc}/u.test(name) && !isReserved(name.split('/')[0] ?? '')
  const parts = [record, ...Object.values(record.copies ?? {}), ...Object.values(record.deltas ?? {})]
  return isPlain && name.length <= LONGEST_NAME && /^[\w.+-]+\/[\w.+-]+$/.test(record.type) && parts.every(isWellFormed)
}

function isWellFormed({ checksum, size }: Stored): boolean {
  return /^[\da-f]{64}$/.test(checksum) && Number.isSafeInteger(size) && size >= 0
}

function vetRecord(record: FileRecord): FileRecord {
  const { checksum, size, type, fixed, dictionary, deltas } = record
  const stored = ([key, part]: [string, Stored]): [string, Stored] => [
    key,
    { checksum: part.checksum, size: part.size },
  ]
  // A bucket also has the copies that are no smaller than their file.
  const copies = copiesOf(record).filter(([, copy]) => copy.size < size)
  return {
    checksum,
    size,
    type,
    fixed: fixed ? true : undefined,
    dictionary: dictionary ? true : undefined,
    copies: copies.length > 0 ? Object.fromEntries(copies.map(stored)) : undefined,
    deltas: deltas && Object.fromEntries(Object.entries(deltas).map(stored)),
  }
}
