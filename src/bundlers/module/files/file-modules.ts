// What an import of a file gives, when that is not the file's own code: its URL, its text, a worker or a stylesheet.

import type { SourceDescription } from 'rolldown'
import { withoutDebugId } from '../../../../helpers/debug-id.ts'
import { WORKERS } from '../../../../helpers/manifest.ts'
import { bytesOf } from '../../../api/build.ts'
import type { SourceFile } from '../../../api/plugin.ts'
import { digestValue } from '../../../base/digest.ts'
import { AssetError } from '../../../base/errors.ts'
import { extensionOf } from '../../../base/file-names.ts'
import { mediaType } from '../../../base/media-types.ts'
import type { BundleConfig } from '../../../config/bundles.ts'
import type { AssetReference } from '../../../core/output.ts'
import type { Step } from '../../../core/step.ts'
import { memberKey } from '../../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../../plugin-host/member.ts'
import { OUT_DIR } from '../../output-pattern.ts'
import { bundleStylesheets } from '../../stylesheet/bundle.ts'
import type { ImportedSheet } from '../graph.ts'
import { exporting, generated } from '../ids.ts'
import { markedUrl, runtimeUrl, WORKER_URLS } from './urls.ts'

/** Publishes the files that modules name. */
export class FileModules {
  /** The built files, in `outDir`. */
  readonly published = new Set<string>()
  /** The linked stylesheets, by module id. They are built separately, once the chunks are known. */
  readonly sheets = new Map<string, ImportedSheet>()
  /** The scripts that a worker names by URL, by their stand-ins. They get their names later, as they may name the worker. */
  readonly scripts = new Map<string, AssetReference>()
  readonly #step: Step
  readonly #bundle: BundleConfig

  constructor(step: Step, bundle: BundleConfig) {
    this.#step = step
    this.#bundle = bundle
  }

  /** Returns the module for an import with these flags. `suffix` is a query for the file's URL. */
  async moduleFor(file: SourceFile, flags: Set<string>, suffix = ''): Promise<SourceDescription> {
    const step = this.#step
    if (flags.has('raw')) return exporting(JSON.stringify(step.read(file.path)))
    const ending = suffix && ` + ${JSON.stringify(suffix)}`
    if (flags.has('worker') || flags.has('sharedworker')) return withWorkerUrls(await this.#worker(file, flags, ending))
    if (flags.has('inline')) {
      const type = mediaType(file.name)
      return exporting(JSON.stringify(`data:${type};base64,${(await this.#selfContained(file)).toString('base64')}`))
    }
    if (isScript(file)) return withWorkerUrls((await this.#scriptUrl(file)) + ending)
    const url = runtimeUrl(await this.publish(file)) + ending
    if (!flags.has('init')) return exporting(url)
    return exporting(
      `imports => WebAssembly.instantiateStreaming(fetch(${url}), imports).then(({ instance }) => instance)`,
    )
  }

  /** Returns the built file. */
  async publish(file: SourceFile, classicWorker = false): Promise<string> {
    const { entry } = await this.#step.publish(this.#referenceTo(file, classicWorker))
    this.published.add(entry.file)
    return entry.file
  }

  /** Publishes a file, and returns the code for its URL as the first argument of `new URL(…, import.meta.url)`. */
  async urlOf(file: SourceFile, classicWorker = false): Promise<string> {
    if (!isScript(file) || !this.#bundle.name.startsWith(WORKERS))
      return markedUrl(await this.publish(file, classicWorker))
    // An inlined worker has no file, so a worker that names itself takes the URL from which it was started.
    if (this.#isThisWorker(file, classicWorker))
      return `${classicWorker ? 'location.href' : 'import.meta.url'}.replace(/[?#].*/, "")`
    const reference = this.#referenceTo(file, classicWorker)
    const standIn = `${WORKERS}${digestValue(reference).slice(0, 16)}.js`
    this.scripts.set(standIn, reference)
    return markedUrl(standIn)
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

  async #worker(file: SourceFile, flags: Set<string>, ending: string): Promise<string> {
    if (!isScript(file)) throw new AssetError(`"${file.name}" is no script, so it cannot be a worker`)
    if (flags.has('url')) return (await this.#scriptUrl(file)) + ending
    const url =
      flags.has('inline') && !this.#isThisWorker(file, false)
        ? inlineUrl((await this.#selfContained(file)).toString(), flags.has('sharedworker'))
        : `startable(onApp(new URL(${await this.urlOf(file)}${ending}, import.meta.url)))`
    const kind = flags.has('worker') ? 'Worker' : 'SharedWorker'
    // The URL is made once, since pages share a worker only if they name it alike.
    return `/* @__PURE__ */ (url => function (options) { return new ${kind}(url ??= ${url}, { ...options, type: "module" }) })()`
  }

  async #scriptUrl(file: SourceFile): Promise<string> {
    return `/* @__PURE__ */ (() => onApp(new URL(${await this.urlOf(file)}, import.meta.url).href))()`
  }

  #isThisWorker(file: SourceFile, classicWorker: boolean): boolean {
    const { name, files, format } = this.#bundle
    return name.startsWith(WORKERS) && files[0]?.pattern === file.path && classicWorker === (format === 'iife')
  }

  /** The final bytes of a file that is inlined, and so has no URL of its own for others to start from. */
  async #selfContained(file: SourceFile): Promise<Buffer> {
    const { entry, files } = await this.#step.inline(this.#referenceTo(file, false))
    const [other] = entry.references ?? []
    if (!other) return bytesOf(files.get(entry.file))
    throw new AssetError(`"${file.name}" cannot be inlined, because it refers to ${other}`, {
      hint: 'Import it without "inline".',
    })
  }

  #referenceTo(file: SourceFile, classicWorker: boolean): AssetReference {
    // A script that is named by URL runs apart from the page, so it is bundled with all that it imports.
    const by = !isScript(file) ? 'file' : classicWorker ? 'classic worker' : 'worker'
    return { by, id: this.#step.project.id(file.path) }
  }
}

export function memberOf(step: Step, { file: id, code, scope, read }: ImportedSheet): Member {
  const file = step.project.file(step.project.pathOf(id))
  if (code && step.exists(file.path)) step.addSource(file.path)
  return { ...(code ? { file, code, read, compiled: true } : plainMember(step, file)), scope }
}

export function isScript({ name }: SourceFile): boolean {
  return extensionOf(name) === '.js'
}

function withWorkerUrls(value: string): SourceDescription {
  return generated(`import { onApp, startable } from ${JSON.stringify(WORKER_URLS)}; export default ${value}`)
}

/** Each page's blob has a URL of its own, so a shared worker needs a data URL. */
function inlineUrl(script: string, isShared: boolean): string {
  const code = JSON.stringify(withoutDebugId(script.replace(/\n\/\/# sourceMappingURL=.*\s*$/, '')))
  return isShared
    ? `"data:text/javascript;charset=utf-8," + encodeURIComponent(${code})`
    : `URL.createObjectURL(new Blob([${code}], { type: "text/javascript" }))`
}
