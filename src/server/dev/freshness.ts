import { AsyncLocalStorage } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Visit } from '../backend.ts'
import { type AssetRequest, type AssetResponse, isHtml, isRead, pathOf } from '../http.ts'
import { LimitedMap } from '../limited-map.ts'
import type { LiveBuild } from './live-build.ts'

/** How long a request that may or may not be for a page waits for a build. */
const PATIENCE_MS = 10_000

/** What is known of a request that went ahead without the build. */
interface Unchecked {
  /** Whether the build was out of date when the request first used a helper. */
  wasStale?: boolean
}

/**
 * Helpers are synchronous, so the build must be refreshed before a page renders. Every request waits for that, except a
 * GET that seems to be for data. If that uses a helper after all, and the build is behind, it is sent round once more.
 */
export class Freshness {
  readonly #live: LiveBuild
  readonly #rendersPages = new LimitedMap<string, boolean>(5000)
  readonly #unchecked = new AsyncLocalStorage<Unchecked>()
  #helperCalls = 0

  constructor(live: LiveBuild) {
    this.#live = live
  }

  noteHelperCall(): void {
    this.#helperCalls++
    const request = this.#unchecked.getStore()
    if (request) request.wasStale ??= this.#live.isBehind()
  }

  visit(request: AssetRequest, route: string): Visit {
    const key = `${request.method} ${route}`
    const callsBefore = this.#helperCalls
    const unchecked: Unchecked = {}
    return {
      ready: this.#wait(request, this.#rendersPages.get(key)),
      runUnchecked: (handler) => this.#unchecked.run(unchecked, handler),
      retry: () => {
        if (!unchecked.wasStale) return undefined
        this.#rendersPages.set(key, true)
        return redirectToSelf(request)
      },
      end: (status, headers) => {
        // The call may have been another request's. The route then waits without need, which does no harm.
        if (this.#helperCalls > callsBefore || (status < 300 && isHtml(headers))) this.#rendersPages.set(key, true)
        // A redirect or an error says nothing about what the route sends when it succeeds.
        else if (status < 300 && !this.#rendersPages.has(key)) this.#rendersPages.set(key, false)
      },
    }
  }

  async #wait(request: AssetRequest, rendersPages: boolean | undefined): Promise<boolean> {
    const refreshed = (): Promise<boolean> => this.#live.refresh('page').then(() => true)
    // Only a read may be repeated. And before the first build, a helper would know no asset at all.
    if (rendersPages || asksForHtml(request) || !isRead(request) || !this.#live.hasBuilt) return refreshed()
    if (rendersPages === false) return false
    return Promise.race([refreshed(), sleep(PATIENCE_MS, false, { ref: false })])
  }
}

export function asksForHtml({ headers }: AssetRequest): boolean {
  return headers.accept?.includes('text/html') ?? false
}

/** The URL is relative, since a proxy may have changed the path. */
function redirectToSelf(request: AssetRequest): AssetResponse {
  const url = request.originalUrl ?? request.url ?? '/'
  const location = `./${pathOf(url).split('/').at(-1)}${/\?.*/.exec(url)?.[0] ?? ''}`
  return { status: 307, headers: { location, 'cache-control': 'no-store' }, body: '' }
}
