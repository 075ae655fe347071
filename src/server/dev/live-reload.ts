import { PassThrough } from 'node:stream'
import type { FastifyInstance } from 'fastify'
import type { Build } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import type { Problem } from '../../base/errors.ts'
import { shipped } from '../../base/shipped.ts'
import { QUIET_ROUTE } from '../http.ts'
import type { LiveBuild } from './live-build.ts'
import { type State, stateOf } from './state.ts'
import { viewsStamp } from './views.ts'

/** Sends changes to open pages as server-sent events. Polls the disk only while a page is connected. */
export class LiveReload {
  readonly #live: LiveBuild
  readonly #views: string[]
  readonly #warnings: () => Problem[]
  readonly #listeners = new Map<PassThrough, string>()
  readonly #states = new WeakMap<Build, State>()
  #timer: NodeJS.Timeout | undefined

  constructor(live: LiveBuild, views: string[], warnings: () => Problem[]) {
    this.#warnings = warnings
    this.#live = live
    this.#views = views
  }

  state(): State {
    const { build } = this.#live
    const state = this.#states.get(build) ?? stateOf(build)
    this.#states.set(build, state)
    return { ...state, warnings: this.#warnings(), page: sha256(state.page + viewsStamp(this.#views)).slice(0, 16) }
  }

  addRoutes(app: FastifyInstance, route: string): void {
    app.get(`${route}/_live/client.js`, QUIET_ROUTE, (_request, reply) =>
      reply
        .type('text/javascript; charset=utf-8')
        .header('cache-control', 'no-cache')
        .send(shipped('views/live/client.js')),
    )
    app.get(`${route}/_live/events`, { ...QUIET_ROUTE, exposeHeadRoute: false }, (_request, reply) => {
      const stream = new PassThrough()
      this.#listeners.set(stream, '')
      stream.on('close', () => this.#listeners.delete(stream)).write('retry: 500\n\n')
      this.#timer ??= setTimeout(() => this.#poll()).unref()
      return reply
        .type('text/event-stream')
        .headers({ 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' })
        .send(stream)
    })
    app.addHook('preClose', async () => {
      // Destroy the streams, because ending them would leave their connections open and idle.
      for (const stream of this.#listeners.keys()) stream.destroy()
    })
  }

  async #poll(): Promise<void> {
    await this.#live.refresh('file')
    const started = performance.now()
    const state = JSON.stringify(this.state())
    for (const [stream, known] of this.#listeners) {
      if (known !== state) stream.write(`data: ${state}\n\n`)
      this.#listeners.set(stream, state)
    }
    const pause = Math.max(100, (this.#live.lookCost + performance.now() - started) * 10)
    this.#timer = this.#listeners.size > 0 ? setTimeout(() => this.#poll(), Math.min(pause, 2000)).unref() : undefined
  }
}
