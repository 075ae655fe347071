// Turns compiled modules into chunks, by writing the imports between them.

import { relativeUrl } from '../../../../helpers/urls.ts'
import type { OriginSource } from '../../../api/build.ts'
import { withSuffix } from '../../../base/file-names.ts'
import { remembered, uniqueBy } from '../../../base/lists.ts'
import type { TextEdit } from '../../../base/text-edits.ts'
import type { Step } from '../../../core/step.ts'
import type { Project } from '../../../files/project.ts'
import { edit } from '../../../source-maps/code.ts'
import { flattened, type OutputPattern } from '../../output-pattern.ts'
import { portableId } from '../chunk-names.ts'
import type { Chunk, Graph } from '../graph.ts'
import { groupStyles } from '../output/styles.ts'
import { walk } from '../run-order.ts'
import { type Binding, type CompiledModule, emptyChunk, generated } from './model.ts'
import { isBare, type Program } from './program.ts'
import { HOT_CONTEXT, HOT_MARK, isRuntime, RUNTIME } from './runtime.ts'
import { runsAhead } from './sequence.ts'
import { importStatements, readsOf, reexportOf } from './statements.ts'

const quote = JSON.stringify

export function linkGraph(step: Step, program: Program, patterns: Record<string, OutputPattern>): Graph {
  return new Linker(step.compilation.project, program).link(patterns)
}

/** A chunk, and the function that writes its code. That has to wait until the stylesheets have their names. */
type Planned = [chunk: Chunk, write: () => Chunk['code']]

class Linker {
  readonly #project: Project
  readonly #program: Program
  readonly #isHot: boolean
  readonly #names: Map<string, string>
  readonly #bundled: Map<string, Chunk>
  /** The chunks that modules need besides their own, by name. */
  readonly #extras = new Map<string, Chunk>()
  #sheetFiles = new Map<string, string>()

  constructor(project: Project, program: Program) {
    this.#project = project
    this.#program = program
    this.#isHot = program.modules.has(RUNTIME)
    this.#names = program.chunkNames()
    this.#bundled = new Map(program.packages.graph.chunks.map((chunk) => [chunk.name, chunk]))
  }

