import { openTag } from '../../../helpers/attributes.ts'
import type { Exchange } from '../backend.ts'
import type { State } from './state.ts'

/** Injects the client script, which shows errors and, with `listens`, reloads. `base` is the assets' URL path. */
export function withClient(
  { headers, nonces }: Exchange,
  html: string,
  { base, state, listens }: { base: string; state: State; listens: boolean },
): string {
  // These describe the page without its state. A 304 would leave the browser with an old state, and reloading for ever.
  headers.removeHeader('etag')
  headers.removeHeader('last-modified')
  const data = { state: JSON.stringify(state), listens }
  const tag = `${openTag('script', { src: `${base}/_live/client.js`, async: true, nonce: nonces().script, data })}</script>`
  const end = [...html.matchAll(/<\/body\s*>/gi)].at(-1)?.index ?? html.length
  return html.slice(0, end) + tag + html.slice(end)
}
