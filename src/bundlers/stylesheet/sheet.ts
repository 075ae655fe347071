import type { Location } from '../../base/errors.ts'
import type { Code } from '../../source-maps/code.ts'
import type { Conditions } from './conditions.ts'

/** One stylesheet, ready to be joined: its rules, and apart from them those that only work at the top. */
export interface Sheet {
  head: Head[]
  body: Code & { hasRules: boolean }
}

export type Head = { location: Location } & (
  | { kind: 'layer'; text: string }
  | { kind: 'namespace'; text: string; isDefault: boolean }
  | { kind: 'remote'; url: string; conditions: Conditions }
  | { kind: 'local'; id: string; conditions: Conditions }
)
