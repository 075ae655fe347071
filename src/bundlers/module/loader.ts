import type { SourceDescription } from 'rolldown'
import type { SourceFile } from '../../api/plugin.ts'
import { DECORATORS, findDecorator } from '../../base/decorators.ts'
import { AssetError } from '../../base/errors.ts'
import { extensionOf } from '../../base/file-names.ts'
import type { Step } from '../../cache/step.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import { compileMember, needsCompiling } from '../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import { checkNesting } from '../../plugin-host/nesting.ts'
import { type Code, mapOf } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import type { ModuleEntry } from './graph.ts'
import { type Lang, rewriteReferences } from './references.ts'
import { type TsconfigOf, tsconfigs } from './tsconfigs.ts'
import { createUrlResolver } from './url-resolver.ts'
import { markedUrl, SCRIPT_URL } from './urls.ts'

const ENTRY = '\0entry:'
const LANGS: Record<string, Lang> = { '.ts': 'ts', '.mts': 'ts', '.cts': 'ts', '.tsx': 'tsx', '.jsx': 'jsx' }

/** An entry of several files is a module that imports them all. */
export function inputOf({ bundle, members }: ModuleEntry): string {
  return members.length === 1 && members[0] ? members[0].file.path : ENTRY + bundle.name
}

/** Gives the bundler each module's code, through our languages and plugins. */
export class Loader {
  /** The stylesheets among the modules. They are built apart. */
  readonly styles = new Set<string>()
  /** The built files that modules name. */
  readonly assets = new Set<string>()
  readonly tsconfigOf: TsconfigOf
  readonly #step: Step
  readonly #entries: ModuleEntry[]
  readonly #bundle: BundleConfig
  readonly #members: Map<string, Member>
  readonly #loaded = new Map<string, { code: Code; lang: Lang }>()

  constructor(step: Step, entries: [ModuleEntry, ...ModuleEntry[]]) {
    this.#step = step
    this.tsconfigOf = tsconfigs(step)
    this.#entries = entries
    this.#bundle = entries[0].bundle
    this.#members = new Map(entries.flatMap(({ members }) => members.map((member) => [member.file.path, member])))
  }

  async load(id: string): Promise<SourceDescription | undefined> {
    if (id === SCRIPT_URL)
      return {
        code: 'export default self.document ? document.currentScript.src || document.baseURI : location.href',
        moduleSideEffects: false,
      }
    const entry = this.#entries.find(({ bundle }) => id === ENTRY + bundle.name)
    if (entry) return { code: entry.members.map(({ file }) => `import ${JSON.stringify(file.path)}`).join('\n') }
    if (id.startsWith('\0')) return undefined

    const { path, query } = splitQuery(id)
    if (!this.#step.project.disk.isFile(path)) return undefined
    const file = this.#step.project.file(path)
    const extension = extensionOf(file.name)
    if (query === 'raw') return asModule(JSON.stringify(this.#step.read(path)))
    if (query === 'url' || !['.js', '.json', '.css', ''].includes(extension)) {
      return asModule(
        `/* @__PURE__ */ (() => new URL(${markedUrl(await this.#publish(file))}, import.meta.url).href)()`,
      )
    }
    if (extension !== '.css') return this.#script(file)
    this.styles.add(id)
    return { code: 'export {}', moduleType: 'js', moduleSideEffects: 'no-treeshake' }
  }

  /** For a package's file that the bundler will read by itself, which is faster. */
  async checkOnly(path: string): Promise<undefined> {
    const { project, disk } = this.#step.compilation
    if (disk.kindOf(path) !== 'file') return
    await checkNesting(project, { code: disk.bytes(path).toString('latin1'), file: project.id(path) }, 'module')
  }

  async rewriteUrls(code: string, id: string): Promise<SourceDescription | undefined> {
    if (id.startsWith('\0')) return undefined
    const resolver = createUrlResolver(this.#step, {
      path: id,
      classic: this.#bundle.format === 'iife',
      tracer: () => this.tracer(id),
      publish: (file, classicWorker) => this.#publish(file, classicWorker),
    })
    const text = await rewriteReferences(code, this.#loaded.get(id)?.lang ?? 'js', resolver)
    if (!text.hasChanged()) return undefined
    return { code: text.toString(), map: this.#step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null }
  }

  tracer(id: string): Tracer {
    const { project } = this.#step
    const { path } = splitQuery(id)
    const code = this.#loaded.get(id)?.code
    return new Tracer(
      project,
      code ?? { file: project.id(path), code: project.disk.isFile(path) ? project.text(path) : '' },
    )
  }

  async #script(file: SourceFile): Promise<SourceDescription> {
    const step = this.#step
    const member = this.#members.get(file.path) ?? plainMember(step, file)
    // The bundler strips types itself, which saves a pass and a source map.
    const native = !needsCompiling(step, file, this.#bundle)
    const code = native ? member.code : await compileMember(step, member, this.#bundle)
    const lang = (native && LANGS[extensionOf(file.path)]) || 'js'
    this.#loaded.set(file.path, { code, lang })
    await checkNesting(step.project, code, 'module')
    const compilesThem = lang.startsWith('ts') && (await this.tsconfigOf(file.path))?.legacyDecorators
    const decorator = compilesThem || !file.name.endsWith('.js') ? undefined : await findDecorator(code.code, lang)
    if (decorator !== undefined) {
      throw new AssetError(DECORATORS.message, { ...DECORATORS, location: this.tracer(file.path).atOffset(decorator) })
    }
    const map = step.maps && code.map ? mapOf(code) : undefined
    return {
      code: code.code,
      moduleType: extensionOf(file.name) === '.json' ? 'json' : lang,
      map: map && JSON.stringify({ ...map, sources: map.sources.map((id) => step.project.pathOf(id)) }),
    }
  }

  async #publish(file: SourceFile, classicWorker = false): Promise<string> {
    // A script that is named by URL runs apart from the page, so it is bundled with all that it imports.
    const by = extensionOf(file.name) !== '.js' ? 'file' : classicWorker ? 'classic worker' : 'worker'
    const { entry } = await this.#step.publish({ by, id: this.#step.project.id(file.path) })
    this.assets.add(entry.file)
    return entry.file
  }
}

function asModule(value: string): SourceDescription {
  return {
    code: `export default ${value}`,
    moduleType: 'js',
    moduleSideEffects: false,
    map: { mappings: '' },
  }
}

export function splitQuery(id: string): { path: string; query?: string } {
  const [, path = id, query] = /^(.*)\?(raw|url)$/s.exec(id) ?? []
  return { path, query }
}
