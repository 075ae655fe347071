import { withSuffix } from '../../../base/file-names.ts'
import { remembered } from '../../../base/lists.ts'
import type { Project } from '../../../files/project.ts'
import type { Edges } from '../run-order.ts'
import type { CompiledModule, Facade, FacadeExports, Import, Packages, Target } from './model.ts'
import { facadeOf, shortHash } from './names.ts'

/**
 * The compiled modules and the packages as one graph. A node of it is one of the app's modules, known by its id, a facade,
 * known by its name, or an external, known by its specifier.
 */
export class Program {
  readonly modules: Map<string, CompiledModule>
  readonly facades = new Map<string, Facade>()
  /** The node that each entry starts from, by the entry's name. */
  readonly roots: Map<string, string>
  /** Each module's nodes, in the order of its `imports` and its `lazyImports`. */
  readonly edges = new Map<string, Edges>()
  /** Set once the facades have been bundled. */
  packages!: Packages
  readonly #project: Project
  readonly #facadeNames = new Map<string, string>()

  constructor(project: Project, roots: Record<string, string>, modules: Map<string, CompiledModule>) {
    this.#project = project
    this.modules = modules
    this.roots = new Map(Object.entries(roots).map(([name, id]) => [name, this.#nodeOf({ id }, false, false)]))
    for (const [id, { imports, lazyImports, importsAsNode }] of modules) {
      this.edges.set(id, {
        importedIds: imports.map((item) => this.#nodeOf(item.target, importsAsNode, isBare(item))),
        dynamicallyImportedIds: lazyImports.map(({ target }) => this.#nodeOf(target, importsAsNode, false)),
      })
    }
  }

  /** A module's imports, each with the node that it leads to. */
  importsOf(id: string): [node: string, Import][] {
    const nodes = this.edges.get(id)?.importedIds ?? []
    return this.modules.get(id)?.imports.map((item, index) => [nodes[index] as string, item]) ?? []
  }

  /** Returns undefined unless the node is a facade. */
  facadeExports(node: string): FacadeExports | undefined {
    return this.facades.has(node) ? this.packages.exports[node] : undefined
  }

  /** The names that a node exports, as far as they are known before it runs. */
  exportedNames(node: string, seen = new Set<string>()): string[] {
    const facade = this.facadeExports(node)
    if (facade) return [...facade.names, ...(facade.hasDefault ? ['default'] : [])]
    if (seen.has(node)) return []
    seen.add(node)
    const passedOn = this.importsOf(node).flatMap(([from, { bindings, exportsAll }]) => [
      ...bindings.flatMap(({ exportedAs }) => exportedAs),
      ...(exportsAll ? this.exportedNames(from, seen).filter((name) => name !== 'default') : []),
    ])
    return [...new Set([...(this.modules.get(node)?.exports ?? []), ...passedOn])]
  }

  /**
   * The compiled modules that have to join the bundle. One that bundled code imports must not run twice. One that passes on
   * all the exports of CommonJS has names that no `export` statement can list.
   */
  modulesToBundle(): string[] {
    const inBundle = new Set(this.packages.ids)
    const passesOnCommonJs = (id: string): boolean =>
      this.importsOf(id).some(([node, { exportsAll }]) => exportsAll && this.facadeExports(node)?.isOpen)
    return [...this.modules.keys()].filter((id) => inBundle.has(id) || passesOnCommonJs(id))
  }

  /** The chunk of each module. Names that several want, or that differ only in case, get a suffix. */
  chunkNames(): Map<string, string> {
    const wanted = new Map<string, number>()
    const others = [...this.roots.keys(), ...this.packages.graph.chunks.map(({ name }) => name)]
    for (const name of [...others, ...[...this.modules.values()].map(({ name }) => name)])
      wanted.set(name.toLowerCase(), (wanted.get(name.toLowerCase()) ?? 0) + 1)
    return new Map(
      [...this.modules].map(([id, { name }]) => [
        id,
        wanted.get(name.toLowerCase()) === 1 ? name : withSuffix(name, `.${shortHash(this.#project, id)}`),
      ]),
    )
  }

  #nodeOf(target: Target, asNode: boolean, bare: boolean): string {
    if (target.external || this.modules.has(target.id)) return target.id
    return remembered(this.#facadeNames, `${asNode} ${bare} ${target.id}`, () => {
      const facade = facadeOf(this.#project, target, asNode && !bare, bare)
      this.facades.set(facade.name, facade)
      return facade.name
    })
  }
}

export function isBare({ names, exportsAll }: Import): boolean {
  return names.length === 0 && !exportsAll
}
