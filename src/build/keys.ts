import { join } from 'node:path'
import { digestValue } from '../base/digest.ts'
import type { Compilation } from '../core/compilation.ts'
import { toolchainKey } from '../core/toolchain.ts'
import type { Project } from '../files/project.ts'
import type { Plan } from './plan.ts'

/** The part of every cache key: the tools, and the settings by which all files are named and decoded. */
export function baseKey(project: Project): string {
  const { root, paths, encoding } = project.config
  // patch-package and pnpm change a package's files there, under the same version.
  const patches = project.walk(join(root, 'patches')).map(({ path }) => project.disk.hash(path))
  return digestValue([
    toolchainKey(),
    patches,
    paths.map((path) => project.id(path)),
    encoding,
    project.languages.table(),
  ])
}

/** The part of the key of every finished output. The plan and the plugins decide what goes into one. */
export function outputsKey({ project, plugins, mode }: Compilation, plan: Plan): string {
  const { file, rolldownPlugins } = project.config
  // A warning may quote a line of the config.
  const text = file && project.disk.hash(file)
  const names = [
    ...plan.bundles.keys(),
    ...plan.added.keys(),
    ...[...plan.statics.keys()].map((path) => project.id(path)),
  ]
  const pluginKeys = plugins.all.map((plugin) => plugins.keyOf(plugin))
  return digestValue([mode, text, names, pluginKeys, rolldownPlugins.length])
}
