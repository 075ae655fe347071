// The only place that loads Rolldown, so that a missing native binding is the same error wherever it is needed.

import { NativeToolError, REINSTALL } from './native-tools.ts'

/** Loads the parser, the transformer and the minifier. */
export function loadOxc(): Promise<typeof import('rolldown/utils')> {
  return import('rolldown/utils').catch((error: unknown) => {
    const message = `Rolldown cannot load its native code for ${process.platform}-${process.arch}: ${reasonFor(error)}`
    throw new NativeToolError(message, { hint: REINSTALL })
  })
}

export async function loadRolldown(): Promise<typeof import('rolldown')> {
  // Only the first of Rolldown's entry points reports a missing binding. The second would get an empty one.
  await loadOxc()
  return import('rolldown')
}

/** A loader tries many files and chains their errors as causes. Only a file that exists has something to tell. */
function reasonFor(error: unknown): string {
  for (let link = error; link instanceof Error; link = link.cause) {
    if (!/^Cannot find /.test(link.message)) return link.message.split('\n')[0] ?? ''
  }
  return 'it is not installed'
}
