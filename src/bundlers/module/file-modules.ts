// What an import of a file gives, when that is not the file's own code: its URL, its text, a worker or a stylesheet.

import type { SourceDescription } from 'rolldown'
import { bytesOf } from '../../api/build.ts'
import type { SourceFile } from '../../api/plugin.ts'
import { AssetError } from '../../base/errors.ts'
import { extensionOf } from '../../base/file-names.ts'
import { mediaType } from '../../base/media-types.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { AssetReference } from '../../core/output.ts'
import type { Step } from '../../core/step.ts'
import { memberKey } from '../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import { OUT_DIR } from '../output-pattern.ts'
import { bundleStylesheets } from '../stylesheet/bundle.ts'
import type { ImportedSheet } from './graph.ts'
import { exporting } from './ids.ts'
import { markedUrl, onPageOrigin, runtimeUrl } from './urls.ts'

/** Publishes the files that modules name. */
export class FileModules {
  /** The built files, in `outDir`. */
  readonly published = new Set<string>()
  /** The linked stylesheets, by module id. They are built separately, once the chunks are known. */
  readonly sheets = new Map<string, ImportedSheet>()
  readonly #step: Step
  readonly #bundle: BundleConfig

  constructor(step: Step, bundle: BundleConfig) {
    this.#step = step
    this.#bundle = bundle
  }

  /** Returns the code for the value of an import with these flags. */
  async valueOf(file: SourceFile, flags: Set<string>): Promise<string> {
    const step = this.#step
    if (flags.has('raw')) return JSON.stringify(step.read(file.path))
    if (flags.has('worker') || flags.has('sharedworker')) return this.#worker(file, flags)
    if (flags.has('inline')) {
      const type = mediaType(file.name)
      return JSON.stringify(`data:${type};base64,${(await this.#selfContained(file)).toString('base64')}`)
    }
    const url = runtimeUrl(await this.publish(file))
    if (!flags.has('init')) return url
    return `imports => WebAssembly.instantiateStreaming(fetch(${url}), imports).then(({ instance }) => instance)`
  }

  /** Returns the built file. */
  async publish(file: SourceFile, classicWorker = false): Promise<string> {
    const { entry } = await this.#step.publish(this.#referenceTo(file, classicWorker))
    this.published.add(entry.file)
    return entry.file
  }

  /** Returns the module that stands for a stylesheet which the page links along with the importing chunk. */
  async linkSheet(id: string, sheet: ImportedSheet): Promise<SourceDescription> {
    this.sheets.set(id, sheet)
    const member = sheet.scope && memberOf(this.#step, sheet)
    const code = member
      ? await (await import('./class-names.ts')).exportClassNames(this.#step, member, this.#bundle)
      : 'export {}'
    return { code, moduleType: 'js', moduleSideEffects: 'no-treeshake', map: { mappings: '' } }
  }

  /** Returns the module that exports a stylesheet's final text. Its URLs are absolute, since it may be put anywhere. */
  async inlineSheet(sheet: ImportedSheet): Promise<SourceDescription> {
    const [step, bundle] = [this.#step, this.#bundle]
    const member = memberOf(step, sheet)
    const key = ['inline sheet', memberKey(step, member, bundle), member.compiled, member.scope, Boolean(bundle.minify)]
    const { css, files } = await step.cached(key, async (inner) => {
      const { whole } = await bundleStylesheets(inner, [member], bundle, OUT_DIR)
      const used = await Promise.all(inner.tracker.trace.uses.map((reference) => inner.output(reference)))
      return { css: whole.code.replace(/^@charset "UTF-8";/, ''), files: used.map(({ entry }) => entry.file) }
    })
    for (const file of files) this.published.add(file)
    const pieces = css.split(OUT_DIR)
    return exporting(
      pieces.length > 1 ? `/* @__PURE__ */ ${JSON.stringify(pieces)}.join(${runtimeUrl('')})` : JSON.stringify(css),
    )
  }

  async #worker(file: SourceFile, flags: Set<string>): Promise<string> {
    if (extensionOf(file.name) !== '.js') throw new AssetError(`"${file.name}" is no script, so it cannot be a worker`)
    if (flags.has('url')) return runtimeUrl(await this.publish(file))
    const url = flags.has('inline')
      ? inlineUrl((await this.#selfContained(file)).toString(), flags.has('sharedworker'))
      : `${onPageOrigin(false)}(new URL(${markedUrl(await this.publish(file))}, import.meta.url))`
    const kind = flags.has('worker') ? 'Worker' : 'SharedWorker'
    // The URL is made once, since pages share a worker only if they name it alike.
    return `/* @__PURE__ */ (url => function (options) { return new ${kind}(url ??= ${url}, { ...options, type: "module" }) })()`
  }

  /** The final bytes of a file that is inlined, and so has no URL of its own for others to start from. */
  async #selfContained(file: SourceFile): Promise<Buffer> {
    const { entry, files } = await this.#step.output(this.#referenceTo(file, false))
    const [other] = entry.references ?? []
    if (!other) return bytesOf(files.get(entry.file))
    throw new AssetError(`"${file.name}" cannot be inlined, because it refers to ${other}`, {
      hint: 'Import it without "inline".',
    })
  }

  #referenceTo(file: SourceFile, classicWorker: boolean): AssetReference {
    // A script that is named by URL runs apart from the page, so it is bundled with all that it imports.
    const by = extensionOf(file.name) !== '.js' ? 'file' : classicWorker ? 'classic worker' : 'worker'
    return { by, id: this.#step.project.id(file.path) }
  }
}

export function memberOf(step: Step, { file: id, code, scope }: ImportedSheet): Member {
  const file = step.project.file(step.project.pathOf(id))
  return { ...(code ? { file, code, compiled: true } : plainMember(step, file)), scope }
}

/** Each page's blob has a URL of its own, so a shared worker needs a data URL. */
function inlineUrl(script: string, isShared: boolean): string {
  const code = JSON.stringify(script.replace(/\n\/\/# sourceMappingURL=.*\s*$/, ''))
  return isShared
    ? `"data:text/javascript;charset=utf-8," + encodeURIComponent(${code})`
    : `URL.createObjectURL(new Blob([${code}], { type: "text/javascript" }))`
}
