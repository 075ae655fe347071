import { dirname, join } from 'node:path'
import { firstFound } from '../base/lists.ts'
import type { AssetPackage } from '../config/resolve.ts'
import { amongOverrides, onPackagePath, overrideFolders } from '../files/asset-packages.ts'
import type { Project } from '../files/project.ts'
import type { LogicalNames } from './logical-names.ts'

/** Pairs a named package's files with the app's files of the same logical name, which take their place. */
export class Overrides {
  readonly #project: Project
  readonly #names: LogicalNames

  constructor(project: Project, names: LogicalNames) {
    this.#project = project
    this.#names = names
  }

  /** The app's file for a logical name in a package. */
  named(home: AssetPackage, subpath: string): string | undefined {
    return this.#firstIn(overrideFolders(this.#project.config, home), subpath)
  }

  /** The file to use for `path`. An override that refers to its own original gets the original, and so can extend it. */
  apply(path: string, from?: string): string {
    const place = onPackagePath(this.#project.config, path)
    const override = place && this.named(place.home, place.subpath)
    return override && override !== from ? override : path
  }

  /** The package's file that one of the app's overrides. */
  originalOf(path: string): string | undefined {
    const place = amongOverrides(this.#project.config, path)
    return place && this.#firstIn(place.home.paths, place.subpath)
  }

  /** Where a file or folder among the overrides would be in the package, whether or not it is there. */
  twinOf(path: string): string | undefined {
    const place = amongOverrides(this.#project.config, path)
    const twins = place?.home.paths.map((folder) => join(folder, place.subpath)) ?? []
    const exists = (other: string): boolean => this.#project.disk.entry(other) !== undefined
    return this.originalOf(path) ?? twins.find(exists) ?? twins.find((twin) => exists(dirname(twin))) ?? twins[0]
  }

  #firstIn(folders: string[], subpath: string): string | undefined {
    const { name } = this.#project.languages.parse(subpath)
    return firstFound(folders, (folder) => this.#names.inFolder(folder, name, { noIndex: true }))
  }
}
