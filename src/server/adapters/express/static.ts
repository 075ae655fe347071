import { sep } from 'node:path'
import { LOG_FILE } from '../../../release/log.ts'
import type { Mount } from '../../backend.ts'
import type { Logger } from '../../options.ts'

interface Layer {
  name: string
  handle(request: object, response: object, next: (error?: { status?: number }) => void): void
  /** Whether it is mounted at the root: in Express 5, and in Express 4. */
  slash?: boolean
  regexp?: { fast_slash?: boolean }
}

/** The parts of an Express app that are read. Express 4 has `_router`. */
export interface ExpressApp {
  get(setting: string): unknown
  _router?: { stack: Layer[] }
  router?: { stack: Layer[] }
}

/** An app in CommonJS cannot await the middleware. The manual and init give the function that waits for it this name. */
const WRAPPER_NAME = 'fastifyAssets'

/** Most Express apps have `express.static('public')`, and the default `outDir` lies in that folder. */
export async function warnOfExposure(
  app: ExpressApp,
  ours: { middleware: unknown; mount: Mount; outDir: string },
  log: Logger,
): Promise<void> {
  const layers = (app._router ?? app.router)?.stack ?? []
  const position = layers.findIndex(({ handle, name }) => handle === ours.middleware || name === WRAPPER_NAME)
  const { base, path } = ours.mount
  const segments = [...ours.outDir.split(sep).map(encodeURIComponent), LOG_FILE]
  const urls = segments.map((_, index) => `/${segments.slice(index).join('/')}`)

  for (const [index, layer] of layers.entries()) {
    if (layer.name !== 'serveStatic') continue
    // Inside a router or another wrapper, our own position is unknown.
    const isBehindUs = position >= 0 && index > position && !base && (layer.slash ?? layer.regexp?.fast_slash)
    for (const url of urls) {
      if ((isBehindUs && url === `${path}/${LOG_FILE}`) || !(await hasFile(layer, url))) continue
      return log.warn(
        `express.static() covers ${ours.outDir}, and so may expose the release log (${LOG_FILE}) and hidden source maps. Use our "public" option instead, or add it after our middleware and without a path.`,
      )
    }
  }
}

/** Told that the headers are out, serve-static fails with a 500 once it has found the file, and runs no code of the app. */
function hasFile(layer: Layer, url: string): Promise<boolean> {
  return new Promise((resolve) => {
    layer.handle({ method: 'HEAD', url, headers: {} }, { headersSent: true }, (error) => resolve(error?.status === 500))
  })
}
