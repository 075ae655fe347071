// The only place that loads Rolldown, so that a missing native binding is the same error wherever it is needed.

import { cannotLoad } from './native-tools.ts'

/** Loads the parser, the transformer and the minifier. */
export function loadOxc(): Promise<typeof import('rolldown/utils')> {
  return import('rolldown/utils').catch((error: unknown) => {
    throw cannotLoad('Rolldown', error)
  })
}

export async function loadRolldown(): Promise<typeof import('rolldown')> {
  // Only the first of Rolldown's entry points reports a missing binding. The second would get an empty one.
  await loadOxc()
  return import('rolldown')
}
