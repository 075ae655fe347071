import type { DiskView } from '../files/disk.ts'
import type { Project } from '../files/project.ts'
import type { Notes } from './tracker.ts'

/** A view of a project's disk that notes each thing that is asked of it, once. */
export function observed(project: Project, notes: Notes): DiskView {
  const { disk } = project
  const asked = { listing: new Set(), kind: new Set(), content: new Set(), real: new Set() }
  const watching = <T>(kind: keyof typeof asked, answer: (path: string) => T): ((path: string) => T) => {
    const seen = asked[kind]
    return (path) => {
      const result = answer.call(disk, path)
      if (seen.size < seen.add(path).size) notes.ask([kind, project.id(path)])
      return result
    }
  }
  return {
    list: watching('listing', disk.list),
    entry: watching('kind', disk.entry),
    isFile: watching('kind', disk.isFile),
    size: watching('content', disk.size),
    bytes: watching('content', disk.bytes),
    hash: watching('content', disk.hash),
    realPath: watching('real', disk.realPath),
  }
}
