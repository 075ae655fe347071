import { dirname, posix } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import type { SourceFile } from '../../api/plugin.ts'
import { urlFromEntry } from '../../base/css-urls.ts'
import { AssetError, TOLERATE_MISSING } from '../../base/errors.ts'
import { mediaType } from '../../base/media-types.ts'
import type { TextEdit } from '../../base/text-edits.ts'
import type { Step } from '../../core/step.ts'
import { assetPackageOf } from '../../files/asset-packages.ts'
import { explainMiss } from '../../resolve/misses.ts'
import { BY_PATH } from '../../resolve/search.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { OUT_DIR } from '../output-pattern.ts'
import { assetAtRootPath, isRootUrl, splitUrl } from '../root-urls.ts'
import { findMention, type Mention } from './mentions.ts'
import { isExternal, type Reference } from './references.ts'

/** Rewrites one stylesheet's references so that they point to built files. */
export class Linker {
  readonly tracer: Tracer
  readonly #step: Step
  readonly #code: Code
  readonly #folder: string
  readonly #read: string[]

  /** `folder` is the built stylesheet's folder, relative to `outDir`. `read` has the other files that went into the code. */
  constructor(step: Step, code: Code, folder: string, read: string[] = []) {
    this.tracer = new Tracer(step.project, code)
    this.#step = step
    this.#code = code
    this.#folder = folder
    this.#read = read
  }

  async link(reference: Reference): Promise<TextEdit | undefined> {
    const { form, url } = reference
    const write = (target: string): TextEdit => replaced(reference, target)
    const file = this.resolve(reference)
    // Browsers do not understand asset functions, so one is replaced even if its file is missing.
    if (!file) return reference.folder === undefined ? undefined : write(url)
    if (form === 'data')
      return write(
        `data:${mediaType(typeof file === 'string' ? file : file.name)};base64,${(await this.#step.bytes(file)).toString('base64')}`,
      )
    return write((await this.urlOf(file)) + splitUrl(url).suffix)
  }

