import type { CatalogSource } from '../../helpers/catalog.ts'
import type { Page } from '../../helpers/page.ts'
import type { Nonces } from '../../helpers/tags.ts'
import { stackFrames } from '../base/errors.ts'
import type { Answer, AssetRequest, ResponseHeaders } from './http.ts'
import type { Logger, ServerOptions } from './options.ts'

/** Where the files come from: a release on disk in production, a build in memory in development. */
export interface Backend {
  root: string
  outDir: string
  /** The config's prefix. */
  prefix: string
  /** Whether a page may have tags that several helper calls write. */
  hasModules: boolean
  /** Whether every page needs an import map. */
  hasExternals: boolean
  /** Returns the catalog for files that are served below the URL path `path`. */
  catalogAt(path: string): CatalogSource
  /** Answers a request for `name`, which lies below the URL path `path`. */
  respond(name: string, request: AssetRequest, path: string): Answer
  /** Whether this file of `outDir` is meant for browsers. */
  publishes(name: string): boolean
  development?: Development
  close(): Promise<void>
}

/** What development adds to the app's own requests. */
export interface Development {
  /** Brings the build up to date. The first call starts the first build. */
  refresh(): Promise<void>
  /** As `refresh`, for a request to the app. The helpers are synchronous, so every request must wait for this. */
  prepare(request: AssetRequest, responseHelpers: unknown): Promise<void>
  /** Lets the page's CSP allow live reload. */
  finishHeaders(exchange: Exchange): void
  /** Adds the live-reload client to a whole page. `rendered` is the page as the app wrote it. */
  finishBody(exchange: Exchange, html: string, rendered: string): string
  /** Returns the page to send in place of the framework's own reply to an error, if the request is for a page. */
  errorPage(request: AssetRequest, failure: Failure): string | undefined
  /** Adds the folders of the framework's templates, unless the options name some. */
  watchViews(folders: string[]): void
  /** Ends the connections of open pages, which would keep the app from closing. */
  disconnect(): void
}

/** An error that the app has not handled. */
export interface Failure {
  message: string
  /** The lines of the stack. */
  frames: string[]
  /** The name of the view that the route asked to render. */
  view?: string
}

export function failureOf(error: unknown, view?: string): Failure {
  const frames = stackFrames(error)
  if (!(error instanceof Error)) return { message: String(error), frames, view }
  const { stack = '', message } = error
  // An engine may have added the template's name to the message, after the stack was made.
  const [first] = frames
  if (!first || !stack.includes(message)) return { message: String(error), frames, view }
  return { message: stack.slice(0, stack.indexOf(`\n${first}`)), frames, view }
}

/** Some engines' errors do not name their template, so the error page needs the view that the route asked for. */
export function onRender(response: object, methods: string[], listener: (view: string) => void): void {
  for (const name of methods) {
    const render: unknown = Reflect.get(response, name)
    if (typeof render !== 'function') continue
    Reflect.set(response, name, (...args: unknown[]): unknown => {
      listener(String(args[0]))
      return render.apply(response, args)
    })
  }
}

/** The server as it is seen at one place in the app. */
export interface Mount {
  /** The URL path at which the app has mounted the server. Empty at the root. */
  base: string
  /** The URL path of the files. */
  path: string
  catalog: CatalogSource
}

/** A request to the app, with the response that is about to be sent. */
export interface Exchange {
  mount: Mount
  request: AssetRequest
  /** The route's pattern where the framework tells it, else the request's path. */
  route: string | undefined
  status: number
  headers: ResponseHeaders
  /** What the response's helpers wrote, if they were used. */
  page: Page | undefined
  nonces(): Nonces
}

export function unknownHandler({ unknown }: ServerOptions, log: Logger): ((error: Error) => void) | undefined {
  return unknown === 'warn' ? ({ message }) => log.warn(message) : undefined
}
