import { resolve } from 'node:path'
import type { Exchange, Failure } from '../backend.ts'
import { type AssetRequest, asksForHtml, hostOf, pathOf } from '../http.ts'
import { allowConnection, allowInlineScript, allowScript } from '../policy.ts'
import { describeFailure } from './failures.ts'
import { errorPage, withClient } from './inject.ts'
import type { RouteContext } from './routes.ts'
import { HIDDEN_ERROR, type ShownError } from './state.ts'
import { withChunkVersions } from './versions.ts'
import { isServerCode, viewFiles } from './views.ts'

/** The host and the path are the visitor's text, and go into a header. */
const PLAIN_URL = /^[\w.:[\]-]+\/[\w./%~@-]*$/

/** What development adds to the app's pages: the client, the versions of chunks, and the page for an error. */
export class LivePages {
  readonly #context: RouteContext
  readonly #failures = new WeakMap<AssetRequest, ShownError>()
  /** The hash of each page's import map, for a CSP that is set after the body. */
  readonly #hashes = new WeakMap<AssetRequest, string>()

  constructor(context: RouteContext) {
    this.#context = context
  }

  finishHeaders({ mount, request, headers, status }: Exchange): void {
    const { listens, publicPath } = this.#context
    const hash = this.#hashes.get(request)
    if (hash) allowInlineScript(headers, hash)
    const folder = `${hostOf(request)}${publicPath(mount.path)}/_live`
    const page = hostOf(request) + pathOf(request.originalUrl ?? request.url)
    if (!PLAIN_URL.test(folder)) return
    if (listens) allowConnection(headers, `${folder}/events`)
    if (listens === 'morph' && PLAIN_URL.test(page)) allowConnection(headers, page)
    // Express's error pages forbid all scripts.
    if (listens || status >= 500) allowScript(headers, `${folder}/client.js`)
  }

  finishBody(exchange: Exchange, original: string, rendered: string): string {
    const { live, reload, plainUrls, versioning, listens, publicPath } = this.#context
    const { request, mount } = exchange
    const base = publicPath(mount.path)
    const failure = this.#failures.get(request)
    const { html, hash } =
      failure || !versioning.isOn
        ? { html: original }
        : withChunkVersions(exchange, original, { build: live.build, changes: live.changes, base })
    if (hash) this.#hashes.set(request, hash)
    if (!listens && !failure && live.build.errors.size === 0 && !plainUrls?.warnings.length) return html
    // A page that does not listen can only show the warnings about the page before it.
    const state = { ...reload.stateFor(request), ...(listens && { warnings: [] }) }
    plainUrls?.startPage()
    const views = reload.renderings?.of(request)
    return withClient(exchange, html, { base, state, listens, failure, rendered, views })
  }

  errorPage(request: AssetRequest, failure: Failure): string | undefined {
    if (!asksForHtml(request)) return undefined
    const { live, reload, isAllowed } = this.#context
    const views = viewFiles(reload.views, live.config).map(({ path }) => path)
    const { error, path } = describeFailure(failure, { root: live.config.root, views })
    // The page must recover when this template is fixed, wherever it lies.
    if (path && !isServerCode(path) && !views.includes(path)) reload.views.add(resolve(path))
    const shown = isAllowed(request) ? error : HIDDEN_ERROR
    this.#failures.set(request, shown)
    return errorPage(shown)
  }
}
