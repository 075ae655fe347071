import { dirname, resolve } from 'node:path'
import { PassThrough } from 'node:stream'
import type { Build } from '../../api/build.ts'
import { digestValue } from '../../base/digest.ts'
import type { Problem } from '../../base/errors.ts'
import { isClutter } from '../../base/file-names.ts'
import type { AssetRequest, AssetResponse } from '../http.ts'
import type { HostCheck } from './hosts.ts'
import type { LiveBuild } from './live-build.ts'
import type { Renderings } from './renderings.ts'
import { type BuildState, type State, stateOf, withoutDetails } from './state.ts'
import { isServerCode, type ViewFile, viewFiles } from './views.ts'
import { type NameFilter, Watcher } from './watcher.ts'

const EVENT_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
  // Without one, ETag middleware would read the stream to its end before sending any of it.
  etag: 'W/"live"',
}

/** An editor saves in several steps, and may empty the file first. */
const SAVE_MS = 8
/** The time in which `node --watch` and its like end the process after an edit. */
const RESTART_MS = 1200
/** Over HTTP/1.1 a browser opens six connections to a host, and the pages need some of them. */
const MOST_LISTENERS = 3

interface Listener {
  seesDetails: boolean
  /** The state that it was last sent. */
  known: string
}

/** Sends changes to open pages as server-sent events. It checks the disk only while a page is connected. */
export class LiveReload {
  /** The app's templates: folders, and single files. */
  readonly views = new Set<string>()
  /** Absent unless the template engine tells what it renders. */
  readonly renderings: Renderings | undefined
  readonly #live: LiveBuild
  readonly #isAllowed: HostCheck
  readonly #warnings: () => Problem[]
  readonly #listeners = new Map<PassThrough, Listener>()
  readonly #states = new WeakMap<Build, BuildState>()
  readonly #sources = new WeakMap<Build, Set<string>>()
  readonly #watcher = new Watcher(() => this.#hint())
  readonly #started = Date.now()
  #timer: NodeJS.Timeout | undefined
  #lastSent: State | undefined
  #isPolling = false
  #hasHint = false
  /** The views that are modules, as the last poll saw them. */
  #code: { digest: string; changedAt: number } | undefined

  constructor(live: LiveBuild, isAllowed: HostCheck, warnings: () => Problem[], renderings?: Renderings) {
    this.renderings = renderings
    this.#live = live
    this.#isAllowed = isAllowed
    this.#warnings = warnings
    live.onPartialBuild = () => this.#sendFinishedStyles()
  }

  /** The current state, as far as the request's host may see it. */
  stateFor(request: AssetRequest): State {
    const state = this.#state(this.#viewFiles())
    return this.#isAllowed(request) ? state : withoutDetails(state)
  }

  connect(request: AssetRequest): AssetResponse {
    if (request.method === 'HEAD') return { status: 200, headers: EVENT_HEADERS }
    this.#makeRoom()
    const stream = new PassThrough()
    // The new page may be newer than what the others were last told.
    this.#lastSent = undefined
    this.#listeners.set(stream, { seesDetails: this.#isAllowed(request), known: '' })
    stream.on('close', () => this.#listeners.delete(stream)).write('retry: 500\n\n')
    if (!this.#isPolling && !this.#hasHint) this.#pollIn(0)
    return { status: 200, headers: EVENT_HEADERS, body: stream }
  }

  disconnect(): void {
    // Destroy the streams, because ending them would leave their connections open and idle.
    for (const stream of this.#listeners.keys()) stream.destroy()
    this.#watcher.follow([])
  }

  /** Ends the oldest connection. That page comes back in a moment, or when it is shown. */
  #makeRoom(): void {
    const [oldest] = this.#listeners.keys()
    if (!oldest || this.#listeners.size < MOST_LISTENERS) return
    this.#listeners.delete(oldest)
    oldest.end('event: full\ndata:\n\n')
  }

  /** Components may lie among the views, and the build tells of their changes. */
  #viewFiles(): ViewFile[] {
    const { build, config } = this.#live
    const sources = this.#sources.get(build) ?? sourcesOf(build, config.root)
    this.#sources.set(build, sources)
    return viewFiles(this.views, config).filter(({ path }) => !sources.has(resolve(path)))
  }

  #state(views: ViewFile[]): State {
    const { build, config, changes } = this.#live
    const state = this.#states.get(build) ?? stateOf(build, config.root, changes)
    this.#states.set(build, state)
    const digest = digestOf(views)
    const viewEdits = this.renderings?.editsUpTo(views, digest)
    return { ...state, warnings: this.#warnings(), started: this.#started, views: digest, viewEdits }
  }

  #hint(): void {
    if (!this.#hasHint && !this.#isPolling) this.#pollIn(SAVE_MS)
    this.#hasHint = true
  }

  #pollIn(delay: number): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.#poll(), delay).unref()
  }

  async #poll(): Promise<void> {
    this.#hasHint = false
    if (this.#listeners.size === 0) return this.#watcher.follow([])
    this.#isPolling = true
    const { build } = this.#live
    const started = performance.now()
    await this.#live.refresh()
    this.#isPolling = false

    const views = this.#viewFiles()
    if (!this.#expectsRestart(views)) this.#send(this.#state(views))
    // Polling may take at most a tenth of the time. The time of a build does not count.
    const pause = Math.max(100, this.#live.build === build ? (performance.now() - started) * 10 : 0)
    if (this.#listeners.size > 0) this.#watcher.follow([...this.#live.ownFolders(), ...foldersOf(views)])
    this.#pollIn(this.#hasHint ? SAVE_MS : Math.min(pause, 2000))
  }

  #send(state: State): void {
    this.#lastSent = state
    for (const [stream, listener] of this.#listeners) {
      const data = JSON.stringify(listener.seesDetails ? state : withoutDetails(state))
      if (listener.known !== data) stream.write(`data: ${data}\n\n`)
      listener.known = data
    }
  }

  /** Stylesheets are swapped one by one, so the open page need not wait for those of other pages. */
  #sendFinishedStyles(): void {
    const { partialBuild, config } = this.#live
    const sent = this.#lastSent
    if (!partialBuild || !sent || partialBuild.errors.size > 0) return
    this.#send({ ...sent, styles: { ...sent.styles, ...stateOf(partialBuild, config.root).styles } })
  }

  /** After an edit to a JSX view, a reload would get the old page, or meet the server as it goes down. */
  #expectsRestart(views: ViewFile[]): boolean {
    const digest = digestOf(views.filter(({ path }) => isServerCode(path)))
    if (digest !== this.#code?.digest) this.#code = { digest, changedAt: this.#code ? performance.now() : -Infinity }
    return performance.now() - this.#code.changedAt < RESTART_MS
  }
}

function sourcesOf({ origins }: Build, root: string): Set<string> {
  return new Set([...origins.values()].flatMap(({ sources }) => sources.map(({ file }) => resolve(root, file))))
}

function digestOf(views: ViewFile[]): string {
  return digestValue(views).slice(0, 16)
}

function foldersOf(views: ViewFile[]): [string, NameFilter][] {
  return views.map(({ path }) => [dirname(path), (name) => !isClutter(name) && !name.endsWith('.log')])
}