  /** Rewrites a relative URL so that it leads to the same file from the stylesheet `entry`, with or without a source map. */
  anchor(reference: Reference, entry: string): TextEdit | undefined {
    const { url, folder } = reference
    const file =
      folder === undefined && !isExternal(url) ? this.#lookUp(reference, this.#holdersOf(reference)) : undefined
    return (
      file && replaced(reference, urlFromEntry(this.#step.project.config.root, entry, file.path) + splitUrl(url).suffix)
    )
  }

  /** Publishes an asset, and returns its URL relative to the built stylesheet. */
  async urlOf(asset: SourceFile | string): Promise<string> {
    const { file } = await this.#step.asset(asset)
    if (this.#folder === OUT_DIR) return OUT_DIR + encodePath(file)
    return encodePath(posix.relative(`/${this.#folder}`, `/${file}`))
  }

  /** The file or the asset's name that a reference leads to. Returns undefined if it is to stay as written. */
  resolve(reference: Reference, extension?: string): SourceFile | string | undefined {
    const { url } = reference
    if (this.#isMapped(reference, extension)) return this.#find(reference, extension)
    if (isRootUrl(url)) return assetAtRootPath(this.#step, splitUrl(url).name, () => this.#origin(reference).location)
    return isExternal(url) ? undefined : this.#find(reference, extension)
  }

  /** Whether what looks like a root URL or a fragment is a file: in a package, by `alias`, or by a package.json's `imports`. */
  #isMapped({ url, start }: Reference, extension?: string): boolean {
    const { project, resolver } = this.#step
    if (url.startsWith('/node_modules/')) return this.#step.find(splitUrl(url).name, { extension }) !== undefined
    if (!url.startsWith('#')) return resolver.withAlias(url, {}) !== url
    // No stylesheet imports a fragment.
    if (extension) return true
    const from = project.pathOf(this.tracer.positionOf(start).file)
    return this.#step.find(splitUrl(url).name, { from, kind: 'url', places: ['packageMaps'] }) !== undefined
  }

  #find(reference: Reference, extension?: string): SourceFile | string | undefined {
    const { project } = this.#step
    const holders = this.#holdersOf(reference)
    const file = this.#lookUp(reference, holders, extension)
    if (file) return file
    const { written, name, plain } = namesOf(reference)
    // A bundle need not have a file of its name.
    this.#step.tracker.add({ kind: 'planned', name: plain })
    if (!extension && this.#step.compilation.isPlanned(plain)) return plain

    const { location, isInClass } = this.#origin(reference)
    // Tailwind 3's `@apply` and the variables of a Sass package carry a URL away with neither a map nor a rebase.
    const origin = project.pathOf(location.file)
    const besideOrigin = !isInClass && this.#lookUp(reference, [origin], extension)
    if (besideOrigin) return besideOrigin
    const from = project.pathOf(this.#code.file)
    // All uses of one variable make one error, so the hint does not name their folders.
    const folders = foldersOf(isInClass ? [from] : [origin, from])
    const hint = explainMiss(this.#step, plain === name ? written : plain, { folders, from, extension, kind: 'url' })
    if (isInClass) {
      const advice = 'If this is not meant as a class, leave the file out of those that Tailwind scans.'
      this.#step.warn({
        kind: 'missing file',
        message: `cannot find "${name}", which a class names`,
        location,
        hint: `${hint}\n${advice}`,
      })
    } else if (project.config.missing === 'error') {
      throw new AssetError(`cannot find "${name}"`, { location, hint: `${hint}\n${TOLERATE_MISSING}` })
    } else this.#step.warn({ kind: 'missing file', message: `cannot find "${name}"`, location, hint })
    return undefined
  }

  #origin({ url, start, end }: Reference): Mention {
    const location = this.tracer.atOffset(start, end - start)
    return findMention(this.#step, url, location, [this.#code.file, ...this.#read]) ?? { location, isInClass: false }
  }

  /** The paths of the file that contains a reference, and of the compiled entry. */
  #holdersOf({ start, declaration = start }: Reference): string[] {
    // In Sass output, a value may map to where its variable was set, and the declaration to where it was used.
    const holders = [start, declaration].map((offset) => this.tracer.positionOf(offset).file)
    return [...new Set([...holders, this.#code.file])].map((id) => this.#step.project.pathOf(id))
  }

  /** Looks beside each of the files, then on the load path. */
  #lookUp(reference: Reference, files: string[], extension?: string): SourceFile | undefined {
    const { folder } = reference
    const { written, name, plain } = namesOf(reference)
    const beside = foldersOf(files)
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
    // The names in a package whose assets join the app's are its own too.
    const { project } = this.#step
    const from = project.pathOf(this.#code.file)
    const inPackages = files.slice(0, 1).filter((path) => assetPackageOf(project.config, path))
    const origins = written.startsWith('#') ? files : new Set([...inPackages, from, ...files])
    for (const origin of origins) {
      for (const { name: candidate, ...search } of searches) {
        const file = this.#step.find(candidate, { ...search, from: origin, extension, kind: 'url' })
        if (file) return file
      }
    }
    return undefined
  }
}

/** A reference's name as it is written, then without webpack's `~`, then also without `./`. */
function namesOf({ url }: Reference): { written: string; name: string; plain: string } {
  const written = splitUrl(url).name
  const name = written.replace(/^~\/?/, '')
  return { written, name, plain: name.replace(/^(\.\/)+/, '') }
}

function foldersOf(files: string[]): string[] {
  return [...new Set(files.map((path) => dirname(path)))]
}

function replaced({ start, end, form }: Reference, target: string): TextEdit {
  const quoted = `"${target.replace(/["\\]/g, '\\$&').replace(/\n/g, '')}"`
  return { start, end, text: form === 'string' ? quoted : `url(${quoted})` }
}
