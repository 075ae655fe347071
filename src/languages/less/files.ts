/// <reference types="less" />
import { join, resolve } from 'node:path'
import type { Context, FindOptions } from '../../api/plugin.ts'
import { AssetError } from '../../base/errors.ts'
import type { Rebase } from '../rebase.ts'

interface LoadOptions {
  /** Added to a name without one: `.less`, or `.js` for a `@plugin`. */
  ext?: string
  /** Set by `data-uri()` and `image-size()`. */
  rawBuffer?: boolean
}

type Loaded = { filename: string; contents: string | Buffer } | { error: { type: 'File'; message: string } }

const REMOTE = /^(https?:)?\/\//i

/** Finds and reads every file of one compile through the context, so that each is decoded and tracked. */
export class LessFiles {
  /** An error of ours, of which Less would keep only the text. */
  failure: AssetError | undefined
  /** How to get the hint for each miss, by its message. An optional import may miss without harm. */
  readonly hints = new Map<string, () => string>()
  /** Whether a file that was read may contain inline JavaScript. */
  sawBacktick = false
  readonly #context: Context
  readonly #entry: string
  readonly #folders: string[]
  readonly #rebase: Rebase

  constructor(context: Context, entry: string, folders: string[], rebase: Rebase) {
    this.#rebase = rebase
    this.#context = context
    this.#folders = folders.map((folder) => resolve(context.root, folder))
    this.#entry = entry
  }

  /** A Less plugin that puts this before Less's own ways to read files. */
  plugin(isVersion2: boolean): Less.Plugin {
    // Version 2 has no `rawBuffer`. It reads images this way, and imports the other.
    const loadFileSync = (name: string, folder: string, options: LoadOptions): Loaded =>
      this.#load(name, folder, isVersion2 ? { rawBuffer: true } : options)
    const loadFile = async (name: string, folder: string, options: LoadOptions): Promise<Loaded> => {
      const loaded = this.#load(name, folder, options)
      return 'error' in loaded ? Promise.reject(loaded.error) : loaded
    }
    const methods = { supports: () => true, supportsSync: () => true, loadFile, loadFileSync }
    return { install: (less, manager) => manager.addFileManager(Object.assign(new less.FileManager(), methods)) }
  }

  #load(name: string, folder: string, { ext = '', rawBuffer }: LoadOptions): Loaded {
    const context = this.#context
    // Less tells only the importing file's folder.
    const from = resolve(folder) === resolve(this.#entry, '..') ? this.#entry : join(folder, '_')
    if (REMOTE.test(name)) return this.#remote(name, rawBuffer || ext === '.js')
    const search: FindOptions = { from, kind: 'less', folders: this.#folders, extension: ext }
    try {
      const filename = context.find(name.replace(/(?<=.)[?#].*/, ''), search)?.path
      if (!filename) return this.#miss(`cannot find "${name}"`, () => context.explainMiss(name, search))
      // A `@plugin` is a script that Less runs, and it could read anything.
      if (ext === '.js') context.uncached()
      if (rawBuffer) return { filename, contents: context.readBytes(filename) }
      const contents = context.read(filename, { source: ext !== '.js' })
      this.sawBacktick ||= contents.includes('`')
      return { filename, contents: ext === '.js' ? contents : this.#rebase(contents, filename) }
    } catch (error) {
      if (error instanceof AssetError) this.failure = error
      throw error
    }
  }

  /** Less would download it, and the build would then depend on the network. */
  #remote(url: string, isNeeded: boolean): Loaded {
    if (isNeeded || /\.less([?#]|$)/.test(url)) {
      return this.#miss(
        `a build does not download "${url}"`,
        () => 'Install it as a package, or copy it to your files.',
      )
    }
    return { filename: url, contents: `@import (css) url(${JSON.stringify(url)});` }
  }

  #miss(message: string, hint: () => string): Loaded {
    this.hints.set(message, hint)
    return { error: { type: 'File', message } }
  }
}
