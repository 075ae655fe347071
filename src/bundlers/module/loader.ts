import { isUtf8 } from 'node:buffer'
import type { SourceDescription } from 'rolldown'
import type { SourceFile } from '../../api/plugin.ts'
import { hasDecorators } from '../../base/decorators.ts'
import { AssetError, attempt, type Problem } from '../../base/errors.ts'
import { extensionOf } from '../../base/file-names.ts'
import { nearestTsconfig, readTsconfig, type Tsconfig } from '../../base/tsconfig.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { assetPackageOf, rootOf } from '../../files/asset-packages.ts'
import { IN_MEMORY_SIZE } from '../../files/disk.ts'
import { compileMember, needsCompiling } from '../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../plugin-host/member.ts'
import { EMPTY } from '../../resolve/node-rules.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { lowerDecorators } from '../script/decorators.ts'
import { scopeFor } from '../stylesheet/css-modules.ts'
import { GLOBAL, globalModule } from './externals.ts'
import { FileModules } from './files/file-modules.ts'
import { listRelease } from './files/release-list.ts'
import { doubtfulImport, unsupportedImport } from './files/unsupported.ts'
import { URL_MODULES } from './files/urls.ts'
import { wasmModule } from './files/wasm.ts'
import type { Entries, ModuleEntry } from './graph.ts'
import { AMD, AMD_RUNTIME } from './idioms/amd.ts'
import { bytesModule, jsonModule, sheetModule } from './idioms/import-attributes.ts'
import { ENV, envMembers } from './idioms/import-meta.ts'
import type { Lang } from './idioms/source-module.ts'
import {
  EMPTY_MODULE,
  ENTRY,
  exporting,
  generated,
  isCssModule,
  isVirtual,
  PUBLIC_URL,
  parseId,
  splitParameters,
} from './ids.ts'

export const RELEASE = '\0assets:release'
const LANGS: Record<string, Lang> = { '.ts': 'ts', '.mts': 'ts', '.cts': 'ts', '.tsx': 'tsx', '.jsx': 'jsx' }

/** Gives the bundler each module's code, through our languages and plugins. */
export class Loader {
  readonly files: FileModules
  /** The first entry's bundle, whose settings apply to all entries. */
  readonly bundle: BundleConfig
  /** False if the project has no tsconfig, because the bundler would then search the folders above the project. */
  readonly bundlerReadsTsconfigs: boolean
  /** Each script as the bundler has it, with a map to its sources. */
  readonly scripts: Map<string, Code>
  /** The text of each file that was given to the bundler only so that a plugin can transform it. */
  readonly offered = new Map<string, string>()
  /** What to warn of at the import of a module, by the module's id. */
  readonly importWarnings: Map<string, Problem>
  /** The entries' own files, by their ids. */
  readonly members: Map<string, Member>
  /** The entry that each of `members` belongs to, by the same ids. */
  readonly entryOf: Map<string, BundleConfig>
  readonly #step: Step
  readonly #entries: Entries
  readonly #tsconfigs = new Map<string, Tsconfig>()

