import type { Compiler, Plugin, SourceFile } from '../api/plugin.ts'
import { isPartial } from '../base/file-names.ts'

export interface ChainLink {
  plugin: Plugin
  compiler: Compiler
  /** The extension that chose the compiler. */
  extension: string
}

/** Knows which compilers a file name calls for, and so which logical name it has. */
export class Languages {
  readonly #links = new Map<string, ChainLink>()

  /** A later plugin takes an extension over from an earlier one. */
  constructor(plugins: Plugin[]) {
    for (const plugin of plugins) {
      for (const [written, compiler] of Object.entries(plugin.compilers ?? {})) {
        const extension = dotted(written).toLowerCase()
        this.#links.set(extension, { plugin, compiler, extension })
      }
    }
  }

  /** Takes extensions off from the right: `theme.scss.eta` is Eta, then Sass, and is called `theme.css`. */
  parse(fileName: string): { name: string; chain: ChainLink[] } {
    const chain: ChainLink[] = []
    let name = fileName
    let to = ''
    for (let link = this.#linkFor(name); link; link = this.#linkFor(name)) {
      const gives = link.compiler.to && dotted(link.compiler.to)
      // In `ui.less.ts` the word "less" is part of the name.
      if (to && gives && gives !== to) break
      chain.push(link)
      name = name.slice(0, -link.extension.length)
      to = gives ?? to
    }
    name = name.replace(/\.(js|css)$/i, (extension) => extension.toLowerCase())
    return { name: name.endsWith(to) ? name : name + to, chain }
  }

  /** All that `parse` goes by to name a file. */
  table(): unknown[] {
    return [...this.#links].map(([extension, { compiler }]) => [extension, compiler.to])
  }

  compilerFor(extension: string): ChainLink | undefined {
    return this.#linkFor(`file${extension}`)
  }

  #linkFor(name: string): ChainLink | undefined {
    const base = name.slice(name.lastIndexOf('/') + 1).toLowerCase()
    // The longest extension first, so that `.jst.eta` wins over `.eta`.
    for (let dot = base.indexOf('.', 1); dot > 0; dot = base.indexOf('.', dot + 1)) {
      const link = this.#links.get(base.slice(dot))
      if (link) return link
    }
    return undefined
  }
}

const dotted = (extension: string): string => (extension.startsWith('.') ? extension : `.${extension}`)

/** A partial needs what its importer defines, so it does not compile alone. */
export function isSassPartial({ path, name }: SourceFile): boolean {
  return isPartial(name) && /\.(s[ac]ss|less)(\.|$)/i.test(path)
}
