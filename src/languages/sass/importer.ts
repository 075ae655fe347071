import { join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { CanonicalizeContext, FileImporter, Importer, ImporterResult } from 'sass'
import type { Context, FindOptions } from '../../api/plugin.ts'
import { AssetError, attempt } from '../../base/errors.ts'
import { isInside } from '../../base/file-names.ts'
import { isPackaged } from '../paths.ts'
import type { Rebase } from '../rebase.ts'

const GLOB = /^(|.*?\/)(\*\*\/)?\*$/
const STYLESHEET = /\.(s[ac]ss|css)(\.eta|\.erb)?$/

/**
 * Finds and reads the files of one compile, so that partials are decoded like any source, and the cache knows what was
 * read and what was missing even when the compile fails. Packages are left to Sass, which saves a call for each file.
 */
export class SassImports {
  /** The text of partials that are templates, by path. */
  readonly rendered = new Map<string, string>()
  /** A template that stopped the compile: Sass's callbacks cannot wait for it to be rendered. */
  unrendered: string | undefined
  /** An error of ours, of which Sass would keep only the text. */
  failure: AssetError | undefined
  /** Off for a second try, since a package too may need a glob, a template or an encoding. */
  leavesPackages = true
  /** The package file that the importer has just passed on. */
  #passed: URL | null = null
  readonly #context: Context
  readonly #entry: string
  readonly #loadPaths: string[]
  readonly #packageFolders: string[]
  readonly #rebase: Rebase
  readonly #globs = new Map<string, string>()
  #missed: { name: string; from: string } | undefined

  readonly importer: Importer<'sync'> = {
    nonCanonicalScheme: 'pkg',
    canonicalize: (url, details) => this.#guard(() => this.#canonicalize(url, details)),
    load: (url) => this.#guard(() => this.#load(url)),
  }

  readonly packages: FileImporter<'sync'> = { findFileUrl: () => this.#passed }

  constructor(context: Context, entry: string, loadPaths: string[], packageFolders: string[], rebase: Rebase) {
    this.#packageFolders = packageFolders
    this.#rebase = rebase
    this.#context = context
    this.#loadPaths = loadPaths.map((folder) => resolve(context.root, folder))
    this.#entry = entry
  }

  /** The last import that was not found. */
  miss(): { message: string; hint: string } | undefined {
    if (!this.#missed) return undefined
    const { name, from } = this.#missed
    return {
      message: `cannot find "${name}"`,
      hint: this.#context.explainMiss(name, this.search(from)),
    }
  }

  search(from: string, fromImport = false): FindOptions {
    return { from, kind: fromImport ? 'sass-import' : 'sass', folders: this.#loadPaths }
  }

  #guard<T>(work: () => T): T {
    try {
      return work()
    } catch (error) {
      if (error instanceof AssetError) this.failure = error
      // Of a string, both compilers show just the text.
      throw error instanceof Error ? error.message : error
    }
  }

  #canonicalize(url: string, details: CanonicalizeContext): URL | null {
    this.#passed = null
    // Sass first asks for the name joined to the importing file's URL, and then for the name as it was written.
    if (url.startsWith('file:')) {
      // Joined to a URL, `#theme` is a fragment of the importing file, and on Windows `/src/theme` has lost its drive.
      const path = url.includes('#') ? undefined : attempt(() => fileURLToPath(url))
      const file = path && this.#context.find(path, this.search(this.#entry, details.fromImport))?.path
      return file && file !== this.#entry ? pathToFileURL(file) : null
    }
    const from = details.containingUrl?.protocol === 'file:' ? fileURLToPath(details.containingUrl) : this.#entry
    const name = decodeURIComponent(url)
    this.#missed = { name, from }
    if (GLOB.test(name)) return this.#glob(name, from, details.fromImport)
    const file = this.#context.find(name, this.search(from, details.fromImport))?.path
    if (file && this.#isLeftToSass(file)) this.#passed = pathToFileURL(file)
    return file && !this.#passed ? pathToFileURL(file) : null
  }

  /** Sass would not see the overrides of a package whose assets join the app's. */
  #isLeftToSass(file: string): boolean {
    if (this.#packageFolders.some((folder) => isInside(file, folder))) return false
    return this.leavesPackages && isPackaged(this.#context, file) && /\.s[ac]ss$/.test(file)
  }

  /** `folder/*` is a made-up stylesheet that loads each file in the folder. */
  #glob(pattern: string, from: string, fromImport: boolean): URL | null {
    const [, base = '', deep] = GLOB.exec(pattern) ?? []
    // A file stands for its override, if it has one.
    const isLoading = (file: string): boolean => [from, this.#entry].includes(this.#context.find(file)?.path ?? file)
    for (const folder of this.#context.findFolders(base || '.', this.search(from))) {
      const files = this.#context.list(folder, { depth: deep ? undefined : 1 }).map((file) => join(folder, file))
      if (files.length === 0) continue
      const rules = files
        .filter((file) => STYLESHEET.test(file) && !isLoading(file))
        // With its extension, a CSS file would be left for the browser to fetch.
        .map(
          (file) =>
            `${fromImport ? '@import' : '@forward'} "${pathToFileURL(file.replace(/\.css(\.e(ta|rb))?$/, ''))}";`,
        )
      const url = new URL(`glob:${this.#globs.size}`)
      this.#globs.set(url.href, rules.join('\n'))
      return url
    }
    return null
  }

  #load(url: URL): ImporterResult {
    const glob = this.#globs.get(url.href)
    if (glob !== undefined) return { contents: glob, syntax: 'scss', sourceMapUrl: url }
    const path = fileURLToPath(url)
    const [, language, template] = STYLESHEET.exec(path) ?? []
    const contents = template ? this.rendered.get(path) : this.#context.read(path)
    if (contents === undefined) {
      this.unrendered = path
      throw new Error('this template has not been rendered')
    }
    const syntax = language === 'sass' ? 'indented' : language === 'css' ? 'css' : 'scss'
    return { contents: this.#rebase(contents, path), syntax, sourceMapUrl: url }
  }
}
