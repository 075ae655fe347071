import { escapeHtml, jsonForHtml, openTag } from '../../../helpers/attributes.ts'
import { sha256 } from '../../base/digest.ts'
import type { Exchange } from '../backend.ts'
import type { PageViews } from './renderings.ts'
import type { ShownError, State } from './state.ts'

/** What a page's client is told. */
export interface Client {
  /** The URL path of the assets. */
  base: string
  state: State
  /** How it follows changes. Without this it only shows errors. */
  listens: 'reload' | 'morph' | undefined
  /** Why the page could not be rendered. */
  failure: ShownError | undefined
  /** The page as the app wrote it, which is the same whether a browser or a script has asked. */
  rendered: string
  /** The templates that went into the page, if the engine tells. */
  views: PageViews | undefined
}

/** Injects the client script. */
export function withClient({ headers, nonces, request }: Exchange, html: string, client: Client): string {
  const { base, state, listens, failure, rendered, views } = client
  // These describe the page without its state. A 304 would leave the browser with an old state, and reloading for ever.
  headers.removeHeader('etag')
  headers.removeHeader('last-modified')
  // A browser ignores the nonce of a tag that has `<script` or `<link` in an attribute, as a quoted template may.
  const data = {
    state: jsonForHtml(state),
    listens,
    method: request.method,
    failure: failure && jsonForHtml(failure),
    views: views && jsonForHtml(views),
    code: listens === 'morph' ? codeDigest(rendered) : undefined,
  }
  const tag = `${openTag('script', { src: `${base}/_live/client.js`, async: true, nonce: nonces().script, data })}</script>`
  const end = [...html.matchAll(/<\/body\s*>/gi)].at(-1)?.index ?? html.length
  return html.slice(0, end) + tag + html.slice(end)
}

/** The page behind the overlay. It also serves a client that runs no scripts. */
export function errorPage({ message, frame, hint, stack = [] }: ShownError): string {
  const text = [message, frame, hint, stack.map((call) => `at ${call}`).join('\n')].filter(Boolean).join('\n\n')
  const head = '<meta charset="utf-8"><meta name="color-scheme" content="light dark"><title>Error</title>'
  return `<!doctype html><html lang="en"><head>${head}</head><body><pre>${escapeHtml(text)}</pre></body></html>`
}

/** Changes with the page's scripts and with the styles before its body, which a morph would not renew. */
function codeDigest(html: string): string {
  const [head = ''] = html.split(/<body[\s>]/i, 1)
  const styles = head.match(/<style\b.*?<\/style|<link\b[^>]*\bstylesheet\b[^>]*>/gis) ?? []
  const tags = [...styles, ...(html.match(/<script\b.*?<\/script/gis) ?? [])]
  return sha256(tags.join().replace(/\snonce=("[^"]*"|'[^']*'|[^\s>]+)|\?v=[\da-f]{12}/g, '')).slice(0, 16)
}
