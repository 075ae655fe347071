import { digestValue } from '../base/digest.ts'
import type { Compilation } from './compilation.ts'
import { type AssetDependency, currentValue, type Dependency } from './dependencies.ts'
import type { AssetReference, Output } from './output.ts'
import type { Waiter } from './scheduler.ts'
import type { Trace } from './trace.ts'

/** These may take another value during a build. The disk cannot, as each path is read once. */
const VOLATILE: Dependency['kind'][] = ['env', 'hasAsset', 'planned', 'plan', 'planHooks']

/** These follow from the config, the names on disk, and the content of files such as package.json. */
const LOOKUPS: Dependency['kind'][] = ['entry', 'listing', 'realPath', 'tree', 'find', 'package', 'version']

/** Collects the trace of one step. */
export class DependencyTracker {
  readonly trace: Trace = {
    dependencies: new Map(),
    userCode: new Set(),
    sources: new Set(),
    uses: [],
    warnings: [],
    innerKeys: new Set(),
  }
  /** Whether this step or one inside it had to run. */
  compiled = false
  /** Set if the result may not match its trace, and so must not be reused at all. */
  uncacheable = false
  readonly #compilation: Compilation

  constructor(compilation: Compilation) {
    this.#compilation = compilation
  }

  /** Returns the dependency's value. */
  add(dependency: Dependency): string {
    const key = JSON.stringify(dependency)
    const value = valueInBuild(this.#compilation, key, dependency)
    this.#set(key, value)
    return value
  }

  addAsset(reference: AssetReference, output: Output, inlined?: true): void {
    this.#set(JSON.stringify({ kind: 'asset', reference, inlined }), assetValue(output, inlined))
    if (inlined) for (const id of output.sources) this.trace.sources.add(id)
  }

  /** A step depends on everything that the steps inside it depend on. */
  include(inner: Pick<DependencyTracker, 'trace' | 'compiled' | 'uncacheable'>): void {
    const { userCode, sources, uses, warnings, innerKeys } = this.trace
    for (const [key, value] of inner.trace.dependencies) this.#set(key, value)
    for (const name of inner.trace.userCode) userCode.add(name)
    for (const id of inner.trace.sources) sources.add(id)
    for (const key of inner.trace.innerKeys) innerKeys.add(key)
    for (const reference of inner.trace.uses) uses.push(reference)
    warnings.push(...inner.trace.warnings)
    this.compiled ||= inner.compiled
    this.uncacheable ||= inner.uncacheable
  }

  /** A result that saw two values of one dependency would be wrong for either. */
  #set(key: string, value: string): void {
    const { dependencies } = this.trace
    if ((dependencies.get(key) ?? value) !== value) this.uncacheable = true
    dependencies.set(key, value)
  }
}

/** The key in a trace of the dependency on a file's content. */
export function contentKey(id: string): string {
  return JSON.stringify({ kind: 'content', id } satisfies Dependency)
}

/** The ids of the files whose content a trace depends on. */
export function filesIn({ dependencies }: Trace): string[] {
  const start = contentKey('').slice(0, -2)
  return [...dependencies.keys()].flatMap((key) => (key.startsWith(start) ? JSON.parse(key).id : []))
}

/** Returns the first dependency in a stored trace that has another value now. Without one, the result is still right. */
export async function findChange(
  compilation: Compilation,
  trace: Trace,
  waiter: Waiter,
): Promise<Dependency | AssetDependency | undefined> {
  for (const [key, stored] of trace.dependencies) {
    try {
      const value = knownValue(compilation, key) ?? lookUp(compilation, key, waiter)
      // Most values are known at once, and awaiting each would be slow.
      if ((typeof value === 'string' ? value : await value) !== stored) return JSON.parse(key)
    } catch {
      // If the trouble still matters, running the step reports it with a better location.
      return JSON.parse(key)
    }
  }
  return undefined
}

/** A tag for an asset also names its chunks, stylesheets or other sizes. */
function assetValue({ name, entry, sources, extras = [] }: Output, inlined?: true): string {
  return digestValue([name, entry, extras.map((extra) => extra.entry), inlined && sources])
}

function lookUp(compilation: Compilation, key: string, waiter: Waiter): string | Promise<string> {
  const dependency = JSON.parse(key) as Dependency | AssetDependency
  if (dependency.kind !== 'asset') return valueInBuild(compilation, key, dependency)
  return compilation.output(dependency.reference, waiter).then((output) => assetValue(output, dependency.inlined))
}

function knownValue({ diskValues, values }: Compilation, key: string): string | undefined {
  return diskValues.get(key) ?? values.get(key)
}

function valueInBuild(compilation: Compilation, key: string, dependency: Dependency): string {
  const known = knownValue(compilation, key)
  if (known !== undefined) return known
  const { project, diskValues, values } = compilation
  const value = currentValue(compilation, dependency)
  // The content of a folder changes with any file below it.
  const isFile = dependency.kind === 'content' && project.disk.isFile(project.pathOf(dependency.id))
  if (isFile || LOOKUPS.includes(dependency.kind)) diskValues.set(key, value)
  else if (!VOLATILE.includes(dependency.kind)) values.set(key, value)
  return value
}
