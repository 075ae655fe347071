import type { Context } from 'hono'
import type { AssetRequest, ResponseHeaders } from '../../http.ts'

export function requestOf({ req }: Context): AssetRequest {
  const headers = Object.fromEntries(req.raw.headers)
  // Over HTTP/2, and in `app.request()`, only the URL has the host.
  headers.host ??= new URL(req.url).host
  return { method: req.method, url: req.url, headers }
}

/** Returns the function that tells the pattern under which a middleware runs, such as `/:lang/*`. */
export async function patternReader(): Promise<(context: Context) => string> {
  // Early versions of Hono 4 lack this module, and Hono 5 lacks the property.
  const helper = await import('hono/route').catch(() => undefined)
  return (context) => context.req.routePath ?? helper?.routePath(context)
}

/** Returns the part of the path that the pattern has matched, up to its wildcard. */
export function baseOf(pattern: string, path: string): string {
  const segments = pattern
    .replace(/\{.*?\}(?=\/|$)/g, '')
    .replace(/\/?\*?$/, '')
    .split('/')
  return path.split('/', segments.length).join('/')
}

export function headersOf({ headers }: Response): ResponseHeaders {
  return {
    getHeader: (name) => headers.get(name) ?? undefined,
    setHeader: (name, value) => headers.set(name, value),
    removeHeader: (name) => headers.delete(name),
  }
}

/** Plain assignment would copy the old response's headers over the new one's. */
export function replaceResponse(context: Context, create: () => Response): void {
  // Middleware that ran before us may have set headers on a response that is only a placeholder.
  if (context.finalized) context.res = undefined
  const response = create()
  context.res = undefined
  context.res = response
}

/**
 * Middleware that came before ours acts after it, and Hono has no hook that runs last. But the last thing that Hono does
 * is to read `context.res`, so `adjust` runs on each read. It must do no harm when it runs again.
 */
export function beforeSending(context: Context, adjust: (response: Response) => void): void {
  const prototype = Object.getPrototypeOf(context)
  Object.defineProperty(context, 'res', {
    configurable: true,
    get(): Response {
      const response = Reflect.get(prototype, 'res', context)
      adjust(response)
      return response
    },
    set: (response: Response | undefined) => Reflect.set(prototype, 'res', response, context),
  })
}
