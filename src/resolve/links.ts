import { basename, dirname, join, sep } from 'node:path'
import { bytewise } from '../base/digest.ts'
import { isClutter } from '../base/file-names.ts'
import { remembered } from '../base/lists.ts'
import { asInstalled, assetPackageOf } from '../files/asset-packages.ts'
import type { Project } from '../files/project.ts'

/**
 * In Node a file is its real path, however it was reached. Here a file that a symlink puts on the load path is also an
 * asset of the app's, with a logical name and the app's tsconfig. So it has two paths, and this class gives both.
 */
export class Links {
  readonly #project: Project
  readonly #realPaths = new Map<string, string>()
  #links: { path: string; real: string }[] | undefined

  constructor(project: Project) {
    this.#project = project
  }

  /** Asks once for each folder, rather than for each file, since development repeats every question for each request. */
  realPath(path: string): string {
    const { disk } = this.#project
    return remembered(this.#realPaths, path, () =>
      disk.entry(path)?.isLink
        ? disk.realPath(path)
        : join(disk.realPath(dirname(path)) || dirname(path), basename(path)),
    )
  }

  /** The one path by which the build knows a module, so that it runs once: by way of the app's folders if there is such a way. */
  canonical(path: string): string {
    const project = this.#project
    const real = asInstalled(project.config, this.realPath(path))
    if (assetPackageOf(project.config, real)) return real
    if (project.isPackaged(real) || project.config.paths.some((folder) => real.startsWith(folder + sep))) return real
    this.#links ??= this.#findLinks()
    const link = this.#links.find((other) => real === other.real || real.startsWith(other.real + sep))
    return link ? link.path + real.slice(link.real.length) : real
  }

  /** The ways into the app's folders. The load path and the root may be symlinks themselves. */
  #findLinks(): { path: string; real: string }[] {
    const { config, disk } = this.#project
    const linksIn = (folder: string): string[] =>
      [...disk.list(folder)].flatMap(([name, { path, isFolder, isLink }]) => {
        if (isClutter(name) || name === 'node_modules' || path === config.outDir || path === config.cacheDir) return []
        return isLink ? path : isFolder ? linksIn(path) : []
      })
    const onLoadPath = config.paths.flatMap((folder) => [folder, ...linksIn(folder).sort(bytewise)])
    return [...onLoadPath, config.root].map((path) => ({ path, real: disk.realPath(path) })).filter(({ real }) => real)
  }
}
