import type { Readable } from 'node:stream'

/** A place that holds other releases: a folder, a bucket or a running site. */
export interface Source {
  /** Its address, for messages. It ends in a slash. */
  url: string
  /** Whether each request may reach another process, so that a missing file is worth asking for again. */
  isBalanced: boolean
  /** What to check when it has no log. */
  hint: string
  /** Why no request will be made, if the options rule it out. */
  obstacle?: string
  /** Makes one attempt. Returns undefined if there is no such file. */
  open(name: string, attempt: Attempt): Promise<Opened | undefined>
  close(): void
}

export interface Attempt {
  signal: AbortSignal
  isRetry: boolean
  /** The versions of the file that the caller has. The source may leave out the body of one of these. */
  knownVersions?: string[]
}

export interface Opened {
  body: Readable
  /** Changes whenever the content does, like an ETag. */
  version?: string
}

/** A failure that another attempt would only repeat. */
export class Refusal extends Error {}

/** The source has sent something other than what its log describes. */
export class WrongContent extends Error {}

/** The source limits its rate, and wants no request for a while. */
export class Busy extends Error {
  readonly pauseMs: number

  /** RFC 9110, section 10.2.3: `retryAfter` is seconds or a date. Without it, the pause is a second. */
  constructor(message: string, retryAfter = '') {
    super(message)
    const asked = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()
    this.pauseMs = Math.max(asked || 0, 1000)
  }
}

/** An address for a message. A secret may hold a slash, so all that comes before the last `@` goes. */
export function withoutSecret(address: string): string {
  return address.replace(/^(\w+:\/\/)?.*@/s, '$1***@')
}
