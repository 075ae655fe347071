import { digestValue, holdsCode } from '../base/digest.ts'
import type { Problem } from '../base/errors.ts'
import type { AssetReference, Compilation, Output } from './compilation.ts'
import {
  type AssetDependency,
  type CallDependency,
  callFunction,
  currentValue,
  type Dependency,
} from './dependencies.ts'
import { isPath } from './foreign/reads.ts'
import type { Waiter } from './scheduler.ts'

/** All that is stored with a step's result. */
export interface Trace {
  /** Each dependency as JSON, with its value, in the order in which the step met them. */
  dependencies: Map<string, string>
  /** The assets that it refers to. */
  uses: AssetReference[]
  warnings: Problem[]
  /** The cache entries of the steps inside it. A hit never opens them, but `assets clean` must keep them. */
  innerKeys: Set<string>
}

/** Collects the trace of one step. */
export class DependencyTracker {
  readonly trace: Trace = { dependencies: new Map(), uses: [], warnings: [], innerKeys: new Set() }
  /** Whether this step or one inside it had to run. */
  compiled = false
  readonly #compilation: Compilation
  #uncacheable = false

  constructor(compilation: Compilation) {
    this.#compilation = compilation
  }

  /** Whether it depends on something that cannot be tracked. */
  get uncacheable(): boolean {
    return this.#uncacheable
  }

  set uncacheable(value: boolean) {
    this.#uncacheable = value
    this.#compilation.isUnrepeatable ||= value
  }

  /** Returns the dependency's value. */
  add(dependency: Dependency): string {
    const key = JSON.stringify(dependency)
    const value = valueInBuild(this.#compilation, key, dependency)
    this.#set(key, value)
    return value
  }

  addAsset(reference: AssetReference, output: Output): void {
    this.#set(JSON.stringify({ kind: 'asset', reference }), assetValue(output))
  }

  addCall(call: CallDependency, result: unknown): void {
    // Only data can be stored and passed again.
    if (holdsCode(call.args)) this.uncacheable = true
    else this.#set(JSON.stringify(call), digestValue(result))
  }

  /** A result that saw two values of one dependency would be wrong for either. */
  #set(key: string, value: string): void {
    const { dependencies } = this.trace
    if ((dependencies.get(key) ?? value) !== value) this.uncacheable = true
    dependencies.set(key, value)
  }

  /** A step depends on everything that the steps inside it depend on. */
  include(inner: Pick<DependencyTracker, 'trace' | 'compiled' | 'uncacheable'>): void {
    const { uses, warnings, innerKeys } = this.trace
    for (const [key, value] of inner.trace.dependencies) this.#set(key, value)
    for (const key of inner.trace.innerKeys) innerKeys.add(key)
    for (const reference of inner.trace.uses) uses.push(reference)
    warnings.push(...inner.trace.warnings)
    this.compiled ||= inner.compiled
    this.uncacheable ||= inner.uncacheable
  }
}

/** The key in a trace of the dependency on a file's content. */
export function contentKey(id: string): string {
  return JSON.stringify({ kind: 'content', id } satisfies Dependency)
}

/** Whether every dependency in a stored trace still has the value that it had. */
export async function isCurrent(compilation: Compilation, trace: Trace, waiter: Waiter): Promise<boolean> {
  try {
    for (const [key, stored] of trace.dependencies) {
      const value = compilation.values.get(key) ?? lookUp(compilation, key, waiter)
      // Most values are known at once, and awaiting each would be slow.
      if ((typeof value === 'string' ? value : await value) !== stored) return false
    }
    return true
  } catch {
    // If the trouble still matters, running the step reports it with a better location.
    return false
  }
}

/** A tag for an asset also names its chunks, stylesheets or other sizes. */
function assetValue({ name, entry, extras = [] }: Output): string {
  return digestValue([name, entry, extras.map((extra) => extra.entry)])
}

function lookUp(compilation: Compilation, key: string, waiter: Waiter): string | Promise<string> {
  const dependency = JSON.parse(key) as Dependency | AssetDependency | CallDependency
  if (dependency.kind === 'call') return callFunction(compilation, dependency).then(digestValue)
  if (dependency.kind !== 'asset') return valueInBuild(compilation, key, dependency)
  return compilation.output(dependency.reference, waiter).then(assetValue)
}

function valueInBuild(compilation: Compilation, key: string, dependency: Dependency): string {
  const value = compilation.values.get(key) ?? currentValue(compilation, dependency)
  // The disk stays the same during a build, as it is seen through `Disk`. The environment and the plan may not.
  const mayChange =
    dependency.kind === 'read'
      ? !isPath(dependency)
      : ['configCode', 'hasAsset', 'planned', 'plan'].includes(dependency.kind)
  if (!mayChange) compilation.values.set(key, value)
  return value
}
