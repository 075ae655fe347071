import { join } from 'node:path'
import { digestValue } from '../base/digest.ts'
import type { Compilation } from '../core/compilation.ts'
import type { Project } from '../files/project.ts'
import { toolchainKey } from './toolchain.ts'

/** What decides a finished bundle besides its dependencies, as digests. */
export interface Circumstances {
  tools: string
  config: string
  plan: string
  bundle: string
}

/** The part that all cache keys share: the tools, and the settings by which all files are named and decoded. */
export function baseKey(project: Project): { tools: unknown; config: unknown } {
  const { root, paths, encoding } = project.config
  // patch-package and pnpm change a package's files there, under the same version.
  const patches = project.walk(join(root, 'patches')).map(({ path }) => project.disk.hash(path))
  return {
    tools: [toolchainKey(), patches],
    config: [paths.map((path) => project.id(path)), encoding, project.languages.table()],
  }
}

/** What all bundles have in common. Call once the plan is final. */
export function circumstancesOf({ project, plugins, snapshot, planned }: Compilation): Omit<Circumstances, 'bundle'> {
  const { file = '', rolldownPlugins } = project.config
  const base = baseKey(project)
  // A warning may quote a line of the config.
  const text = snapshot.config.modules.files.get(file)
  const pluginKeys = plugins.all.map((plugin) => plugins.keyOf(plugin))
  return {
    tools: digestValue(base.tools),
    config: digestValue([base.config, text, pluginKeys, rolldownPlugins.length]),
    plan: digestValue(planned()),
  }
}

/** Says what differs, if anything does. */
export function changeBetween(before: Circumstances, now: Circumstances): string | undefined {
  if (before.tools !== now.tools) return 'fastify-assets or one of its tools changed'
  if (before.config !== now.config) return 'the config changed'
  if (before.plan !== now.plan) return 'an asset was added or removed'
  return before.bundle === now.bundle ? undefined : 'its files or options changed'
}
