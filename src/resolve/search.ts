import type { FindOptions } from '../api/context.ts'

/** A question to the resolver, apart from the name. It is plain data, since the cache stores it and asks it again. */
export interface Search extends Omit<FindOptions, 'kind'> {
  kind?: FindOptions['kind'] | 'import' | 'require'
  /** Do not resolve a folder to its index file. */
  noIndex?: boolean
  /** In place of the kind's own. */
  places?: Place[]
  /** For a script: conditions of `exports` that a plugin needs, besides those of the config. */
  conditions?: string[]
}

/**
 * Where a name that is no path may be. `packageMaps` is what `exports` and `imports` in a package.json make of the name.
 * A script's import has no use for it, since Node's rules for packages include both.
 */
export type Place = 'beside' | 'loadPath' | 'packages' | 'packageMaps' | 'tsconfig' | 'jsconfigBase'

/** The places in which a file has the name as its path, with no mapping in between. */
export const BY_PATH: Place[] = ['loadPath', 'beside', 'packages']

export function isScript({ kind }: Search): boolean {
  return kind === 'import' || kind === 'require'
}

/** Whether it is an import of a stylesheet language, which has rules of its own for files. */
export function hasDialect(search: Search): boolean {
  return search.kind !== undefined && search.kind !== 'url' && !isScript(search)
}

/**
 * The places in the order in which a kind of reference tries them. A tsconfig may replace a package only in scripts,
 * since a pattern such as `*` is not written with stylesheets in mind. A jsconfig's `baseUrl` is most often the
 * project's root, where the server's own files must not take the place of assets.
 */
export function placesFor(search: Search): Place[] {
  if (isScript(search)) return ['tsconfig', 'loadPath', 'packages', 'packageMaps', 'jsconfigBase']
  const byPath: Place[] = hasDialect(search) ? ['beside', 'loadPath', 'packages'] : BY_PATH
  return [...byPath, 'packageMaps', 'tsconfig', 'jsconfigBase']
}
