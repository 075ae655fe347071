import { dirname, posix } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import type { SourceFile } from '../../api/plugin.ts'
import { AssetError, TOLERATE_MISSING } from '../../base/errors.ts'
import { mediaType } from '../../base/media-types.ts'
import type { TextEdit } from '../../base/text-edits.ts'
import type { Step } from '../../core/step.ts'
import { explainMiss } from '../../resolve/misses.ts'
import { BY_PATH } from '../../resolve/search.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { OUT_DIR } from '../output-pattern.ts'
import { assetAtRootPath, isRootUrl, splitUrl } from '../root-urls.ts'
import { isExternal, type Reference } from './references.ts'

/** Rewrites one stylesheet's references so that they point to built files. */
export class Linker {
  readonly tracer: Tracer
  readonly #step: Step
  readonly #code: Code
  readonly #folder: string

  /** `folder` is the built stylesheet's folder, relative to `outDir`. */
  constructor(step: Step, code: Code, folder: string) {
    this.tracer = new Tracer(step.project, code)
    this.#step = step
    this.#code = code
    this.#folder = folder
  }

  async link(reference: Reference): Promise<TextEdit | undefined> {
    const { start, end, form, url } = reference
    const write = (target: string): TextEdit => {
      const quoted = `"${target.replace(/["\\]/g, '\\$&').replace(/\n/g, '')}"`
      return { start, end, text: form === 'string' ? quoted : `url(${quoted})` }
    }
    const file = this.resolve(reference)
    // Browsers do not understand asset functions, so one is replaced even if its file is missing.
    if (!file) return reference.folder === undefined ? undefined : write(url)
    if (form === 'data')
      return write(
        `data:${mediaType(typeof file === 'string' ? file : file.name)};base64,${(await this.#step.bytes(file)).toString('base64')}`,
      )
    return write((await this.urlOf(file)) + splitUrl(url).suffix)
  }

  /** Publishes an asset, and returns its URL relative to the built stylesheet. */
  async urlOf(asset: SourceFile | string): Promise<string> {
    const { file } = await this.#step.asset(asset)
    if (this.#folder === OUT_DIR) return OUT_DIR + encodePath(file)
    return encodePath(posix.relative(`/${this.#folder}`, `/${file}`))
  }

  /** The file or the asset's name that a reference leads to. Returns undefined if it is to stay as written. */
  resolve(reference: Reference, extension?: string): SourceFile | string | undefined {
    const { url, start, end } = reference
    if (this.#isMapped(reference, extension)) return this.#find(reference, extension)
    if (isRootUrl(url))
      return assetAtRootPath(this.#step, splitUrl(url).name, () => this.tracer.atOffset(start, end - start))
    return isExternal(url) ? undefined : this.#find(reference, extension)
  }

  /** Whether `alias` or a package.json's `imports` makes a file of what looks like a root URL or a fragment. */
  #isMapped({ url, start }: Reference, extension?: string): boolean {
    const { project, resolver } = this.#step
    if (!url.startsWith('#')) return resolver.withAlias(url, {}) !== url
    // No stylesheet imports a fragment.
    if (extension) return true
    const from = project.pathOf(this.tracer.positionOf(start).file)
    return this.#step.find(splitUrl(url).name, { from, kind: 'url', places: ['packageMaps'] }) !== undefined
  }

  /** Looks beside the file that contains the reference, then beside the compiled entry, then on the load path. */
  #find(reference: Reference, extension?: string): SourceFile | string | undefined {
    const { project } = this.#step
    const { start, end, declaration = start, folder } = reference
    // In Sass output, a value maps to where its variable was set, and the declaration to where it was used.
    const holders = [declaration, start].map((offset) => this.tracer.positionOf(offset).file)
    const files = [...new Set([...holders, this.#code.file])].map((id) => project.pathOf(id))
    const beside = [...new Set(files.map((path) => dirname(path)))]
    const written = splitUrl(reference.url).name
    const name = written.replace(/^~\/?/, '')
    const plain = name.replace(/^(\.\/)+/, '')

    // Asset functions take logical names, so for those the load path is searched first.
    const searches =
      folder === undefined || plain !== name
        ? [{ name: written, folders: beside }, { name: plain }]
        : [
            { name, places: BY_PATH },
            ...(folder ? [folder] : ['images', 'fonts']).map((inner) => ({
              name: `${inner}/${name}`,
              places: BY_PATH,
            })),
            { name: written, folders: beside },
          ]
    // Packages are looked for from the entry first. A `#name` is private to the package that holds it.
    const from = project.pathOf(this.#code.file)
    const origins = written.startsWith('#') ? files : new Set([from, ...files])
    for (const origin of origins) {
      for (const { name: candidate, ...search } of searches) {
        const file = this.#step.find(candidate, { ...search, from: origin, extension, kind: 'url' })
        if (file) return file
      }
    }
    // A bundle need not have a file of its name.
    this.#step.tracker.add({ kind: 'planned', name: plain })
    if (!extension && this.#step.compilation.isPlanned(plain)) return plain
    const location = this.tracer.atOffset(start, end - start)
    const hint = explainMiss(this.#step, plain === name ? written : plain, {
      folders: beside,
      from,
      extension,
      kind: 'url',
    })
    if (project.config.missing === 'error') {
      throw new AssetError(`cannot find "${name}"`, { location, hint: `${hint}\n${TOLERATE_MISSING}` })
    }
    this.#step.warn({ message: `cannot find "${name}"`, location, hint })
    return undefined
  }
}
