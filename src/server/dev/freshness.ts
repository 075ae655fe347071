import { setTimeout as sleep } from 'node:timers/promises'
import type { Visit } from '../backend.ts'
import { type AssetRequest, isHtml } from '../http.ts'
import { LimitedMap } from '../limited-map.ts'
import type { LiveBuild } from './live-build.ts'

/** How long a request that may or may not be for a page waits for a build. */
const PATIENCE_MS = 2000

/**
 * Helpers are synchronous, so the build must be refreshed before a page renders, without delaying other routes. A
 * request waits if it asks for HTML, or if its route has used a helper. A route that has succeeded without one does not.
 */
export class Freshness {
  readonly #live: LiveBuild
  readonly #rendersPages = new LimitedMap<string, boolean>(5000)
  #helperCalls = 0

  constructor(live: LiveBuild) {
    this.#live = live
  }

  noteHelperCall(): void {
    this.#helperCalls++
  }

  visit(request: AssetRequest, route: string): Visit {
    const key = `${request.method} ${route}`
    const callsBefore = this.#helperCalls
    return {
      ready: this.#wait(request, this.#rendersPages.get(key)),
      end: (status, headers) => {
        // The call may have been another request's. The route then waits without need, which does no harm.
        if (this.#helperCalls > callsBefore || (status < 300 && isHtml(headers))) this.#rendersPages.set(key, true)
        // A redirect or an error says nothing about what the route sends when it succeeds.
        else if (status < 300 && !this.#rendersPages.has(key)) this.#rendersPages.set(key, false)
      },
    }
  }

  #wait(request: AssetRequest, rendersPages: boolean | undefined): Promise<boolean> | undefined {
    const refreshed = (): Promise<boolean> => this.#live.refresh('page').then(() => true)
    // Before the first build, a helper would know no asset at all.
    if (rendersPages || asksForHtml(request) || !this.#live.hasBuilt) return refreshed()
    if (rendersPages === false) return undefined
    return Promise.race([refreshed(), sleep(PATIENCE_MS, false, { ref: false })])
  }
}

export function asksForHtml({ headers }: AssetRequest): boolean {
  return headers.accept?.includes('text/html') ?? false
}