  /** With `main`, this one loads a part of that loader's modules, and what it reads counts for another step. */
  constructor(step: Step, entries: Entries, main?: Loader) {
    this.#step = step
    this.#entries = entries
    this.scripts = main?.scripts ?? new Map()
    this.importWarnings = main?.importWarnings ?? new Map()
    this.members =
      main?.members ?? new Map(entries.flatMap(({ members }) => members.map((member) => [this.#idOf(member), member])))
    this.entryOf =
      main?.entryOf ??
      new Map(entries.flatMap(({ bundle, members }) => members.map((member) => [this.#idOf(member), bundle])))
    this.bundlerReadsTsconfigs =
      main?.bundlerReadsTsconfigs ??
      [...this.members.keys()].some((path) => nearestTsconfig(path, step.project.config.root, step))
    this.bundle = entries[0].bundle
    this.files = new FileModules(step, this.bundle)
  }

  /** The module that each entry starts from, by the entry's name. Several files get a virtual module that imports them all. */
  inputs(): Record<string, string> {
    const inputOf = ({ bundle, members }: ModuleEntry): string =>
      members.length === 1 && members[0] ? this.#idOf(members[0]) : ENTRY + bundle.name
    return Object.fromEntries(this.#entries.map((entry) => [entry.bundle.name, inputOf(entry)]))
  }

  /** The code of the virtual module that an entry starts from. Returns undefined for any other id. */
  entryCode(id: string): string | undefined {
    const entry = id.startsWith(ENTRY) ? this.#entries.find(({ bundle }) => id === ENTRY + bundle.name) : undefined
    const imports = entry?.members.map(({ file }) => `import ${JSON.stringify(file.path)}`)
    return entry?.bundle.code ?? imports?.join('\n')
  }

  async load(id: string): Promise<SourceDescription | undefined> {
    if (isVirtual(id)) return this.#virtual(id)
    const { project } = this.#step
    const { path, query, flags } = this.#parse(id)
    if (!project.disk.isFile(path)) return undefined
    const file = project.file(path)
    const isScript = ['.js', '.json', ''].includes(extensionOf(file.name))
    if (isScript && (!query || (!splitParameters(query) && project.isPackaged(path)))) return this.#script(id, file)
    const mayBeClaimed = project.config.rolldownPlugins.length > 0 && flags.size === 0
    if (!mayBeClaimed || project.disk.size(path) > IN_MEMORY_SIZE) return this.loadAsset(id)
    // A small binary file can be valid UTF-8, and then fail to decode for its zeros.
    const isText = file.name.endsWith('.css') || (isUtf8(project.disk.bytes(path)) && attempt(() => project.text(path)))
    this.offered.set(id, isText ? this.#step.read(path) : '')
    return { code: this.offered.get(id) ?? '', moduleType: 'js' }
  }

  /** The module for a file that is no script, or that has a query. */
  async loadAsset(id: string): Promise<SourceDescription> {
    const { project } = this.#step
    const { path, query } = this.#parse(id)
    // No plugin has taken the parameters, so they stay on the URL, as in Vite.
    const { flags = new Set<string>(), suffix } = splitParameters(query) ?? {}
    const file = project.file(path)
    const problem = flags.size === 0 && unsupportedImport(project, file, query)
    if (problem) throw new AssetError(problem.message, problem)
    const special = query
      ? await this.#typed(file, flags)
      : extensionOf(file.name) === '.wasm' && wasmModule(this.#step, file)
    if (special) return special
    const warning = !query && doubtfulImport(this.#step, file)
    if (warning) this.importWarnings.set(id, warning)
    if (!file.name.endsWith('.css') || flags.has('raw') || flags.has('url'))
      return this.files.moduleFor(file, flags, suffix)
    const sheet = { file: project.id(path) }
    const scoped = { ...sheet, scope: scopeFor(sheet.file) }
    if (flags.has('inline')) return this.files.inlineSheet(isCssModule(path) ? scoped : sheet)
    return this.files.linkSheet(id, flags.has('css-module') ? scoped : sheet)
  }

  /** The tsconfig of one of the app's files. Each tsconfig is read once. */
  #tsconfigOf(path: string): Tsconfig | undefined {
    const step = this.#step
    const file = step.project.isPackaged(path)
      ? undefined
      : nearestTsconfig(path, rootOf(step.project.config, path), step)
    if (file && !this.#tsconfigs.has(file)) this.#tsconfigs.set(file, readTsconfig(file, step))
    return this.#tsconfigs.get(file ?? '')
  }

  tracer(id: string): Tracer {
    return new Tracer(this.#step.project, this.scripts.get(id) ?? this.asWritten(id))
  }

  /** A module's file, before any compiler or plugin. */
  asWritten(id: string): Code {
    const { project } = this.#step
    const { path } = this.#parse(id)
    const isFile = !isVirtual(id) && project.disk.isFile(path)
    const file = isVirtual(id) ? id.replace('\0', '') : project.id(path)
    return { file, code: isFile ? project.text(path) : '' }
  }

  #idOf({ file }: Member): string {
    return this.#step.resolver.links.canonical(file.path)
  }

  /** A file's own name may contain a question mark. */
  #parse(id: string): ReturnType<typeof parseId> {
    const isWhole = id.includes('?') && !isVirtual(id) && this.#step.project.disk.isFile(id)
    return isWhole ? { path: id, query: '', flags: new Set() } : parseId(id)
  }

  /** The module for an import with the attribute `type`, which `rewriteAttributes` has turned into a flag. */
  async #typed(file: SourceFile, flags: Set<string>): Promise<SourceDescription | undefined> {
    const step = this.#step
    if (flags.has('as-text')) return exporting(JSON.stringify(step.read(file.path)))
    if (flags.has('as-bytes')) return bytesModule(step, file)
    if (flags.has('as-sheet')) return sheetModule(file)
    if (!flags.has('as-json')) return undefined
    return jsonModule(file, (await compileMember(step, plainMember(step, file), this.bundle)).code)
  }

  async #virtual(id: string): Promise<SourceDescription | undefined> {
    if (Object.hasOwn(URL_MODULES, id)) return generated(URL_MODULES[id] ?? '')
    if (id === ENV)
      return exporting(`{${[...envMembers(this.#step)].map(([name, code]) => `${JSON.stringify(name)}:${code}`)}}`)
    if (id.startsWith(PUBLIC_URL)) return exporting(JSON.stringify(id.slice(PUBLIC_URL.length)))
    if (id === AMD) return generated(AMD_RUNTIME)
    if (id.startsWith(GLOBAL)) return globalModule(id)
    if (id === EMPTY) return EMPTY_MODULE
    if (id.startsWith(RELEASE))
      return { code: await listRelease(this.#step, this.bundle, parseId(id).query), moduleType: 'js' }
    const code = this.entryCode(id)
    return code === undefined ? undefined : { code }
  }

  async #script(id: string, file: SourceFile): Promise<SourceDescription> {
    const step = this.#step
    const member = this.members.get(file.path) ?? plainMember(step, file)
    const isJson = extensionOf(file.name) === '.json'
    const tsconfig = extensionOf(file.path) in LANGS ? this.#tsconfigOf(file.path) : undefined
    // Without `allowJs`, the bundler would ignore the tsconfig's JSX settings for a .jsx file.
    // It also ignores any tsconfig in node_modules.
    const readsTsconfig = this.bundlerReadsTsconfigs && !assetPackageOf(step.project.config, file.path)
    const missesTsconfig = tsconfig && (!readsTsconfig || (extensionOf(file.path) === '.jsx' && !tsconfig.allowsJs))
    // The bundler strips types itself, which saves a pass and a source map.
    const native = !missesTsconfig && !needsCompiling(step, file, this.bundle)
    let code = native ? member.code : await compileMember(step, member, this.bundle)
    let lang = (native && LANGS[extensionOf(file.path)]) || 'js'
    const hasLegacyDecorators = lang.startsWith('ts') && tsconfig?.legacyDecorators
    if (!isJson && !hasLegacyDecorators && (await hasDecorators(code.code, lang))) {
      code = await lowerDecorators(step, await compileMember(step, member, this.bundle))
      lang = 'js'
    }
    this.scripts.set(id, code)
    const map = step.maps ? code.map : undefined
    return {
      code: code.code,
      moduleType: isJson ? 'json' : lang,
      map: map && JSON.stringify({ ...map, sources: map.sources.map((source) => step.project.pathOf(source)) }),
    }
  }
}
