import { randomUUID } from 'node:crypto'
import { dirname, relative } from 'node:path'
import { digestValue } from '../../base/digest.ts'
import { scanModules } from '../../base/module-graph.ts'
import { configIn, type ImportConfig } from '../../config/formats.ts'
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
  /** A package may ask for the time without our seeing it, and so give the config other values on each load. */
  usesOtherPackages = false
  /** Its module graph as it was at the load. */
  readonly #disk = new Disk()
  #loaded: { code: ForeignCode; key: string } | undefined
  #tool: ForeignCode | undefined

  /** Runs a config file for `loadConfig`, and records all that goes into it. */
  readonly importConfig: ImportConfig = async ({ path, text, mode }) => {
    const root = dirname(path)
    const graph = scanModules(path, diskReader(this.#disk))
    const modules = graph.files.map((file) => [relative(root, file), this.#disk.hash(file)])
    const packages = graph.packages.map(({ specifier, from }) => {
      noteLoading(root, specifier, from, this.#disk)
      return packageFingerprint(specifier, from, this.#disk)
    })
    this.usesOtherPackages = graph.packages.some(({ specifier }) => !/^fastify-assets(\/|$)/.test(specifier))
    const code = new ForeignCode(root, 'config')
    this.#loaded = { code, key: digestValue([text, modules, packages]) }
    const exports = await code.import(graph, text)
    // The hooks that a function returns may have kept its argument.
    if (typeof (await exports.default) === 'function') this.#loaded.key = digestValue([this.#loaded.key, mode])
    return code.run(() => configIn(exports, mode))
  }

  /** Runs a tool that completes the config. A change to what it reads loads the config again. */
  watch<T>(root: string, work: () => T): Promise<Awaited<T>> {
    this.#tool ??= new ForeignCode(root, 'config tool')
    return this.#tool.run(work)
  }

  /** Whether anything that went into the config has changed. It also works after a load that failed. */
  isStale(): boolean {
    return this.#disk.changed() || Boolean(this.#loaded?.code.isStale() || this.#tool?.isStale())
  }

  /** The config's modules, and the code that ran while it was loaded. */
  parts(): { disk: Disk; codes: ForeignCode[] } {
    return { disk: this.#disk, codes: [this.#loaded?.code, this.#tool].filter((code) => code !== undefined) }
  }

  /** What the code has read, and a key that changes with the code. */
  of(config: Config): { code: ForeignCode; key: string } {
    return this.#loaded ?? { code: new ForeignCode(config.root, 'config'), key: keyOfObjects(config) }
  }
}

/** A config that is passed as an object has no text. Its code is known to be the same only while the objects are. */
function keyOfObjects({ plugins, rolldownPlugins }: Config): string {
  const own: object[] = [
    ...plugins.filter(runsConfigCode),
    ...rolldownPlugins.filter((plugin) => plugin instanceof Object),
  ]
  for (const plugin of own) if (!identities.has(plugin)) identities.set(plugin, randomUUID())
  return digestValue([PROCESS_ID, own.map((plugin) => identities.get(plugin))])
}
