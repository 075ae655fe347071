// A package may name a module that a browser does not get: one of Node's, or an optional peer that is not installed. It
// often does so in code that never runs, so the import gets a stand-in, and only code that stays in the bundle is reported.

import { isBuiltin } from 'node:module'
import type { ModuleInfo, RolldownOutput, SourceDescription } from 'rolldown'
import { isRecord } from '../../../helpers/manifest.ts'
import { nodesOf } from '../../base/ast.ts'
import { splitPackage } from '../../base/packages.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { Step } from '../../core/step.ts'
import { packageAround } from '../../resolve/package-json.ts'
import { certainReads, certainRequires } from '../script/node-uses.ts'
import { bindings } from '../script/scope.ts'
import { EMPTY_MODULE } from './ids.ts'
import type { Problems } from './problems.ts'

export const ABSENT = '\0absent:'

interface StandIn {
  name: string
  /** The importer's id. */
  importer: string
  /** Undefined if the import lies in a branch. */
  use: Use | undefined
}

/** When a file needs a module that it always imports. */
type Use = 'as it loads' | 'later'

export class AbsentModules {
  readonly #step: Step
  readonly #standIns = new Map<string, StandIn>()
  readonly #uses = new Map<string, Promise<Map<string, Use>>>()

  constructor(step: Step) {
    this.#step = step
  }

  /** Returns the id of a stand-in for an import that was not found, or undefined if the import is a mistake. */
  async standIn(name: string, importer: string, path: string, isDynamic: boolean): Promise<string | undefined> {
    const { project } = this.#step
    const home = packageAround(project, path)
    if (!home || !(isBuiltin(name) || this.#isMissingOptional(name, home, path))) return undefined
    if (!isDynamic && !this.#uses.has(path)) this.#uses.set(path, usesIn(path, project.text(path)))
    const use = isDynamic ? undefined : (await this.#uses.get(path))?.get(name)
    // One for each importer, to see whose is left after unused code has been dropped.
    const id = `${ABSENT}${name}${use ? `:${project.spelling(path)}` : ''}`
    this.#standIns.set(id, { name, importer, use })
    return id
  }

  /** A branch may test whether the module is there, so it must fail as in Node. Any other import has to succeed. */
  load(id: string): SourceDescription | undefined {
    const standIn = this.#standIns.get(id)
    if (!standIn) return undefined
    const { name, use } = standIn
    const message = `"${name}" ${isBuiltin(name) ? 'is part of Node, and browsers lack it' : 'is not installed'}`
    const error = `Object.assign(new Error(${JSON.stringify(message)}), { code: "MODULE_NOT_FOUND" })`
    return use ? EMPTY_MODULE : { code: `throw ${error}` }
  }

  /** It is an error if a file that the app imports cannot load without the module. */
  report(output: RolldownOutput['output'][number][], modules: Map<string, ModuleInfo>, problems: Problems): void {
    const { project } = this.#step
    const kept = new Set(output.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : [])))
    for (const [id, { name, importer, use }] of this.#standIns) {
      if (!use || !kept.has(id)) continue
      const { importers = [], inputFormat } = modules.get(importer) ?? {}
      const what = isBuiltin(name) ? 'part of Node' : 'an optional package that is not installed'
      const fix = isBuiltin(name)
        ? "Import the package's browser build, or a package that is made for browsers."
        : `Run "npm install ${splitPackage(name).packageName}".`
      const how = `${inputFormat === 'es' ? 'imports' : 'requires'} "${name}"${use === 'later' ? '' : ` ${use}`}`
      const message = `${project.id(importer)} ${how}, which is ${what}`
      const hint = `${fix} If the page never needs it, set "alias: { '${name}': false }" for an empty object.`
      const breaksApp = use === 'as it loads' && importers.some((other) => !project.isPackaged(other))
      problems.atImport(name, importer, { message, hint }, breaksApp ? 'error' : 'warning')
    }
  }

  #isMissingOptional(name: string, home: string, path: string): boolean {
    const { packageName } = splitPackage(name)
    const { peerDependenciesMeta: peers, optionalDependencies: optional } = this.#step.project.packageJson(home)
    const peer = isRecord(peers) && peers[packageName]
    const isOptional = (isRecord(peer) && peer.optional) || (isRecord(optional) && packageName in optional)
    return Boolean(isOptional) && !this.#step.findPackage(packageName, path)
  }
}

/** The modules that a file imports or requires on every path. It needs one later if it only keeps it in variables. */
async function usesIn(path: string, code: string): Promise<Map<string, Use>> {
  const { parse } = await loadOxc()
  const { program } = await parse(path, code, { sourceType: 'unambiguous', preserveParens: false })
  const read = certainReads(program)
  const useOf = (names: { name: string }[]): Use => (names.some(({ name }) => read.has(name)) ? 'as it loads' : 'later')
  const uses = new Map<string, Use>()
  const declarators = nodesOf(program).filter((node) => node.type === 'VariableDeclarator')
  for (const [name, offset] of certainRequires(program)) {
    const holder = declarators.findLast(({ start, end }) => start <= offset && offset < end)
    uses.set(name, holder ? useOf(bindings(holder.id)) : 'as it loads')
  }
  for (const node of program.body) {
    if (!('source' in node) || !node.source || uses.get(node.source.value) === 'as it loads') continue
    uses.set(
      node.source.value,
      node.type === 'ImportDeclaration' ? useOf(node.specifiers.map(({ local }) => local)) : 'later',
    )
  }
  return uses
}
