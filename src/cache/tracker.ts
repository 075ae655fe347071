import { digestValue } from '../base/digest.ts'
import type { Problem } from '../base/errors.ts'
import type { AssetReference, Compilation, Output } from './compilation.ts'
import { type AssetDependency, currentValue, type Dependency } from './dependencies.ts'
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
  /** Whether it depends on something that cannot be tracked. */
  uncacheable = false
  readonly #compilation: Compilation

  constructor(compilation: Compilation) {
    this.#compilation = compilation
  }

  add(dependency: Dependency): void {
    const key = JSON.stringify(dependency)
    if (!this.trace.dependencies.has(key)) this.trace.dependencies.set(key, currentValue(this.#compilation, dependency))
  }

  addAsset(reference: AssetReference, { entry }: Output): void {
    this.trace.dependencies.set(JSON.stringify({ kind: 'asset', reference }), digestValue(entry))
  }

  /** A step depends on everything that the steps inside it depend on. */
  include(inner: Pick<DependencyTracker, 'trace' | 'compiled' | 'uncacheable'>): void {
    const { dependencies, uses, warnings, innerKeys } = this.trace
    for (const [key, value] of inner.trace.dependencies) dependencies.set(key, value)
    for (const key of inner.trace.innerKeys) innerKeys.add(key)
    for (const reference of inner.trace.uses) uses.push(reference)
    warnings.push(...inner.trace.warnings)
    this.compiled ||= inner.compiled
    this.uncacheable ||= inner.uncacheable
  }
}

/** Whether every dependency in a stored trace still has the value that it had. */
export async function isCurrent(compilation: Compilation, trace: Trace, waiter: Waiter): Promise<boolean> {
  try {
    for (const [key, stored] of trace.dependencies) {
      const dependency = JSON.parse(key) as Dependency | AssetDependency
      const value =
        dependency.kind === 'asset'
          ? digestValue((await compilation.output(dependency.reference, waiter)).entry)
          : currentValue(compilation, dependency)
      if (value !== stored) return false
    }
    return true
  } catch {
    // If the trouble still matters, running the step reports it with a better location.
    return false
  }
}
