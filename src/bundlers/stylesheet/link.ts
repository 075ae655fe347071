import { dirname, posix } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import type { SourceFile } from '../../api/plugin.ts'
import { AssetError } from '../../base/errors.ts'
import { mediaType } from '../../base/media-types.ts'
import type { TextEdit } from '../../base/text-edits.ts'
import type { Step } from '../../cache/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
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
    const file = isExternal(url) ? undefined : this.resolve(reference)
    // Browsers do not understand asset functions, so one is replaced even if its file is missing.
    if (!file) return reference.folder === undefined ? undefined : write(url)
    if (form === 'data')
      return write(`data:${mediaType(file.name)};base64,${(await this.#step.bytes(file)).toString('base64')}`)
    const asset = await this.#step.asset(file)
    return write(encodePath(posix.relative(`/${this.#folder}`, `/${asset.file}`)) + splitUrl(url).suffix)
  }

  /** Looks beside the file that contains the reference, then beside the compiled entry, then on the load path. */
  resolve(reference: Reference, extension?: string): SourceFile | undefined {
    const { project, loadPath } = this.#step
    const { start, end, declaration = start, folder } = reference
    // In Sass output, a value maps to where its variable was set, and the declaration to where it was used.
    const holders = [declaration, start].map((offset) => this.tracer.positionOf(offset).file)
    const from = project.pathOf(this.#code.file)
    const beside = [...new Set([...holders.map((id) => dirname(project.pathOf(id))), dirname(from)])]
    const name = splitUrl(reference.url).name.replace(/^~\/?/, '')
    const plain = name.replace(/^(\.\/)+/, '')

    // Asset functions take logical names, so for those the load path is searched first.
    const searches =
      folder === undefined || plain !== name
        ? [{ name, first: beside }, { name: plain }]
        : [
            { name },
            ...(folder ? [folder] : ['images', 'fonts']).map((inner) => ({ name: `${inner}/${name}` })),
            { name, first: beside },
          ]
    for (const { name: candidate, ...search } of searches) {
      const file = this.#step.find(candidate, { ...search, from, extension })
      if (file) return file
    }
    const location = this.tracer.atOffset(start, end - start)
    const hint = loadPath.explainMiss(plain, { first: beside, from, extension })
    if (project.config.missing === 'error') throw new AssetError(`cannot find "${name}"`, { location, hint })
    this.#step.warn({ message: `cannot find "${name}"`, location, hint })
    return undefined
  }
}

function splitUrl(url: string): { name: string; suffix: string } {
  const cut = url.search(/[?#]|$/)
  const path = url.slice(0, cut).replaceAll('\\', '/')
  try {
    return { name: decodeURIComponent(path), suffix: url.slice(cut) }
  } catch {
    // The percent sign is literal, as in `100%.png`.
    return { name: path, suffix: url.slice(cut) }
  }
}
