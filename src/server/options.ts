import type { Host } from '../../helpers/urls.ts'
import type { Mode } from '../api/build.ts'
import type { ProjectOptions, SourceOptions } from '../api/commands.ts'

export type ServerMode = Mode | 'stub'

/** The part of an Eta instance that the server touches. */
export interface EtaLike {
  config: { functionHeader: string; varName: string; views?: string; defaultExtension?: string; plugins?: object[] }
}

/** `console` and pino's loggers are of this type. */
export interface Logger {
  info(message: string): void
  warn(message: string): void
  error(message: string): void
}

/** The options that every framework's adapter takes. */
export interface ServerOptions extends ProjectOptions, SourceOptions {
  /** Default: `production` if `NODE_ENV` is `production`, otherwise `development`. `stub` is for unit tests. */
  mode?: ServerMode | undefined
  /** The path of the manifest. With it, production reads no config. */
  manifest?: string
  /** Replaces the config's `host`. */
  host?: Host
  /** `false` leaves serving in production to nginx or a CDN. */
  serve?: boolean
  /** Lets a path below the prefix that is not ours go on to the app, instead of answering it with a 404. */
  fallthrough?: boolean
  /** In production, `/assets/app.css` redirects to the current file. For pages that the helpers do not write. */
  plainUrls?: 'redirect'
  /** Where workers start under a `host`. Default: `'app'`, the page's origin, if this server has their files and serves them. */
  workersFrom?: 'app' | 'host'
  /** A folder, relative to `root`, whose files are served at `/` wherever the app has no route. */
  public?: string
  /** The size of the in-memory file cache: bytes, or a size such as `'64 MB'`, the default. */
  memory?: number | string
  /** Lets Apache or lighttpd send the files, through `X-Sendfile`. */
  xSendfile?: boolean
  /** Lets nginx send the files. The value is the path of an internal location that maps to `outDir`. */
  xAccelRedirect?: string
  /** Adds a `Link` header for the scripts and stylesheets that a page used. */
  preload?: boolean
  /** Sends those links as 103 Early Hints on the next visit to the route: over HTTP/2, or with `'http1'` over both. */
  earlyHints?: boolean | 'http1'
  /** `warn` logs an unknown asset and writes its plain path, instead of throwing. */
  unknown?: 'error' | 'warn'
  /** `'morph'` merges a changed view into the open page. Default: `true`, and under `NODE_ENV=test` pages are left alone. */
  liveReload?: boolean | 'morph'
  /** `false` makes an edit to a script reload the page. Default: `true`, which replaces the module in the open page. */
  hot?: boolean
  /** The folders in which a change reloads the page. By default Eta's, else `views` and `templates`. */
  views?: string | string[]
  /** Further hosts that may see development's sources and errors. `.example.com` includes subdomains; `true` is all. */
  allowedHosts?: string | string[] | true
  /** Makes `assets` available as a variable in this Eta instance's templates. */
  eta?: EtaLike
  /** A path that goes before the config's `prefix`. */
  prefix?: string
}

/** The options of the middleware for Express and Hono. */
export interface MiddlewareOptions extends ServerOptions {
  /** Gets build errors and warnings. By default they go to standard error. */
  logger?: Logger
}

/** Standard output belongs to the app. */
export const STANDARD_ERROR: Logger = {
  info: (message) => console.warn(message),
  warn: (message) => console.warn(`warning: ${message}`),
  error: (message) => console.error(`error: ${message}`),
}

export function modeOf({ mode }: ServerOptions): ServerMode {
  return mode ?? (process.env.NODE_ENV === 'production' ? 'production' : 'development')
}
