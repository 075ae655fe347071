// An external is an import that is not bundled. The page supplies it, through the import map or as a global.

import type { SourceDescription } from 'rolldown'
import { isRecord, WORKERS } from '../../../helpers/manifest.ts'
import type { Problem } from '../../base/errors.ts'
import { toList } from '../../base/lists.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import type { Config } from '../../config/resolve.ts'
import type { Entries, GraphOptions } from './graph.ts'
import { generated } from './ids.ts'

/** Starts the id of the module that stands for the global after it. */
export const GLOBAL = '\0global:'

export const URL_IMPORT = /^(https?:)?\/\//

export interface Externals {
  /** The imports that are left to the browser. */
  mapped: RegExp[]
  /** The global that each of these names stands for. */
  globals: Map<string, string>
  /** The imports that the config leaves to the import map, where the bundle has none. */
  unmapped: RegExp[]
}

export function externalsOf(config: Config, entries: Entries, { mapped }: GraphOptions): Externals {
  // A worker sees neither the page's import map nor its globals, so it bundles the package.
  if (entries[0].bundle.name.startsWith(WORKERS)) return { mapped: [URL_IMPORT], globals: new Map(), unmapped: [] }
  const own = entries.flatMap(({ bundle }) => (bundle.external ? [bundle.external] : []))
  const globals = new Map(Object.entries(config.globals))
  const names = mapped || own.length === 0 ? Object.keys(config.external) : []
  for (const external of own) {
    if (isRecord(external)) for (const [name, { global }] of Object.entries(external)) globals.set(name, global)
    else names.push(...toList(external))
  }
  const patterns = names
    .filter((name) => !globals.has(name))
    .map((name) => new RegExp(`^${escapeRegExp(name.replace(/\/$/, ''))}(/|$)`))
  return { mapped: [...(mapped ? patterns : []), URL_IMPORT], globals, unmapped: mapped ? [] : patterns }
}

/** CommonJS, so that the global is the default export and what `require` gives, and its members are named exports. */
export function globalModule(id: string): SourceDescription {
  const name = id.slice(GLOBAL.length)
  const message = `The page has no global "${name}", which "external" names. Load its script before this one.`
  const fail = `if (typeof ${name.split('.')[0]} === "undefined") throw new Error(${JSON.stringify(message)})`
  return generated(`${fail}\nmodule.exports = ${name}`)
}

export function notExternalHere(name: string, bundle: string): Problem {
  return {
    message: `"${name}" cannot be external in "${bundle}", because an iife bundle has no import map`,
    hint: `To take it from a script on the page, set "external: { '${name}': { global: 'TheName' } }" on the bundle. To bundle the package, set "external: []" there.`,
  }
}
