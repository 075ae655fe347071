import { digestValue } from '../../base/digest.ts'
import { packageFiles } from '../../base/module-graph.ts'
import { splitPackage } from '../../base/packages.ts'
import type { Disk } from '../../files/disk.ts'
import { diskReader } from './reads.ts'

// Node keeps a package's code once it has loaded it, whatever happens on disk. So does this record, for the process.

interface LoadedPackage {
  name: string
  fingerprint: string
  /** Takes the fingerprint again. */
  current(disk: Disk): string
}

const byProject = new Map<string, Map<string, LoadedPackage>>()
/** Two projects in one process may share a package. */
const byFolder = new Map<string, string>()

/** Changes when the package that `from` would import does, or one that it depends on. Empty if there is none. */
export function packageFingerprint(specifier: string, from: string, disk: Disk): string {
  const files = packageFiles(specifier, from, diskReader(disk))
  return files.length > 0 ? digestValue(files.map((path) => disk.hash(path))) : ''
}

/** Call it before the import. Returns false if the process has loaded another version than the one on disk. */
export function noteLoading(root: string, specifier: string, from: string, disk: Disk): boolean {
  const current = (view: Disk): string => packageFingerprint(specifier, from, view)
  const { packageName: name } = splitPackage(specifier)
  const fingerprint = current(disk)
  if (!fingerprint) return true
  const folderKey = `${diskReader(disk).findPackage(name, from)} ${specifier}`
  if (!byFolder.has(folderKey)) byFolder.set(folderKey, fingerprint)

  const loaded = byProject.get(root) ?? new Map<string, LoadedPackage>()
  byProject.set(root, loaded)
  const key = `${from} ${specifier}`
  if (!loaded.has(key)) loaded.set(key, { name, fingerprint: byFolder.get(folderKey) as string, current })
  return loaded.get(key)?.fingerprint === fingerprint
}

/** The names of the packages that were loaded for a project, and are no longer what is on disk. */
export function replacedPackages(root: string, disk: Disk): string[] {
  const loaded = [...(byProject.get(root)?.values() ?? [])]
  return loaded.filter(({ fingerprint, current }) => current(disk) !== fingerprint).map(({ name }) => name)
}
