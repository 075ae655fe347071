import type { AssetError, Location } from '../../base/errors.ts'
import type { Code } from '../../source-maps/code.ts'
import type { Conditions } from './conditions.ts'

/** A stylesheet that is ready to be joined. `head` has the rules that only work at the top, and `body` the rest. */
export interface Sheet {
  head: Head[]
  body: Code & { hasRules: boolean }
  /** The references that lead nowhere. They are reported along with the mistakes in the files that it imports. */
  errors: AssetError[]
}

export type Head = { location: Location } & (
  | { kind: 'layer'; text: string }
  | { kind: 'namespace'; text: string; isDefault: boolean }
  // `text` is the rule as it was written, if that is to be kept.
  | { kind: 'remote'; url: string; conditions: Conditions; text?: string }
  | { kind: 'local'; id: string; conditions: Conditions }
)
