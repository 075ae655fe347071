import { PassThrough } from 'node:stream'
import type { Build } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import type { Problem } from '../../base/errors.ts'
import type { AssetRequest, AssetResponse } from '../http.ts'
import type { HostCheck } from './hosts.ts'
import type { LiveBuild } from './live-build.ts'
import { type State, stateOf, withoutDetails } from './state.ts'
import { viewsStamp } from './views.ts'

const EVENT_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
  // Without one, ETag middleware would read the stream to its end before sending any of it.
  etag: 'W/"live"',
}

interface Listener {
  seesDetails: boolean
  /** The state that it was last sent. */
  known: string
}

/** Sends changes to open pages as server-sent events. Polls the disk only while a page is connected. */
export class LiveReload {
  /** The folders of the app's templates. */
  readonly views = new Set<string>()
  readonly #live: LiveBuild
  readonly #isAllowed: HostCheck
  readonly #warnings: () => Problem[]
  readonly #listeners = new Map<PassThrough, Listener>()
  readonly #states = new WeakMap<Build, State>()
  #timer: NodeJS.Timeout | undefined

  constructor(live: LiveBuild, isAllowed: HostCheck, warnings: () => Problem[]) {
    this.#live = live
    this.#isAllowed = isAllowed
    this.#warnings = warnings
  }

  /** The current state, as far as the request's host may see it. */
  stateFor(request: AssetRequest): State {
    return this.#isAllowed(request) ? this.#state() : withoutDetails(this.#state())
  }

  connect(request: AssetRequest): AssetResponse {
    if (request.method === 'HEAD') return { status: 200, headers: EVENT_HEADERS }
    const stream = new PassThrough()
    this.#listeners.set(stream, { seesDetails: this.#isAllowed(request), known: '' })
    stream.on('close', () => this.#listeners.delete(stream)).write('retry: 500\n\n')
    this.#timer ??= setTimeout(() => this.#poll()).unref()
    return { status: 200, headers: EVENT_HEADERS, body: stream }
  }

  disconnect(): void {
    // Destroy the streams, because ending them would leave their connections open and idle.
    for (const stream of this.#listeners.keys()) stream.destroy()
  }

  #state(): State {
    const { build } = this.#live
    const state = this.#states.get(build) ?? stateOf(build)
    this.#states.set(build, state)
    const page = sha256(state.page + viewsStamp([...this.views])).slice(0, 16)
    return { ...state, warnings: this.#warnings(), page }
  }

  async #poll(): Promise<void> {
    await this.#live.refresh('file')
    const started = performance.now()
    const state = this.#state()
    for (const [stream, listener] of this.#listeners) {
      const data = JSON.stringify(listener.seesDetails ? state : withoutDetails(state))
      if (listener.known !== data) stream.write(`data: ${data}\n\n`)
      listener.known = data
    }
    const pause = Math.max(100, (this.#live.lookCost + performance.now() - started) * 10)
    this.#timer = this.#listeners.size > 0 ? setTimeout(() => this.#poll(), Math.min(pause, 2000)).unref() : undefined
  }
}
