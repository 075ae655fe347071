import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import type { Catalog, CatalogSource } from '../../helpers/catalog.ts'
import { Page } from '../../helpers/page.ts'
import type { Nonces } from '../../helpers/tags.ts'

/**
 * One response's helpers. They are bound on first use, since most responses render no page, and since by then every
 * hook or middleware that sets a nonce has run.
 */
class ResponseHelpers {
  readonly #catalog: CatalogSource
  readonly #onFirstUse: () => Nonces
  #page: Page | undefined
  #helpers: Assets | undefined

  constructor(catalog: CatalogSource, onFirstUse: () => Nonces) {
    this.#catalog = catalog
    this.#onFirstUse = onFirstUse
  }

  static pageOf(helpers: unknown): Page | undefined {
    return helpers instanceof ResponseHelpers ? helpers.#page : undefined
  }

  static {
    for (const name of Object.keys(bindHelpers(() => ({}) as Catalog)) as (keyof Assets)[]) {
      Object.defineProperty(ResponseHelpers.prototype, name, {
        get(this: ResponseHelpers) {
          // A hook may call these before a later hook sets the nonce, so they are not a first use.
          if (name === 'ready' || name === 'release') return bindHelpers(this.#catalog)[name]
          this.#page ??= new Page({ isFinishedByServer: true })
          this.#helpers ??= bindHelpers(this.#catalog, { nonce: this.#onFirstUse() }, this.#page)
          return this.#helpers[name]
        },
      })
    }
  }
}

/** `onFirstUse` returns the response's nonces. */
export function responseHelpers(catalog: CatalogSource, onFirstUse: () => Nonces): Assets {
  return new ResponseHelpers(catalog, onFirstUse) as unknown as Assets
}

export function isResponseHelpers(value: unknown): boolean {
  return value instanceof ResponseHelpers
}

/** What a response's helpers have written. Returns undefined if they were not used. */
export const pageOf = ResponseHelpers.pageOf
