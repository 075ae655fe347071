// How one process asks another for its releases.

import { randomBytes } from 'node:crypto'

/**
 * In a request, it keeps the receiver from asking its own source in turn, so requests cannot go in a circle. In a
 * response, it shows that the sender knows `privatePath`, which version 0.2.0 does not.
 */
export const RELAY_HEADER = 'x-assets-relay'

/**
 * The path at which to ask for a file with the token. It is new each time, so that whatever a cache in between makes of
 * the headers, it has no stored answer, joins the request with no other, and stores nothing that a visitor asks for.
 */
export function privatePath(name: string): string {
  return `_shared/${randomBytes(16).toString('hex')}/${name}`
}

/** Returns the name that a `privatePath` was made of, or undefined for any other path. */
export function nameInPrivatePath(path: string): string | undefined {
  return /^_shared\/[\da-f]{32}\/(.+)$/s.exec(path)?.[1]
}
