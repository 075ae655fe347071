import type { DiskView } from '../files/disk.ts'
import type { Sources } from '../files/globs.ts'
import { LoadPath } from '../files/load-path.ts'
import { Project } from '../files/project.ts'
import type { DependencyTracker } from './tracker.ts'

/** A view of a project in which every look at the disk becomes a dependency. */
export function trackedSources(project: Project, tracker: DependencyTracker): Sources {
  const { disk } = project
  const seen = { listing: new Set(), entry: new Set(), content: new Set(), realPath: new Set() }
  const tracked =
    <T>(kind: keyof typeof seen, look: (path: string) => T) =>
    (path: string): T => {
      const result = look.call(disk, path)
      // The tracker would drop a repeat too, but this is faster.
      if (!seen[kind].has(path)) tracker.add({ kind, id: project.id(path) })
      seen[kind].add(path)
      return result
    }
  const view: DiskView = {
    list: tracked('listing', disk.list),
    entry: tracked('entry', disk.entry),
    isFile: tracked('entry', disk.isFile),
    size: tracked('content', disk.size),
    bytes: tracked('content', disk.bytes),
    hash: tracked('content', disk.hash),
    realPath: tracked('realPath', disk.realPath),
  }
  const trackedProject = new Project(project.config, view, project.languages)
  return { project: trackedProject, loadPath: new LoadPath(trackedProject) }
}
