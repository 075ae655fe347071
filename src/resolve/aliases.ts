// What the config's `alias`, a tsconfig.json and a jsconfig.json put in place of a name.

import { dirname, join } from 'node:path'
import { isRelative, withForwardSlashes } from '../base/file-names.ts'
import { remembered } from '../base/lists.ts'
import { nearestConfig, type Reader, readTsconfig, type Tsconfig } from '../base/tsconfig.ts'
import type { Config } from '../config/resolve.ts'
import type { Project } from '../files/project.ts'

/** Returns an absolute path or another name, `false` for an empty module, and undefined if no alias matches. */
export function aliased({ alias, root }: Config, name: string): string | false | undefined {
  const [key] = Object.keys(alias)
    .filter((other) => name === other || name.startsWith(`${other}/`))
    .sort((a, b) => b.length - a.length)
  const target = key === undefined ? undefined : alias[key]
  if (!target) return target
  const replaced = target + name.slice(key?.length)
  return isRelative(target) ? withForwardSlashes(join(root, replaced)) : replaced
}

/** Reads each tsconfig.json and jsconfig.json once. */
export class PathMappings {
  readonly #project: Project
  readonly #reader: Reader
  readonly #configs = new Map<string, Tsconfig>()
  readonly #byFolder = new Map<string, Tsconfig | undefined>()

  constructor(project: Project) {
    this.#project = project
    this.#reader = {
      exists: (path) => project.disk.isFile(path),
      read: (path) => project.text(path),
      findPackage: (name, from) => project.findPackage(name, from),
    }
  }

  /** The absolute paths at which a name in the file `from` may be, in order. */
  targets(place: 'tsconfig' | 'jsconfigBase', name: string, from: string | undefined): string[] {
    const below = (config: Tsconfig | undefined): string[] => (config?.baseUrl ? [join(config.baseUrl, name)] : [])
    const jsconfig = this.#nearest('jsconfig.json', from)
    if (place === 'jsconfigBase') return below(jsconfig)
    const tsconfig = this.#nearest('tsconfig.json', from)
    return [...(tsconfig?.mapped(name) ?? []), ...below(tsconfig), ...(jsconfig?.mapped(name) ?? [])]
  }

  #nearest(fileName: string, from: string | undefined): Tsconfig | undefined {
    const { root } = this.#project.config
    if (from && this.#project.isPackaged(from)) return undefined
    const file = from ?? join(root, fileName)
    return remembered(this.#byFolder, `${fileName} ${dirname(file)}`, () => {
      const path = nearestConfig(fileName, file, root, this.#reader)
      return path ? remembered(this.#configs, path, () => readTsconfig(path, this.#reader)) : undefined
    })
  }
}
