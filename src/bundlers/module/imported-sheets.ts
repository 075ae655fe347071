import type { SourceDescription } from 'rolldown'
import type { SourceFile } from '../../api/plugin.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { memberKey } from '../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import type { Code } from '../../source-maps/code.ts'
import { OUT_DIR } from '../output-pattern.ts'
import { bundleStylesheets } from '../stylesheet/bundle.ts'
import { exporting } from './ids.ts'
import { runtimeUrl } from './urls.ts'

/** A stylesheet that a module imports, in a form that can be cached. */
export interface ImportedSheet {
  /** The id of its file, which need not exist if there is `code`. */
  file: string
  /** The compiled CSS, if a plugin made or changed it. */
  code?: Code
  /** For a CSS Module: what its class names start with. */
  scope?: string
}

export function memberOf(step: Step, { file: id, code, scope }: ImportedSheet): Member {
  const file: SourceFile = step.project.file(step.project.pathOf(id))
  return { ...(code ? { file, code, compiled: true } : plainMember(step, file)), scope }
}

/** The stylesheets among the modules. They are built separately, once the chunks are known. */
export class ImportedSheets {
  /** By the module's id. */
  readonly byModule = new Map<string, ImportedSheet>()
  readonly #step: Step
  readonly #bundle: BundleConfig
  readonly #published: Set<string>

  /** `published` gets the built files that inlined stylesheets name. */
  constructor(step: Step, bundle: BundleConfig, published: Set<string>) {
    this.#step = step
    this.#bundle = bundle
    this.#published = published
  }

  /** Returns the module that stands for a stylesheet which the page links along with the importing chunk. */
  async link(id: string, sheet: ImportedSheet): Promise<SourceDescription> {
    this.byModule.set(id, sheet)
    const member = sheet.scope && memberOf(this.#step, sheet)
    const code = member
      ? await (await import('./class-names.ts')).exportClassNames(this.#step, member, this.#bundle)
      : 'export {}'
    return { code, moduleType: 'js', moduleSideEffects: 'no-treeshake', map: { mappings: '' } }
  }

  /** Returns the module that exports a stylesheet's final text. Its URLs are absolute, since it may be put anywhere. */
  async inline(sheet: ImportedSheet): Promise<SourceDescription> {
    const bundle = this.#bundle
    const member = memberOf(this.#step, sheet)
    const key = [
      'inline sheet',
      memberKey(this.#step, member, bundle),
      member.compiled,
      member.scope,
      Boolean(bundle.minify),
    ]
    const { css, files } = await this.#step.cached(key, async (inner) => {
      const { whole } = await bundleStylesheets(inner, [member], bundle, OUT_DIR)
      const used = await Promise.all(inner.tracker.trace.uses.map((reference) => inner.output(reference)))
      return { css: whole.code.replace(/^@charset "UTF-8";/, ''), files: used.map(({ entry }) => entry.file) }
    })
    for (const file of files) this.#published.add(file)
    const pieces = css.split(OUT_DIR)
    return exporting(
      pieces.length > 1 ? `/* @__PURE__ */ ${JSON.stringify(pieces)}.join(${runtimeUrl('')})` : JSON.stringify(css),
    )
  }
}
