import type { Problem } from '../base/errors.ts'
import type { AssetReference } from './output.ts'

/** All that is stored with a step's result. */
export interface Trace {
  /** Each dependency as JSON, with its value, in the order in which the step met them. */
  dependencies: Map<string, string>
  /** The user code with undeclared inputs that ran for the result, such as `plugin "svg"`. With any, it stays off the disk. */
  userCode: Set<string>
  /** The ids of the files that went into the result, as opposed to those that only gave a setting. */
  sources: Set<string>
  /** The assets that the result refers to. */
  uses: AssetReference[]
  warnings: Problem[]
  /** The cache entries of the steps inside this one. A hit never opens them, but they must stay in the cache. */
  innerKeys: Set<string>
}

export interface Stored<T> {
  value: T
  trace: Trace
}
