import { randomUUID } from 'node:crypto'
import { dirname, relative } from 'node:path'
import { digestValue } from '../../base/digest.ts'
import { scanModules } from '../../base/module-graph.ts'
import type { ImportConfig } from '../../config/formats.ts'
import type { Config } from '../../config/resolve.ts'
import { Disk } from '../../files/disk.ts'
import { runsConfigCode } from '../../files/plugin-set.ts'
import { ForeignCode } from './foreign-code.ts'
import { noteLoading, packageFingerprint } from './loaded-packages.ts'
import { diskReader } from './reads.ts'

/** Stands for this process, in a dependency of results that no other process may reuse. */
export const PROCESS_ID = randomUUID()

const identities = new WeakMap<object, string>()

/** The code in a config: its plugins, and the functions among its options. */
export class ConfigCode {
  /** Its module graph as it was at the load. */
  readonly #disk = new Disk()
  #loaded: { code: ForeignCode; key: string } | undefined

  /** Runs a config file for `loadConfig`, and records all that goes into it. */
  readonly importConfig: ImportConfig = ({ path, text }) => {
    const root = dirname(path)
    const graph = scanModules(path, diskReader(this.#disk))
    const modules = graph.files.map((file) => [relative(root, file), this.#disk.hash(file)])
    const packages = graph.packages.map(({ specifier, from }) => {
      noteLoading(root, specifier, from, this.#disk)
      return packageFingerprint(specifier, from, this.#disk)
    })
    this.#loaded = { code: new ForeignCode(root, 'config'), key: digestValue([text, modules, packages]) }
    return this.#loaded.code.import(graph, text)
  }

  /** Whether anything that went into the config has changed. It also works after a load that failed. */
  isStale(): boolean {
    return this.#disk.changed() || Boolean(this.#loaded?.code.isStale())
  }

  /** What the code has read, and a key that changes with the code. */
  of(config: Config): { code: ForeignCode; key: string } {
    return this.#loaded ?? { code: new ForeignCode(config.root, 'config'), key: keyOfObjects(config) }
  }
}

/** A config that is passed as an object has no text. Its code is known to be the same only while the objects are. */
function keyOfObjects({ plugins }: Config): string {
  const own = plugins.filter(runsConfigCode)
  for (const plugin of own) if (!identities.has(plugin)) identities.set(plugin, randomUUID())
  return digestValue([PROCESS_ID, own.map((plugin) => identities.get(plugin))])
}
