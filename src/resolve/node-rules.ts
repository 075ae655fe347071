import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver'
import { isRelative } from '../base/file-names.ts'
import { remembered } from '../base/lists.ts'
import { cannotLoad } from '../base/native-tools.ts'
import { packageOf, splitPackage } from '../base/packages.ts'
import type { Project } from '../files/project.ts'
import { exported, targetsOf } from './exports.ts'
import { importsAround, packageNamed } from './package-json.ts'

/** Stands for a file where a `browser` map or an alias says `false`. */
export const EMPTY = '\0empty'

/** Rolldown gets these too, for the relative imports inside an installed package. */
export const SCRIPT_RULES = {
  aliasFields: [['browser']],
  mainFields: ['browser', 'module', 'main', 'jsnext:main', 'jsnext'],
  extensions: ['.tsx', '.ts', '.jsx', '.js', '.json', '.mjs', '.mts'],
  extensionAlias: {
    '.js': ['.js', '.ts', '.tsx'],
    '.jsx': ['.jsx', '.ts', '.tsx'],
    '.mjs': ['.mjs', '.mts'],
    '.cjs': ['.cjs', '.cts'],
  },
} satisfies NapiResolveOptions

/** Node's rules for a script's import, with the `browser` field, as Oxc's resolver has them. */
export class NodeRules {
  readonly #project: Project
  /** By their conditions. They keep what they have read, so they last for one build. */
  readonly #resolvers = new Map<string, ResolverFactory>()
  readonly #answers = new Map<string, string | undefined>()

  constructor(project: Project) {
    this.#project = project
  }

  resolve(folder: string, name: string, conditions: string[]): string | undefined {
    return remembered(this.#answers, [folder, name, ...conditions].join('\0'), () => {
      const options = { ...SCRIPT_RULES, conditionNames: conditions, nodePath: false }
      const resolver = remembered(this.#resolvers, String(conditions), () => new (loadResolver())(options))
      const { path, error } = resolver.sync(folder, name)
      this.#declare(folder, name, conditions, path)
      return error?.startsWith('Path is ignored') ? EMPTY : path
    })
  }

  /** Oxc reads the disk by itself. So the build's disk reads each place that the name could lead to, found or not. */
  #declare(folder: string, name: string, conditions: string[], found: string | undefined): void {
    const project = this.#project
    const { disk } = project
    for (const path of [...this.#candidates(folder, name, conditions), ...(found ? [found] : [])]) {
      disk.list(dirname(path))
      if (!disk.entry(path)?.isFolder) continue
      disk.list(path)
      const manifest = project.packageJson(path)
      const entries = SCRIPT_RULES.mainFields
        .map((field) => manifest[field])
        .filter((entry) => typeof entry === 'string')
      for (const entry of entries) disk.list(dirname(join(path, entry)))
    }
    const home = found && (packageOf(found)?.folder ?? project.scopeOf(found))
    if (home) project.packageJson(home)
  }

  #candidates(folder: string, name: string, conditions: string[]): string[] {
    const project = this.#project
    const from = join(folder, 'package.json')
    // This also reads the package.json whose `browser` may replace the name.
    const scope = importsAround(project, from)
    if (isRelative(name)) return [join(folder, name)]
    if (name.startsWith('#')) {
      const targets = targetsOf(scope.imports, name, conditions).filter((target) => !target.startsWith('#'))
      return targets.flatMap((target) => this.#candidates(scope.folder, target, conditions))
    }
    const { packageName, subpath } = splitPackage(name)
    const home = packageNamed(project, packageName, from)
    if (!home) return []
    return [subpath, ...exported(project.packageJson(home).exports, subpath, conditions)].map((path) =>
      join(home, path),
    )
  }
}

/** Loaded at the first need, and with `require`, since Sass and Less cannot wait for a lookup. */
function loadResolver(): typeof ResolverFactory {
  try {
    return createRequire(import.meta.url)('oxc-resolver').ResolverFactory
  } catch (error) {
    throw cannotLoad("Oxc's resolver", error)
  }
}
