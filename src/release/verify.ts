import { join } from 'node:path'
import type { Manifest, ManifestEntry } from '../../helpers/manifest.ts'
import type { Fault } from '../api/commands.ts'
import { digestFile, sha256 } from '../base/digest.ts'
import { isSafeName } from '../base/file-names.ts'
import type { Encoding } from '../config/resolve.ts'
import { releaseOf } from './adopt.ts'
import type { Folder } from './folder.ts'
import { deltaName, type FileRecord, LOG_FILE, type Release, releaseId, type Stored, SUFFIXES } from './log.ts'
import { DamagedFile } from './manifest-file.ts'
import { unpacksTo } from './unpack.ts'

/** Checks the files of a manifest's release, and returns every fault found. */
export function verifyRelease(folder: Folder, manifest: Manifest): { checked: number; faults: Fault[] } {
  const faults: Fault[] = []
  let releases: Release[] = []
  try {
    releases = folder.readLog().releases
  } catch (error) {
    if (!(error instanceof DamagedFile)) throw error
    faults.push({ file: LOG_FILE, message: error.problem.message.replace(/^.* (?=is damaged)/, '') })
  }
  const id = releaseId(manifest)
  // Skip hidden maps, which may have been moved to an error tracker. The log's records override the manifest's.
  const records = releases.find((release) => release.id === id)?.files ?? {}
  const logged = Object.entries(records).filter(([, { hidden }]) => !hidden)
  const files = new Map([...Object.entries(releaseOf(manifest).files), ...logged])
  for (const [name, record] of files)
    faults.push(...checkFile(folder, name, [record, ...incomingVersions(releases, name)]))
  const broken = new Set(faults.map(({ file }) => file))
  for (const [name, entry] of Object.entries(manifest.assets)) {
    if (!isSafeName(entry.file)) faults.push({ file: entry.file, message: 'is no file below outDir' })
    else faults.push(...checkEntry(folder, name, entry, broken))
  }
  return { checked: files.size, faults }
}

/** An interrupted write may already have replaced a file that has a fixed name, or a copy. That content is also valid. */
function incomingVersions(releases: Release[], name: string): FileRecord[] {
  return releases.flatMap(({ incomingAt, files }) => (incomingAt && files[name]) || [])
}

function checkContent(folder: Folder, file: string, versions: Stored[]): Fault[] {
  if (versions.some((stored) => folder.holds(file, stored))) return []
  return [{ file, message: folder.sizeOf(file) === undefined ? 'is missing' : 'does not match its checksum' }]
}

function checkFile(folder: Folder, name: string, versions: FileRecord[]): Fault[] {
  const faults = checkContent(folder, name, versions)
  for (const [encoding, suffix] of Object.entries(SUFFIXES) as [Encoding, string][]) {
    const file = name + suffix
    const packed = folder.read(file)
    if (!packed && versions.every(({ copies }) => copies?.[encoding])) faults.push({ file, message: 'is missing' })
    if (packed && !versions.some((record) => isCopyOf(packed, encoding, record))) {
      faults.push({ file, message: `does not decompress to ${name}` })
    }
  }
  // Each delta was verified by decoding when it was created, so checking its checksum is enough.
  for (const [base, delta] of Object.entries(versions[0]?.deltas ?? {}))
    faults.push(...checkContent(folder, deltaName(name, base), [delta]))
  return faults
}

function isCopyOf(packed: Buffer, encoding: Encoding, record: FileRecord): boolean {
  const listed = record.copies?.[encoding]
  return (!listed || listed.checksum === sha256(packed)) && unpacksTo(packed, encoding, record)
}

function checkEntry(folder: Folder, name: string, entry: ManifestEntry, broken: Set<string>): Fault[] {
  const { file, map, integrity, references = [] } = entry
  const messages = [...references, ...(map && !broken.has(map) ? [map] : [])]
    .filter((other) => folder.sizeOf(other) === undefined)
    .map((other) => `refers to ${other}, which is missing`)
  const algorithm = /^sha(256|384|512)(?=-)/.exec(integrity)?.[0] ?? 'sha384'
  const actual = (): string => `${algorithm}-${digestFile(join(folder.path, file), algorithm).toString('base64')}`
  if (!broken.has(file) && !entry.fixed && actual() !== integrity)
    messages.push(`does not match the integrity of "${name}"`)
  return messages.map((message) => ({ file, message }))
}
