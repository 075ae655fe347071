// biome-ignore-all lint/suspicious/noTsIgnore: these ship in the declarations, to compilers that may see no error.
import type { Assets } from '../../../helpers/assets.ts'

// An app may assign `res.locals = { user }`, and yet need not check `res.locals.assets` before it reads it. TypeScript has no
// syntax for that. But a property has the type of its first declaration, and is optional if any of its declarations is.
export interface WithAssets {
  /** The asset helpers, with this response's CSP nonces.
   * @ts-ignore */
  assets: Assets
}
export interface WithAssets {
  /** @ts-ignore */
  assets?: Assets
}
