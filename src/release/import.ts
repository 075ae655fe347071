import type { WriteResult } from '../api/commands.ts'
import { AssetError, errorCode, type Problem } from '../base/errors.ts'
import { inParallel } from '../base/lists.ts'
import type { Folder } from './folder.ts'
import { withImported } from './history.ts'
import { LOG_FILE, parseLog, type Release, type ReleaseLog, type Stored, storedFiles, withFilesIn } from './log.ts'
import { applyPolicy, type Policy } from './retention.ts'
import { checkLimits, vetLog } from './sources/foreign-log.ts'
import { fetchFile, fetchLog, reasonOf, type Source, WrongContent } from './sources/source.ts'

const CONCURRENCY = 8

export interface ImportOptions {
  policy: Policy
  /** Reads the source's log, and fetches nothing. */
  dryRun?: boolean
  onProgress?: (done: number, total: number, name: string) => void
}

export interface Imported {
  /** The folder's log, with the imported releases. */
  log: ReleaseLog
  imported: WriteResult['imported']
  warnings: Problem[]
}

/** Brings the releases that are worth keeping into the folder. A fault of the source is reported, and not thrown. */
export async function importReleases(
  source: Source,
  folder: Folder,
  log: ReleaseLog,
  options: ImportOptions,
): Promise<Imported> {
  const nothing = { source: source.url, releases: [], files: 0, bytes: 0 }
  let offered: Release[]
  try {
    offered = await keptReleases(source, options.policy)
  } catch (error) {
    const problem = error instanceof AssetError ? error.problem : undefined
    const message = problem?.message ?? `cannot read ${source.url}${LOG_FILE}: ${reasonOf(error)}`
    const hint = [problem?.hint, 'No earlier release was brought in, so pages that are open now may lose their files.']
    return { log, imported: nothing, warnings: [{ message, hint: hint.filter(Boolean).join('\n') }] }
  }
  if (options.dryRun) return { log, imported: { ...nothing, releases: offered.map(({ id }) => id) }, warnings: [] }

  folder.clearStaging()
  try {
    const { staged, present, failures } = await stageFiles(source, folder, log, offered, options)
    const releases = offered
      .map((release) => withFilesIn(present, release))
      .filter(({ files }) => Object.keys(files).length > 0)
    const merged = withImported(log, releases, new Date())
    const listed = new Set(merged.releases.flatMap((release) => [...storedFiles(release).keys()]))
    const fetched = [...staged].filter(([name]) => listed.has(name))
    // As in a write, the log goes first, so that no file is ever untracked.
    if (releases.length > 0) folder.stageJson(LOG_FILE, merged)()
    for (const [, { move }] of fetched) move()
    const bytes = fetched.reduce((sum, [, { size }]) => sum + size, 0)
    const imported = { source: source.url, releases: releases.map(({ id }) => id), files: fetched.length, bytes }
    return { log: merged, imported, warnings: failures.size > 0 ? [describeFailures(source, failures)] : [] }
  } finally {
    folder.clearStaging()
  }
}

async function keptReleases(source: Source, policy: Policy): Promise<Release[]> {
  const bytes = await fetchLog(source)
  const origin = source.url + LOG_FILE
  if (!bytes) throw new AssetError(`there is no ${origin}`, { hint: source.hint })
  const now = new Date()
  let log: ReleaseLog
  try {
    log = parseLog(bytes, origin)
  } catch (error) {
    // Its own hint is about the local log.
    throw new AssetError((error as AssetError).problem.message, { hint: source.hint })
  }
  const { kept } = applyPolicy(vetLog(log, now), policy, now)
  if (kept.length === 0) throw new AssetError(`${origin} lists no release`, { hint: source.hint })
  checkLimits(kept, origin)
  return kept
}

interface Staging {
  staged: Map<string, { size: number; move(): void }>
  /** The checksum of each file that the folder has, or is about to get. */
  present: Map<string, string>
  /** Why a file could not be had. Copies and deltas are not listed, since pages work without them. */
  failures: Map<string, string>
}

async function stageFiles(
  source: Source,
  folder: Folder,
  log: ReleaseLog,
  offered: Release[],
  { onProgress }: ImportOptions,
): Promise<Staging> {
  const staging: Staging = { staged: new Map(), present: new Map(), failures: new Map() }
  const ours = new Map(log.releases.flatMap((release) => [...storedFiles(release)]))
  const records = new Map(offered.flatMap(({ files }) => Object.entries(files)))
  const fail = (name: string, reason: string): void => {
    // A fixed name is for the latest release alone, so an old page loses nothing with it.
    if (records.has(name) && !records.get(name)?.fixed) staging.failures.set(name, reason)
  }
  const wanted: [string, Stored][] = []
  for (const [name, stored] of storedFiles({ files: Object.fromEntries(records) })) {
    // Another release never replaces a file, unless that is a damaged copy of the same one.
    const isFree = ours.has(name) ? ours.get(name)?.checksum === stored.checksum : folder.sizeOf(name) === undefined
    if (folder.holds(name, stored)) staging.present.set(name, stored.checksum)
    else if (isFree && folder.canTake(name)) wanted.push([name, stored])
    else fail(name, 'something else has its place in outDir')
  }

  // Once the source has stopped answering, waiting for each further file would hold up the deploy.
  let outage: string | undefined
  let failed = 0
  let done = 0
  await inParallel(wanted, CONCURRENCY, async ([name, stored]) => {
    let failure = outage ?? 'it is not there'
    try {
      const move = outage
        ? undefined
        : await fetchFile(source, name, stored, (chunks) => folder.stageStream(name, chunks))
      if (move) {
        staging.staged.set(name, { size: stored.size, move })
        staging.present.set(name, stored.checksum)
      }
    } catch (error) {
      if (errorCode(error) === 'ENOSPC') throw error
      failure = reasonOf(error)
      if (!(error instanceof WrongContent) && ++failed >= CONCURRENCY) outage = failure
    }
    if (!staging.present.has(name)) fail(name, failure)
    onProgress?.(++done, wanted.length, name)
  })
  return staging
}

function describeFailures({ url }: Source, failures: Map<string, string>): Problem {
  const lines = [...failures].sort().map(([name, reason]) => `${name}: ${reason}`)
  const shown = lines.length > 5 ? [...lines.slice(0, 5), `and ${lines.length - 5} more`] : lines
  return {
    message: `${lines.length === 1 ? 'a file' : `${lines.length} files`} of ${url} could not be brought in`,
    hint: [...shown, 'Pages that are open now may still ask for these.'].join('\n'),
  }
}
