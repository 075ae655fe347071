import type { Config } from '../config/resolve.ts'
import type { DiskView } from '../files/disk.ts'
import { Project } from '../files/project.ts'
import { Resolver, type Sources } from '../resolve/resolver.ts'
import type { Compilation } from './compilation.ts'
import type { DependencyTracker } from './tracker.ts'

// These are in every cache key already, say only where the project is, or are code, which counts when it is run.
const UNTRACKED_SETTINGS = new Set(['root', 'file', 'locate', 'paths', 'packages', 'encoding', 'rolldownPlugins'])

/** A view of a project in which every read of the disk or the config becomes a dependency. */
export function trackedSources({ project, mode }: Compilation, tracker: DependencyTracker): Sources {
  const { disk } = project
  const seen = { listing: new Set(), entry: new Set(), content: new Set(), realPath: new Set() }
  const tracked =
    <T>(kind: keyof typeof seen, read: (path: string) => T) =>
    (path: string): T => {
      const result = read.call(disk, path)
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
  const config = new Proxy(project.config, {
    get(settings, name: keyof Config): unknown {
      if (!UNTRACKED_SETTINGS.has(name)) tracker.add({ kind: 'setting', name })
      return settings[name]
    },
  })
  const trackedProject = new Project(config, view, project.languages, project)
  return { project: trackedProject, resolver: new Resolver(trackedProject, mode) }
}
