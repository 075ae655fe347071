import { importMapTag } from '../../helpers/import-map.ts'
import type { Backend, Exchange } from './backend.ts'
import type { Logger, ServerOptions } from './options.ts'
import { Preloading } from './preload.ts'

/** A pattern for comments and inert elements, which a search for scripts matches only to skip them. It has one group. */
export const INERT = String.raw`<!--.*?-->|<(noscript|template|textarea|title)\b.*?<\/\1`
const SCRIPT_STARTS = new RegExp(String.raw`${INERT}|(<script\b|<link[^>]+modulepreload)`, 'gis')

/** Puts the last touches to the app's HTML responses. */
export class Pages {
  readonly preloading: Preloading | undefined
  /** Whether a page may need a change if it used its response's helpers. */
  readonly changesSome: boolean
  /** Whether it may need one even if it did not. */
  readonly changesAll: boolean
  readonly #backend: Backend

  constructor(backend: Backend, options: ServerOptions, log: Logger) {
    const preloads = !backend.development && (options.preload || options.earlyHints)
    this.preloading = preloads ? new Preloading(options, log) : undefined
    this.changesAll = backend.development !== undefined || backend.hasExternals
    this.changesSome = this.changesAll || backend.hasModules || this.preloading !== undefined
    this.#backend = backend
  }

  /** Call for every HTML response, streamed or not. A second call changes nothing. */
  finishHeaders(exchange: Exchange): void {
    this.preloading?.announce(exchange)
    this.#backend.development?.finishHeaders(exchange)
  }

  /** Call for HTML that is sent in one piece. */
  finishBody(exchange: Exchange, html: string): string {
    const settled = exchange.page?.settle(html) ?? html
    if (!this.changesAll || !isWholePage(exchange, settled)) return settled
    const page = this.#backend.hasExternals ? withImportMap(exchange, settled) : settled
    return this.#backend.development?.finishBody(exchange, page) ?? page
  }
}

/** A view that is empty for the moment is still a page, if the browser is going to show it as one. */
function isWholePage({ request }: Exchange, html: string): boolean {
  return request.headers['sec-fetch-dest'] === 'document' || /<(!doctype|html|head|body)[\s>]/i.test(html)
}

/**
 * Turbo and htmx keep the first page's document, where a later page's import map comes too late or not at all. So a
 * page needs the map even if it has no module itself.
 */
function withImportMap({ mount, nonces }: Exchange, html: string): string {
  if (/<script[^>]+importmap/i.test(html)) return html
  for (const { index, 2: firstScript } of html.matchAll(SCRIPT_STARTS)) {
    if (firstScript) return `${html.slice(0, index)}${importMapTag(mount.catalog(), nonces())}\n${html.slice(index)}`
  }
  return html
}
