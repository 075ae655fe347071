import type { IncomingHttpHeaders } from 'node:http'
import Negotiator from 'negotiator'
import type { Representation, ServedFile } from './representations.ts'

// Ordered by typical size, smallest first. The order breaks ties between equal q-values.
const ENCODINGS = ['dcz', 'br', 'gzip', 'identity']

/** An overload that is missing from negotiator's type declarations. */
interface Preferring {
  encodings(offered: string[], options: { preferred: string[] }): string[]
}

export function chooseRepresentation(file: ServedFile, headers: IncomingHttpHeaders): Representation {
  const accepted = headers['accept-encoding'] ?? ''
  const negotiator = new Negotiator({ headers: { 'accept-encoding': accepted.slice(0, 1000) } })
  // Offer deltas only to clients that list `dcz` explicitly, since `*` does not prove support.
  const offered = /\bdcz\b/i.test(accepted) ? ENCODINGS : ENCODINGS.slice(1)
  const encodings = (negotiator as Negotiator & Preferring).encodings(offered, { preferred: offered })
  // A byte range of a compressed file cannot be decoded on its own.
  if (headers.range !== undefined && encodings.includes('identity')) return file.identity
  for (const encoding of encodings) {
    if (encoding === 'identity') break
    const found = encoding === 'dcz' ? deltaFor(file, headers) : file.encoded[encoding]
    if (found) return found
  }
  return file.identity
}

function deltaFor({ deltas }: ServedFile, headers: IncomingHttpHeaders): Representation | undefined {
  const { 'sec-fetch-site': site = 'same-origin', 'sec-fetch-mode': mode = 'same-origin', origin } = headers
  // RFC 9842, "Server Responsibility": send a delta only if the page is allowed to read the response.
  const readable =
    site === 'same-origin' || mode === 'navigate' || mode === 'same-origin' || (mode === 'cors' && origin)
  return readable ? deltas.get(String(headers['available-dictionary'])) : undefined
}