  link(patterns: Record<string, OutputPattern>): Graph {
    const { modules, roots, facades, packages } = this.#program
    const planned = [
      ...[...roots].map(([name, root]) => this.#entry(name, patterns[name] ?? name, root)),
      ...[...modules].map(([id, module]) => this.#module(id, module)),
    ]
    // The entries list a facade's sources.
    const bundled = packages.graph.chunks.map((chunk) => (facades.has(chunk.name) ? { ...chunk, sources: [] } : chunk))
    const own = [...modules].flatMap(([id, { sheet }]) => (sheet ? [[portableId(this.#project, id), sheet]] : []))
    const graph: Graph = {
      ...packages.graph,
      chunks: [...planned.map(([chunk]) => chunk), ...this.#extras.values(), ...bundled],
      sheets: { ...packages.graph.sheets, ...Object.fromEntries(own) },
    }
    const groups = this.#isHot ? groupStyles(this.#project, graph, [...roots.keys()], '_chunks', false) : []
    this.#sheetFiles = new Map(groups.flatMap(({ name, ids }) => ids.map((id) => [id, flattened(name)])))
    for (const [chunk, write] of planned) chunk.code = write()
    return graph
  }

  /** An entry is a file of its own that imports its first module, so that this module can be replaced like any other. */
  #entry(name: string, pattern: OutputPattern, root: string): Planned {
    const ahead = runsAhead(this.#program, root)
    const nodes = [...(this.#isHot ? [RUNTIME] : []), ...ahead.externals, ...ahead.awaited, root]
    const chunk = {
      ...emptyChunk(name),
      pattern,
      imports: this.#chunksOf(nodes),
      styles: this.#stylesFrom(root),
      sources: this.#sourcesFrom(root),
    }
    const from = (node: string): string => this.#specifier(pattern, node)
    const write = (): Chunk['code'] => {
      const lines = [
        this.#isHot ? `import { start } from ${from(RUNTIME)};` : '',
        ...ahead.externals.map((node) => `import ${from(node)};`),
        ...ahead.awaited.map((node) => `await import(${from(node)});`),
        this.#entryExports(root, from(root), ahead.awaited.length > 0),
        this.#isHot ? `start(${quote(this.#filesOf(root))});` : '',
      ]
      return generated(name, lines.filter(Boolean).join('\n'))
    }
    return [chunk, write]
  }

  /** A static import would run before the modules that the entry awaits. */
  #entryExports(root: string, from: string, isAwaited: boolean): string {
    const isFacade = this.#program.facades.has(root)
    const names = this.#program.exportedNames(root)
    if (!isAwaited && !isFacade)
      return `export * from ${from};${names.includes('default') ? `\nexport { default } from ${from};` : ''}`
    const namespace = isAwaited ? `const namespace = await import(${from});` : `import namespace from ${from};`
    const copies = names.map((name, index) => `const export${index} = namespace[${quote(name)}];`)
    return [namespace, ...copies, `export { ${names.map((name, index) => `export${index} as ${quote(name)}`)} };`].join(
      '\n',
    )
  }

  /**
   * What an `import()` loads first. It knows the stylesheets and the current URL of the target, so the importer stays the same
   * when those change.
   */
  #lazyStart(node: string): string {
    const name = `_chunks/_lazy/${(this.#chunkOf(node) as string).replace(/^_chunks\//, '')}`
    remembered(this.#extras, name, (): Chunk => {
      const { externals, awaited } = runsAhead(this.#program, node)
      const nodes = [...externals, ...awaited, node]
      const loads = nodes
        .map((other) => `import(${this.#specifier(name, other)})`)
        .reduce((all, next) => `${all}.then(() => ${next})`)
      const head = 'export default () => '
      const code = head + loads + (this.#program.facades.has(node) ? '.then((facade) => facade.default)' : '')
      const styles = this.#stylesFrom(node)
      return {
        ...emptyChunk(name),
        code: generated(name, code),
        lazyImports: this.#chunksOf(nodes),
        importCalls: styles.length > 0 ? [{ start: head.length, end: code.length, target: name }] : [],
        styles,
        hot: this.#isHot ? 'lazy start' : undefined,
      }
    })
    return name
  }

  #module(id: string, module: CompiledModule): Planned {
    const name = this.#names.get(id) as string
    const isHot = this.#isReplaceable(id)
    const header: string[] = []
    const edits: TextEdit[] = module.statements.map((span) => ({ ...span, text: '' }))
    const imports = new Set(isHot ? this.#chunksOf([RUNTIME]) : [])
    if (isHot)
      header.push(
        `import { register as __assetsRegister, load as __assetsLoad } from ${this.#specifier(name, RUNTIME)};`,
      )
    for (const helper of module.helpers) {
      this.#extras.set(helper.name, helper)
      imports.add(helper.name)
    }

    for (const [index, [node, item]] of this.#program.importsOf(id).entries()) {
      if (isBare(item) && this.#isOnlyStylesheet(node)) continue
      for (const other of this.#chunksOf([node])) imports.add(other)
      const from = this.#specifier(name, node) + item.attributes
      const facade = this.#program.facadeExports(node)
      // These are properties of the facade's namespace, and no exports of the facade.
      const isProperty = ({ imported }: Binding): boolean =>
        Boolean(facade && imported !== '*' && !facade.names.includes(imported))
      const properties = item.bindings.filter(isProperty)
      const direct = item.bindings.filter((binding) => !isProperty(binding))
      header.push(...importStatements(item, direct, from, Boolean(facade)))

      const namespace = `__assetsPackage${index}`
      const read = properties.filter(({ exportedAs }) => exportedAs.length === 0)
      if (read.length > 0) header.push(`import ${namespace} from ${from};`)
      edits.push(...read.flatMap((binding) => readsOf(binding, namespace)))
      for (const binding of properties.filter((other) => !read.includes(other))) {
        const copy = this.#copyOf(node, binding.imported)
        imports.add(copy)
        header.push(`import ${binding.local} from ${quote(relativeUrl(name, copy))};`)
      }
      header.push(...item.bindings.flatMap(reexportOf))
    }

    const lazy = this.#program.edges.get(id)?.dynamicallyImportedIds ?? []
    const starts = lazy.map((node) => this.#lazyStart(node))
    for (const [index, { start, end }] of module.lazyImports.entries()) {
      const file = starts[index] as string
      const text = isHot
        ? `__assetsLoad(${quote(file)})`
        : `import(${quote(relativeUrl(name, file))}).then((start) => start.default())`
      edits.push({ start, end, text })
    }

    const chunk: Chunk = {
      ...emptyChunk(name),
      imports: [...imports],
      lazyImports: [...new Set(starts)],
      assets: module.assets,
      sources: module.source ? [{ ...module.source, part: name }] : [],
      hot: isHot ? 'module' : undefined,
    }
    const write = (): Chunk['code'] => {
      if (isHot)
        header.push(`var ${HOT_CONTEXT} = __assetsRegister(import.meta.url, ${quote(this.#registration(id, module))});`)
      const start = /^#!.*\n/.exec(module.code.code)?.[0].length ?? 0
      return edit({ ...module.code, file: name }, [{ start, end: start, text: `${header.join(' ')}\n` }, ...edits])
    }
    return [chunk, write]
  }

  /** What the page's runtime needs to know of a module. */
  #registration(id: string, { sheet, accepted }: CompiledModule): object {
    const { importedIds = [], dynamicallyImportedIds = [] } = this.#program.edges.get(id) ?? {}
    const imports = [...importedIds.flatMap((node) => this.#filesOf(node)), ...(sheet ? this.#sheetFilesOf(id) : [])]
    const lazy = dynamicallyImportedIds.flatMap((node) => this.#names.get(node) ?? [])
    const names = Object.entries(accepted).map(([name, other]) => [name, this.#names.get(other)])
    return {
      imports,
      lazy: lazy.length > 0 ? lazy : undefined,
      accepted: names.length > 0 ? Object.fromEntries(names) : undefined,
    }
  }

  /** The modules that can be replaced and the stylesheets that an import of this node stands for. */
  #filesOf(node: string): string[] {
    const isModule = this.#isReplaceable(node) && !this.#isOnlyStylesheet(node)
    return isModule ? this.#chunksOf([node]) : this.#sheetFilesOf(node)
  }

  #sheetFilesOf(node: string): string[] {
    return this.#ownStyles(node).flatMap((id) => this.#sheetFiles.get(id) ?? [])
  }

  /** A module can export only a variable, and one of its own would not be there yet for an importer in a cycle. */
  #copyOf(facade: string, property: string): string {
    const name = withSuffix(facade, `.${Buffer.from(property).toString('hex')}`)
    const code = `import namespace from ${this.#specifier(name, facade)};\nexport default namespace[${quote(property)}];`
    this.#extras.set(name, { ...emptyChunk(name), code: generated(name, code), imports: [facade] })
    return name
  }

  #isReplaceable(node: string): boolean {
    return this.#isHot && this.#names.has(node) && !isRuntime(node)
  }

  #isOnlyStylesheet(node: string): boolean {
    const module = this.#program.modules.get(node)
    return Boolean(module?.sheet && module.exports.length + module.imports.length === 0)
  }

  /** Returns undefined for an external. */
  #chunkOf(node: string): string | undefined {
    return this.#program.facades.has(node) ? node : this.#names.get(node)
  }

  #chunksOf(nodes: string[]): string[] {
    return nodes.flatMap((node) => this.#chunkOf(node) ?? [])
  }

  #specifier(importer: string, node: string): string {
    const chunk = this.#chunkOf(node)
    const mark = this.#isReplaceable(node) ? HOT_MARK : ''
    return quote(chunk ? relativeUrl(importer, chunk) : node) + mark
  }

  #ownStyles(node: string): string[] {
    if (this.#program.modules.get(node)?.sheet) return [portableId(this.#project, node)]
    return this.#bundled.get(node)?.styles ?? []
  }

  #stylesFrom(root: string): string[] {
    return [...new Set([...walk([root], this.#program.edges, false).keys()].flatMap((node) => this.#ownStyles(node)))]
  }

  #sourcesFrom(root: string): OriginSource[] {
    const { modules, edges } = this.#program
    const sources = [...walk([root], edges, true)].flatMap(([node, importer = '']): OriginSource[] => {
      const via = modules.get(importer)?.source?.file
      const source = modules.get(node)?.source
      if (source) return [{ ...source, via, part: this.#isOnlyStylesheet(node) ? undefined : this.#names.get(node) }]
      return this.#bundled.get(node)?.sources.map((inner) => ({ ...inner, via: inner.via ?? via })) ?? []
    })
    return uniqueBy(sources, ({ file }) => file)
  }
}
